"""Cutting the input into shards of whole sentences, and reading a shard's sentences back.

One process cuts for the whole cluster, so it only counts characters. It looks into a line only
when a shard is full, to see whether a sentence ends there. Tokenising is left to the workers.
"""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.treebank.reading.reader import read_leaves
from collins._reading.columns import ColumnLayout, ends_block, read_conll, with_layout
from collins._reading.documents.prose import Prose
from collins._reading.inputs import DOCUMENTS, InputOptions, read_form, read_prose, with_forms
from collins._reading.sentence import Sentence, from_leaves
from collins._reading.splitter import sentence_ends, split_lines
from collins._reading.tokenizer import tokenize
from collins._reading.wrapping import with_wraps

# Whether a list's "2." ends a sentence depends on earlier lines, as does a line of just ".".
ITEM_END = re.compile(r"(?<!\w)\d\d?\s*\.\W*$")
SHORT_OVERRUN = 10_000  # characters, after which a sentence with no final mark will do
MAX_OVERRUN = 20_000_000  # the characters by which a shard may grow in search of a sentence's end

Line = tuple[str, bool]


class Passage(NamedTuple):
    """Consecutive lines of one file."""

    source: str
    form: str
    line: int  # the number of the first
    start: int  # the characters before it
    text: str
    layout: ColumnLayout | None  # of a file in columns, from its first sentence
    wraps: bytes  # for each line of running text, whether it goes on from the one before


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
        marked = with_wraps(lines) if form == "text" else ((line, False) for line in lines)
        for taken in _runs(marked, lambda: room, form, model_tags):  # noqa: B023
            text = "".join([f"{line}\n" for line, _ in taken])
            wraps = bytes(goes_on for _, goes_on in taken)
            if len(text) > room + MAX_OVERRUN:
                cause = f"no line ends a sentence in the next {MAX_OVERRUN:,} characters"
                raise CollinsError(f"{cause}; is --input {form} right?", source, first_line)
            passages.append(Passage(source, form, first_line, start, text, layout, wraps))
            first_line, start, room = first_line + len(taken), start + len(text), room - len(text)
            if room <= 0:
                yield Shard(number, passages)
                passages, number, room = [], number + 1, size
    if passages:
        yield Shard(number, passages)


def _runs(
    lines: Iterable[Line], room: Callable[[], int], form: str, model_tags: frozenset[str]
) -> Iterator[list[Line]]:
    """Lines that fill the room that is left, and then as many as finish the last sentence."""
    taken, left = list[Line](), room()
    for line, goes_on in lines:
        if form == "text" and left < -SHORT_OVERRUN and not goes_on:
            yield taken
            taken, left = [], room()
        taken.append((line, goes_on))
        left -= len(line) + 1
        if left <= 0 and (left < -MAX_OVERRUN or _ends_sentence(line, form, model_tags)):
            yield taken
            taken, left = [], room()
    if taken:
        yield taken


def _ends_sentence(line: str, form: str, model_tags: frozenset[str]) -> bool:
    """Whether the form's reader carries nothing over from this line to the next."""
    if form != "text" or not line.strip():
        return form != "conll" or ends_block(line)
    if not any(map(str.isalpha, line)) or ITEM_END.search(line):
        return False
    tokens = tokenize(line, model_tags)
    return len(tokens) in sentence_ends(tokens)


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
        yield from (from_leaves(*json.loads(line)) for line in lines)
        return
    if passage.form in DOCUMENTS:
        for line in lines:
            yield from Prose.restore(json.loads(line)).sentences(passage.source, model_tags)
        return
    shift = passage.start if passage.form == "text" else 0  # other forms count within the line
    if passage.form == "conll":
        sentences = read_conll(lines, passage.source, model_tags, passage.layout)
    elif passage.form == "text":
        marked = zip((f"{line}\n" for line in lines), map(bool, passage.wraps), strict=True)
        sentences = split_lines(marked, passage.source, model_tags)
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
