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
from typing import cast

from collins._reading.columns import read_conll
from collins._reading.detect import detect_form, is_conll
from collins._reading.sentence import Sentence, from_text
from collins._reading.splitter import split_lines
from collins._reading.tagged import read_tagged, read_tokens
from collins._reading.tokenizer import tokenize
from treebank.errors import NotTextError, log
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
    "trees": (_read_trees, "the words and tags of Penn trees"),
}
FORMS = ("auto", *_READERS)


def read_sentences(
    path: PathLike, form: str, encoding: str | None, model_tags: frozenset[str]
) -> Iterator[Sentence]:
    """The sentences of a file, a directory or standard input."""
    for file, found, lines in with_forms(path, form, encoding, model_tags):
        if lines is None:
            yield from (Sentence(*leaves) for leaves in read_leaves(file, encoding))
        else:
            yield from read_form(lines, found, source_name(file), model_tags)


def read_form(
    lines: Iterable[str], form: str, source: str, model_tags: frozenset[str]
) -> Iterator[Sentence]:
    return _READERS[form][0](lines, source, model_tags)


def with_forms(
    path: PathLike, form: str, encoding: str | None, model_tags: frozenset[str]
) -> Iterator[tuple[PathLike, str, Iterator[str] | None]]:
    """Each file under the path with its form and lines. A treebank comes whole, without lines."""
    files = files_under(path)
    if form == "auto" and files != [path] and _holds_trees(path, encoding, model_tags):
        form = _announce("trees", path)
    if form == "trees":
        yield path, form, None
        return
    if not files:
        log.warning("%s: holds no files", source_name(path))
    announced = None
    for file in files:
        found, lines = _with_form(file, form, encoding, model_tags)
        if form == "auto" and found not in (announced, None):
            announced = _announce(found, file)
        if found:
            yield file, found, lines


def _with_form(
    file: PathLike, form: str, encoding: str | None, model_tags: frozenset[str]
) -> tuple[str | None, Iterator[str]]:
    """A file's form, or None if it has no line to tell it by, and its lines."""
    lines = read_lines(file, encoding)
    if form not in ("auto", "tagged"):
        return form, lines
    sample, is_whole = _sample(lines, file)
    lines = iter(sample) if is_whole else chain(sample, lines)
    if not sample:
        return None, lines
    if form == "auto":
        return detect_form(sample, model_tags, is_whole), lines
    return "conll" if is_conll(sample, model_tags) else form, lines


def _holds_trees(folder: PathLike, encoding: str | None, model_tags: frozenset[str]) -> bool:
    """A treebank is read as a whole, since only some of its files are wanted."""
    forms = []
    for file in tree_files(folder)[0][:SAMPLE_FILES]:
        with suppress(NotTextError):
            forms.append(_with_form(file, "auto", encoding, model_tags)[0])
    return 2 * forms.count("trees") > len(forms) - forms.count(None)


def _sample(lines: Iterator[str], file: PathLike) -> tuple[list[str], bool]:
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


def _announce(form: str, path: PathLike) -> str:
    log.info("%s: reading as --input %s (%s)", source_name(path), form, _READERS[form][1])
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
