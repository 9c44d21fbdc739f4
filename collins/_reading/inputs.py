"""Reading sentences to parse, in each form that `--input` names."""

import os
import re
import stat
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, starmap
from typing import NamedTuple

from collins._core.base.errors import BinaryFileError, CollinsError, log
from collins._core.base.files import STDIN, PathLike, files_under, source_name
from collins._core.base.text import PAUSE, read_lines
from collins._core.treebank.reading.batches import is_batch, without_bookkeeping
from collins._core.treebank.reading.layout import tree_files
from collins._core.treebank.reading.reader import parse_leaves, read_leaves
from collins._reading.columns import read_conll
from collins._reading.detect import detect_document, detect_form, holds_trees, is_conll
from collins._reading.documents.detect import form_by_name, unread_format
from collins._reading.documents.prose import Prose
from collins._reading.documents.records import DEFAULT_COLUMN, prose_of, records_in
from collins._reading.sentence import Sentence, from_leaves, from_text
from collins._reading.splitter import INNER_BREAKS, split_lines
from collins._reading.tagged import read_tagged, read_tokens, with_inline_tags
from collins._reading.tokenizer import tokenize
from collins._reading.wrapping import with_wraps

Reader = Callable[[Iterable[str], str, frozenset[str]], Iterator[Sentence]]
SAMPLE_FILES = 5  # a directory is a treebank if most of so many of its files hold trees
SAMPLE_LINES = 60  # how many lines the detection of a form may look at
LINE_SHARE = 2 / 3  # of a file's lines, which if they are whole sentences show a sentence a line
KEPT_TAGS = "; the trees' own tags are used, unless you give --retag"
FILES_NAMED = 20
ENDED_PART = re.compile(f"(?s)[^{''.join(INNER_BREAKS)}\n]*.")
NOT_PROSE = re.compile(
    r"(?i)(?:~|^thumbs\.db|^#.*#|\.(?:bak|swp|tmp|ini|cfg|toml|ya?ml|lnk|exe|py[c]?|ipynb|r|sh|bat"
    r"|js|css|java|cpp|png|jpe?g|gif|svg|webp|mp[34]|wav|model))$|^~\$"
)


def _read_text(lines: Iterable[str], source: str, model_tags: frozenset[str]) -> Iterator[Sentence]:
    ended = ([line] if line is PAUSE else ENDED_PART.findall(line + "\n") for line in lines)
    return split_lines(with_wraps(chain.from_iterable(ended)), source, model_tags)


def _read_sentence_lines(
    lines: Iterable[str], source: str, model_tags: frozenset[str]
) -> Iterator[Sentence]:
    for number, line in enumerate(lines, 1):
        yield from_text(line, tokenize(line, model_tags), model_tags, source, number)


def _read_trees(lines: Iterable[str], source: str, _: frozenset[str]) -> Iterator[Sentence]:
    return starmap(from_leaves, parse_leaves(lines, source))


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
TABLES = "csv", "tsv", "jsonl"
OFFICE_FORMS = {".docx": "text", ".xlsx": "csv", ".xlsm": "csv", ".parquet": "jsonl"}
FORMS = ("auto", *_READERS, *DOCUMENTS, "words")


class InputOptions(NamedTuple):
    """How to read an input."""

    form: str
    encoding: str | None
    model_tags: frozenset[str]
    column: str | None = None
    detects_documents: bool = True  # which a batch job from before they were read does not
    keeps_trees: bool = False  # rather than parse their words again
    retag: bool = False
    counts_sentences: bool = False  # and so splits a line that only seems to be tokens
    by: str | None = None  # the column of a word list whose change ends a text
    were_lines: Callable[[list[str], frozenset[str]], bool] | None = None  # in an earlier batch job

    @property
    def text_column(self) -> str:
        return self.column or ("word" if self.form == "words" else DEFAULT_COLUMN)


class Input(NamedTuple):
    """An opened file; or a treebank, which has no lines since only some of its files are wanted."""

    file: PathLike
    lines: Iterator[str] | None
    are_trees: bool = False  # as far as can be told before a model is loaded
    sample: list[str] | None = None  # its first lines, if its form depends on them

    @property
    def is_empty(self) -> bool:
        return self.sample == []


def read_sentences(path: PathLike, reading: InputOptions) -> Iterator[Sentence]:
    """The sentences of a file, a directory or standard input."""
    for file, form, lines in with_forms(path, reading):
        yield from sentences_in(file, form, lines, reading)


def sentences_in(
    file: PathLike, form: str, lines: Iterable[str] | None, reading: InputOptions
) -> Iterator[Sentence]:
    """Of what `with_forms` gives."""
    source, model_tags = source_name(file), reading.model_tags
    if lines is None:
        found: Iterator[Sentence] = starmap(from_leaves, read_leaves(file, reading.encoding))
    elif form == "words":
        found = _read_words(lines, source, reading)
    elif form in DOCUMENTS:
        blocks = read_prose(without_pauses(lines), source, reading._replace(form=form))
        found = (each for prose in blocks for each in prose.sentences(source, model_tags))
    elif form == "text" and reading.form == "auto":
        found = _noting_lines(lines, source, model_tags)
    else:
        found = read_form(
            lines if form == "text" else without_pauses(lines), form, source, model_tags
        )
    return as_asked(found, form, reading)


def as_asked(sentences: Iterator[Sentence], form: str, reading: InputOptions) -> Iterator[Sentence]:
    """With the tags that the options let the input give."""
    if reading.form == "auto" and form in ("text", "tokens"):
        sentences = (with_inline_tags(each, reading.model_tags) for each in sentences)
    return map(Sentence.without_given_tags, sentences) if reading.retag else sentences


def without_pauses(lines: Iterable[str]) -> Iterator[str]:
    return (line for line in lines if line is not PAUSE)


def _noting_lines(lines: Iterable[str], source: str, tags: frozenset[str]) -> Iterator[Sentence]:
    """Running text, with a notice if it looks like a sentence a line and gives another number."""
    recent, filled, last_filled, count, whole = deque[str](maxlen=8), 0, 0, 0, 0

    def watched() -> Iterator[str]:
        nonlocal filled, last_filled
        number = 0
        for line in lines:
            number += line is not PAUSE
            if text := line.strip():
                filled, last_filled = filled + 1, number
                recent.append(text)
            yield line

    for sentence in _read_text(watched(), source, tags):
        count, whole = count + 1, whole + (sentence.text in recent)
        yield sentence
    if count != last_filled and whole >= LINE_SHARE * filled > LINE_SHARE**2 * last_filled:
        message = "%s: %d lines gave %d sentences; --input lines gives one tree for each line"
        log.warning(message, source, last_filled, count, extra={"once": message})


def read_form(
    lines: Iterable[str], form: str, source: str, model_tags: frozenset[str]
) -> Iterator[Sentence]:
    return _READERS[form][0](lines, source, model_tags)


def read_prose(lines: Iterable[str], source: str, reading: InputOptions) -> Iterable[Prose]:
    if reading.form == "markdown":
        from collins._reading.documents.markdown import markdown_prose

        return markdown_prose(lines, source)
    if reading.form == "html":
        from collins._reading.documents.html import html_prose

        return html_prose(lines, source)
    column = reading.text_column
    return prose_of(records_in(lines, source, column, reading.form), column, source)


def _read_words(lines: Iterable[str], source: str, reading: InputOptions) -> Iterator[Sentence]:
    from collins._reading.documents.word_lists import read_word_list

    form, column = _office_form(source) or form_by_name(source), reading.text_column
    records = records_in(lines, source, column, form if form in TABLES else "tsv", has_words=True)
    return read_word_list(records, source, column, reading.by, reading.model_tags)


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
    if reading.column and form not in ("auto", "words", *TABLES):
        raise CollinsError(f"--column is for tables and JSON lines, not for --input {form}")
    if form == "trees" or (form == "auto" and files != [path] and _is_treebank(path, reading)):
        yield Input(path, None, are_trees=True)
        return
    if not files:
        log.warning("%s: holds no files", source_name(path))
    if files == [path]:
        yield _opened(path, reading)
    else:
        yield from _prose_files(without_bookkeeping(files), reading)


def _prose_files(files: list[PathLike], reading: InputOptions) -> Iterator[Input]:
    """Of a folder, which may hold backups, programs and pictures too."""
    others = []
    for file in files:
        try:
            given = None if NOT_PROSE.search(os.path.basename(file)) else _opened(file, reading)
        except BinaryFileError:
            given = None
        if given:
            yield given
        else:
            others.append(os.fspath(file))
    if others:
        named = ", ".join(others[:FILES_NAMED]) + ", ..." * (len(others) > FILES_NAMED)
        log.warning("passed over %d files that are not prose: %s", len(others), named)


def _office_form(file: PathLike) -> str | None:
    return OFFICE_FORMS.get(os.path.splitext(file)[1].lower())


def _opened(file: PathLike, reading: InputOptions) -> Input:
    if form := _office_form(file):
        from collins._reading.documents.office import office_lines

        return Input(file, office_lines(file, _fitting(form, reading, file), reading.text_column))
    if reading.form not in ("auto", "tagged", "text"):
        return Input(file, read_lines(file, reading.encoding))
    sample = _sample_of(lines := read_lines(file, reading.encoding, pauses=True))
    lines, sample = chain(sample, lines), [line for line in sample if line is not PAUSE]
    are_trees = reading.form == "auto" and holds_trees(sample, reading.keeps_trees)
    return Input(file, lines, are_trees, sample)


def _fitting(own: str, reading: InputOptions, file: PathLike) -> str:
    """A Word file may be read in any plain form. A sheet or Parquet file is always a table."""
    is_table = reading.column or reading.form in ("words", *TABLES)
    if (own == "text" and is_table) or (own != "text" and not is_table and reading.form != "auto"):
        kind = "paragraphs, and no columns" if own == "text" else "a table; name its --column"
        raise CollinsError(f"this file holds {kind}", source_name(file))
    return own if reading.form in ("auto", *TABLES) else reading.form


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
    if own := given.lines and _office_form(given.file):
        return _fitting(own, reading, given.file)
    if given.sample is None:
        form = "trees" if reading.form == "auto" else reading.form
    elif reading.form != "auto":
        is_columns = reading.form == "tagged" and is_conll(given.sample, reading.model_tags)
        form = "conll" if is_columns else reading.form
    else:
        form = detect_form(given.sample, reading.model_tags)
        if reading.detects_documents:
            form = detect_document(given.sample, source_name(given.file), form, reading.column)
        if form == "text" and reading.were_lines:
            form = "lines" if reading.were_lines(given.sample, reading.model_tags) else form
        form = "text" if form == "tokens" and reading.counts_sentences else form
    if reading.form == "auto" or form == "trees":
        meaning = DOCUMENTS.get(form) or _READERS[form][1]
        meaning += "" if form != "trees" or reading.retag else KEPT_TAGS
        message = "%s: reading as --input %s (%s)"
        log.info(message, source_name(given.file), form, meaning, extra={"once": form})
    return form


def _sample_of(lines: Iterator[str]) -> list[str]:
    """The first lines, as far as they have come."""
    sample, has_words = [], False
    for line in lines:
        sample.append(line)
        has_words = has_words or bool(line.strip())
        if has_words and (line is PAUSE or len(sample) >= SAMPLE_LINES):
            break
    return sample


def is_live(path: PathLike) -> bool:
    """Whether it is a pipe or a terminal. On Windows these too claim that they can seek."""
    try:
        mode = (os.fstat(sys.stdin.fileno()) if path == STDIN else os.stat(path)).st_mode
    except (OSError, ValueError):
        return path == STDIN
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))
