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

from collins._reading.columns import read_conll
from collins._reading.detect import detect_document, detect_form, is_conll
from collins._reading.documents.prose import Prose
from collins._reading.documents.records import DEFAULT_COLUMN, json_prose, table_prose
from collins._reading.sentence import Sentence, from_text
from collins._reading.splitter import split_lines
from collins._reading.tagged import read_tagged, read_tokens
from collins._reading.tokenizer import tokenize
from treebank.errors import CollinsError, log
from treebank.reading.files import STDIN, PathLike, files_under, open_bytes, read_lines, source_name
from treebank.reading.layout import tree_files
from treebank.reading.reader import parse_leaves, read_leaves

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
    "html": "the prose of a web page",
    "csv": "a column of a CSV table; --output json gives each tree's row",
    "tsv": "a column of a table with tabs; --output json gives each tree's row",
    "jsonl": "a field of JSON lines; --output json gives each tree's row",
}
FORMS = ("auto", *_READERS, *DOCUMENTS)


class Reading(NamedTuple):
    """How to read an input."""

    form: str
    encoding: str | None
    model_tags: frozenset[str]
    column: str | None = None
    detects_documents: bool = True  # which a batch job from before they were read does not


def read_sentences(path: PathLike, reading: Reading) -> Iterator[Sentence]:
    """The sentences of a file, a directory or standard input."""
    for file, form, lines in with_forms(path, reading):
        yield from sentences_in(file, lines, reading._replace(form=form))


def sentences_in(
    file: PathLike, lines: Iterable[str] | None, reading: Reading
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


def read_prose(lines: Iterable[str], source: str, reading: Reading) -> Iterable[Prose]:
    if reading.form == "markdown":
        from collins._reading.documents.markdown import markdown_prose

        return markdown_prose(lines, source)
    if reading.form == "html":
        from collins._reading.documents.html import html_prose

        return html_prose(lines, source)
    if reading.form == "jsonl":
        return json_prose(lines, source, reading.column or DEFAULT_COLUMN)
    return table_prose(lines, source, reading.column or DEFAULT_COLUMN, reading.form)


def with_forms(
    path: PathLike, reading: Reading
) -> Iterator[tuple[PathLike, str, Iterator[str] | None]]:
    """Each file under the path with its form and lines. A treebank comes whole, without lines."""
    files, form = files_under(path), reading.form
    if reading.column and form not in ("auto", "csv", "tsv", "jsonl"):
        raise CollinsError(f"--column is for tables and JSON lines, not for --input {form}")
    if form == "auto" and files != [path] and _holds_trees(path, reading):
        form = announce("trees", path)
    if form == "trees":
        yield path, form, None
        return
    if not files:
        log.warning("%s: holds no files", source_name(path))
    announced = None
    for file in files:
        found, lines = _with_form(file, reading)
        if form == "auto" and found not in (announced, None):
            announced = announce(found, file)
        if found:
            yield file, found, lines


def _with_form(file: PathLike, reading: Reading) -> tuple[str | None, Iterator[str]]:
    """A file's form, or None if it has no line to tell it by, and its lines."""
    lines = read_lines(file, reading.encoding)
    if reading.form not in ("auto", "tagged"):
        return reading.form, lines
    sample, is_whole = sample_of(lines, file)
    lines = iter(sample) if is_whole else chain(sample, lines)
    if not sample:
        return None, lines
    if reading.form == "tagged":
        return "conll" if is_conll(sample, reading.model_tags) else "tagged", lines
    return form_of(sample, is_whole, file, reading), lines


def form_of(sample: list[str], is_whole: bool, file: PathLike, reading: Reading) -> str:
    form = detect_form(sample, reading.model_tags, is_whole)
    if not reading.detects_documents:
        return form
    return detect_document(sample, source_name(file), form, reading.column)


def _holds_trees(folder: PathLike, reading: Reading) -> bool:
    """A treebank is read as a whole, since only some of its files are wanted."""
    forms = []
    for file in tree_files(folder)[0][:SAMPLE_FILES]:
        with suppress(CollinsError):  # which the reading itself reports
            forms.append(_with_form(file, reading)[0])
    return 2 * forms.count("trees") > len(forms) - forms.count(None)


def sample_of(lines: Iterator[str], file: PathLike) -> tuple[list[str], bool]:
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
    log.info("%s: reading as --input %s (%s)", source_name(path), form, meaning)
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
