"""Reading sentences to parse, in each form that `--input` names."""

import os
import select
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from io import BufferedReader
from itertools import chain
from math import inf
from typing import NamedTuple, cast

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import STDIN, PathLike, files_under, open_bytes, source_name
from collins._core.base.text import read_lines
from collins._core.treebank.reading.batches import is_batch, without_bookkeeping
from collins._core.treebank.reading.layout import tree_files
from collins._core.treebank.reading.reader import parse_leaves, read_leaves
from collins._reading.columns import read_conll
from collins._reading.detect import detect_document, detect_form, holds_trees, is_conll
from collins._reading.documents.detect import GUESSED_MARKDOWN, unread_format
from collins._reading.documents.prose import Prose
from collins._reading.documents.records import DEFAULT_COLUMN, json_prose, table_prose
from collins._reading.sentence import Sentence, from_text
from collins._reading.splitter import split_lines
from collins._reading.tagged import read_tagged, read_tokens
from collins._reading.tokenizer import tokenize

Reader = Callable[[Iterable[str], str, frozenset[str]], Iterator[Sentence]]
SAMPLE_FILES = 5  # a directory is a treebank if most of so many of its files hold trees
SAMPLE_LINES = 60  # how many lines the detection of a form may look at
SAMPLE_WAIT = 0.05  # and how many seconds it waits for the next of them on a pipe


def _read_text(lines: Iterable[str], source: str, model_tags: frozenset[str]) -> Iterator[Sentence]:
    return split_lines((line + "\n" for line in lines), source, model_tags)


def _read_sentence_lines(
    lines: Iterable[str], source: str, model_tags: frozenset[str]
) -> Iterator[Sentence]:
    for number, line in enumerate(lines, 1):
        yield from_text(line, tokenize(line, model_tags), model_tags, source, number)


def _read_trees(lines: Iterable[str], source: str, _: frozenset[str]) -> Iterator[Sentence]:
    return (Sentence(*leaves) for leaves in parse_leaves(lines, source))


_READERS: dict[str, tuple[Reader, str]] = {
    "text": (_read_text, "running text, to be split into sentences"),
    "lines": (_read_sentence_lines, "a sentence a line"),
    "tokens": (read_tokens, "a sentence a line, already split into tokens"),
    "tagged": (read_tagged, "a sentence a line, with tags"),
    "conll": (read_conll, "a token a line"),
    "trees": (_read_trees, "their words are parsed again; `collins convert` keeps the trees"),
}
DOCUMENTS = {
    "markdown": "the prose of a Markdown file",
    GUESSED_MARKDOWN: "the prose of what seems to be Markdown",
    "html": "the prose of a web page",
    "csv": "a column of a CSV table; --output json gives each tree's row",
    "tsv": "a column of a table with tabs; --output json gives each tree's row",
    "jsonl": "a field of JSON lines; --output json gives each tree's row",
}
FORMS = ("auto", *_READERS, *(form for form in DOCUMENTS if form != GUESSED_MARKDOWN))


class InputOptions(NamedTuple):
    """How to read an input."""

    form: str
    encoding: str | None
    model_tags: frozenset[str]
    column: str | None = None
    detects_documents: bool = True  # which a batch job from before they were read does not
    keeps_trees: bool = False  # rather than parse their words again


class Input(NamedTuple):
    """An opened file; or a treebank, which has no lines since only some of its files are wanted."""

    file: PathLike
    lines: Iterator[str] | None
    are_trees: bool = False  # as far as can be told before a model is loaded
    sample: list[str] | None = None  # its first lines, if its form depends on them
    is_whole: bool = False  # in the sample

    @property
    def is_empty(self) -> bool:
        return self.sample == []


def read_sentences(path: PathLike, reading: InputOptions) -> Iterator[Sentence]:
    """The sentences of a file, a directory or standard input."""
    for file, form, lines in with_forms(path, reading):
        yield from sentences_in(file, lines, reading._replace(form=form))


def sentences_in(
    file: PathLike, lines: Iterable[str] | None, reading: InputOptions
) -> Iterator[Sentence]:
    """Of what `with_forms` gives, in its form."""
    source, (form, encoding, model_tags, *_) = source_name(file), reading
    if lines is None:
        return (Sentence(*leaves) for leaves in read_leaves(file, encoding))
    if form not in DOCUMENTS:
        return read_form(lines, form, source, model_tags)
    found = read_prose(lines, source, reading)
    return (each for prose in found for each in prose.sentences(source, model_tags))


def read_form(
    lines: Iterable[str], form: str, source: str, model_tags: frozenset[str]
) -> Iterator[Sentence]:
    return _READERS[form][0](lines, source, model_tags)


def read_prose(lines: Iterable[str], source: str, reading: InputOptions) -> Iterable[Prose]:
    if reading.form in ("markdown", GUESSED_MARKDOWN):
        from collins._reading.documents.markdown import markdown_prose

        return markdown_prose(lines, source, is_guess=reading.form == GUESSED_MARKDOWN)
    if reading.form == "html":
        from collins._reading.documents.html import html_prose

        return html_prose(lines, source)
    if reading.form == "jsonl":
        return json_prose(lines, source, reading.column or DEFAULT_COLUMN)
    return table_prose(lines, source, reading.column or DEFAULT_COLUMN, reading.form)


def with_forms(
    path: PathLike, reading: InputOptions
) -> Iterator[tuple[PathLike, str, Iterator[str] | None]]:
    """Each file under the path with its form and lines. A treebank comes whole, without lines."""
    for given in inputs_under(path, reading):
        if not given.is_empty:
            yield given.file, form_of(given, reading), given.lines


def inputs_under(path: PathLike, reading: InputOptions) -> Iterator[Input]:
    """This much is done without the model's tags."""
    files, form = files_under(path), reading.form
    if reading.column and form not in ("auto", "csv", "tsv", "jsonl"):
        raise CollinsError(f"--column is for tables and JSON lines, not for --input {form}")
    if form == "trees" or (form == "auto" and files != [path] and _is_treebank(path, reading)):
        yield Input(path, None, are_trees=True)
        return
    if not files:
        log.warning("%s: holds no files", source_name(path))
    yield from (_opened(file, reading) for file in without_bookkeeping(files))


def _opened(file: PathLike, reading: InputOptions) -> Input:
    lines = read_lines(file, reading.encoding)
    if reading.form not in ("auto", "tagged"):
        return Input(file, lines)
    sample, is_whole = _sample_of(lines, file)
    are_trees = reading.form == "auto" and holds_trees(sample, reading.keeps_trees)
    return Input(
        file, iter(sample) if is_whole else chain(sample, lines), are_trees, sample, is_whole
    )


def _is_treebank(folder: PathLike, reading: InputOptions) -> bool:
    if reading.keeps_trees and is_batch(folder):
        return True
    votes = []
    for file in tree_files(folder)[0][:SAMPLE_FILES]:
        with suppress(CollinsError):  # which the reading itself reports
            given = _opened(file, reading)
            if given.sample and not unread_format(given.sample):
                votes.append(given.are_trees)
    return 2 * sum(votes) > len(votes)


def form_of(given: Input, reading: InputOptions) -> str:
    """The form that was asked for, or else one that is detected and announced."""
    if given.sample is None:
        return announce("trees", given.file) if reading.form == "auto" else reading.form
    if reading.form == "tagged":
        return "conll" if is_conll(given.sample, reading.model_tags) else "tagged"
    form = detect_form(given.sample, reading.model_tags, given.is_whole)
    if reading.detects_documents:
        form = detect_document(given.sample, source_name(given.file), form, reading.column)
    return announce(form, given.file)


def _sample_of(lines: Iterator[str], file: PathLike) -> tuple[list[str], bool]:
    """The first lines, as far as they have come, and whether they are all."""
    sample, has_words = [], False
    arrived = _lines_arriving() if file == STDIN else inf
    for line in lines:
        sample.append(line)
        has_words = has_words or bool(line.strip())
        if len(sample) >= arrived and not (has_words and _stdin_is_idle(SAMPLE_WAIT)):
            arrived += _lines_arriving()
        if has_words and len(sample) >= min(arrived, SAMPLE_LINES):
            return sample, False
    return sample, True


def _lines_arriving() -> int:
    """The lines in standard input's next block. Once it is buffered, `select` cannot see them."""
    with open_bytes(STDIN) as stdin:
        return 1 if stdin.isatty() else max(cast(BufferedReader, stdin).peek().count(b"\n"), 1)


def announce(form: str, path: PathLike) -> str:
    meaning = DOCUMENTS.get(form) or _READERS[form][1]
    message = "%s: reading as --input %s (%s)"
    log.info(message, source_name(path), form.rstrip("?"), meaning, extra={"once": form})
    return form


def _stdin_is_idle(wait: float) -> bool:
    """Whether reading more of standard input might have to wait."""
    try:
        return not select.select([sys.stdin], [], [], wait)[0]
    except (OSError, ValueError):  # Windows cannot tell
        return is_live(STDIN)


def is_live(path: PathLike) -> bool:
    """Whether it is a pipe or a terminal. On Windows these too claim that they can seek."""
    try:
        mode = (os.fstat(sys.stdin.fileno()) if path == STDIN else os.stat(path)).st_mode
    except (OSError, ValueError):
        return path == STDIN
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))
