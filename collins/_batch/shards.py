"""Cutting the input into shards of whole sentences, and reading a shard's sentences back.

One process cuts for the whole cluster, so it only counts characters. It looks into a line only
when a shard is full, to see whether a sentence ends there. Tokenising is left to the workers.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.treebank.reading.reader import read_leaves
from collins._reading.columns import ColumnLayout, read_conll, with_layout
from collins._reading.documents.prose import Prose
from collins._reading.inputs import DOCUMENTS, InputOptions, read_form, read_prose, with_forms
from collins._reading.sentence import Sentence

# Whether a list's "2." ends a sentence depends on earlier lines, as does a line of just ".".
ITEM_END = re.compile(r"(?<!\w)\d\d?\s*\.\W*$")
MAX_OVERRUN = 20_000_000  # the characters by which a shard may grow in search of a sentence's end


class Passage(NamedTuple):
    """Consecutive lines of one file."""

    source: str
    form: str
    line: int  # the number of the first
    start: int  # the characters before it
    text: str
    layout: ColumnLayout | None  # of a file in columns, from its first sentence


@dataclass(frozen=True)
class Shard:
    number: int
    passages: list[Passage]

    def digest(self) -> str:
        return hashlib.sha256(json.dumps([each[:5] for each in self.passages]).encode()).hexdigest()


def cut(paths: list[str], size: int, reading: InputOptions) -> Iterator[Shard]:
    """The same input always gives the same shards. Small files share one."""
    model_tags = reading.model_tags
    passages: list[Passage] = []
    number, room = 0, size
    for source, form, lines in _files(paths, reading):
        first_line, start = 1, 0
        layout, lines = with_layout(lines, model_tags) if form == "conll" else (None, lines)
        while taken := _take(lines, room, form, model_tags):
            text = "\n".join(taken) + "\n"
            if len(text) > room + MAX_OVERRUN:
                cause = f"no line ends a sentence in the next {MAX_OVERRUN:,} characters"
                raise CollinsError(f"{cause}; is --input {form} right?", source, first_line)
            passages.append(Passage(source, form, first_line, start, text, layout))
            first_line, start, room = first_line + len(taken), start + len(text), room - len(text)
            if room <= 0:
                yield Shard(number, passages)
                passages, number, room = [], number + 1, size
    if passages:
        yield Shard(number, passages)


def _take(lines: Iterator[str], room: int, form: str, model_tags: frozenset[str]) -> list[str]:
    """Lines that fill the room, and then as many as finish the last sentence."""
    taken = []
    for line in lines:
        taken.append(line)
        room -= len(line) + 1
        if room <= 0 and (room < -MAX_OVERRUN or _ends_sentence(line, form, model_tags)):
            break
    return taken


def _ends_sentence(line: str, form: str, model_tags: frozenset[str]) -> bool:
    """Whether the form's reader carries nothing over from this line to the next."""
    if form not in ("text", "conll") or not line.strip():
        return True
    if form == "conll" or not any(map(str.isalpha, line)) or ITEM_END.search(line):
        return False
    try:
        *_, last = read_form([line, "x"], form, "", model_tags)
    except CollinsError:  # the worker will report it, with its place
        return True
    return last.line == 2


def _files(paths: Iterable[str], reading: InputOptions) -> Iterator[tuple[str, str, Iterator[str]]]:
    """Each file's name, form and lines. Trees and prose are read here, and go on as JSON lines."""
    for file, form, lines in (each for path in paths for each in with_forms(path, reading)):
        name = os.fspath(file)
        if lines is None or form == "trees":
            for source, trees in groupby(read_leaves(file, reading.encoding), lambda each: each[2]):
                yield source, form, map(json.dumps, trees)
        elif form in DOCUMENTS:
            yield name, form, map(json.dumps, read_prose(lines, name, reading._replace(form=form)))
        else:
            yield name, form, lines


def sentences_of(passage: Passage, model_tags: frozenset[str]) -> Iterator[Sentence]:
    """With the lines and offsets that they have in the whole file."""
    lines, before = passage.text.split("\n")[:-1], passage.line - 1
    if passage.form == "trees":
        yield from (Sentence(*json.loads(line)) for line in lines)
        return
    if passage.form in DOCUMENTS:
        for line in lines:
            yield from Prose.restore(json.loads(line)).sentences(passage.source, model_tags)
        return
    shift = passage.start if passage.form == "text" else 0  # other forms count within the line
    if passage.form == "conll":
        sentences = read_conll(lines, passage.source, model_tags, passage.layout)
    else:
        sentences = read_form(lines, passage.form, passage.source, model_tags)
    try:
        for sentence in sentences:
            if shift and sentence.offsets:
                offsets = [(start + shift, end + shift) for start, end in sentence.offsets]
                sentence = sentence._replace(start=sentence.start + shift, offsets=offsets)
            yield sentence._replace(line=sentence.line and sentence.line + before)
    except CollinsError as error:
        raise CollinsError(error.cause, error.source, error.line and error.line + before) from None
