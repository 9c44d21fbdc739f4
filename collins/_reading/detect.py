"""Telling which form an input has from its first lines."""

import re

from collins._core.base.errors import CollinsError
from collins._core.treebank.reading.blocks import find_blocks
from collins._core.treebank.reading.lines import CONLL_2012
from collins._reading.columns import are_columns
from collins._reading.documents.detect import (
    form_by_name,
    form_by_start,
    has_column,
    unread_format,
)
from collins._reading.documents.records import DEFAULT_COLUMN
from collins._reading.tagged import SEPARATORS, fields_of, is_tag

SAMPLE_WIDTH = 2000  # the characters of a line that are looked at
TREE_LINE = re.compile(r"\s*\((?:\s*|[A-Z][^\s()]*\s*)(?:\(\s*[A-Z(]|$)|\s*\([A-Z$]+ [^\s()]+\)$")
NUMBERED_TREE = re.compile(r"\s*\(\d+ +\(\d+ .*\)\s*\)$")  # as in sentiment treebanks
# A number or score before a tree, which the reader then reports.
TREE_PREFIX = re.compile(r"\A\s*(?=\S*\d)[^\s()]+\s+(?=(?:\(\s*)+[A-Z][^\s()]*\s*\([A-Z])")
# A remark in brackets has one word, or ends as a sentence does, or the line goes on after it.
REMARK = re.compile(r"(?s)\s*\([^\s()]*\)|.*(?:[^\s(][.?!]\)|\)[^()]+)")
MARKUP_LINE = re.compile(r"\s*<[^()]*>")  # such as <S ID=1>
LOOSE_PUNCTUATION = re.compile(r"(?:^| )(?:[.,;?!]|n't|'s|``|''|-[LR]RB-)(?= |$)")
TIGHT_PUNCTUATION = re.compile(r"\w(?:[,;?!]|n['’]t|['’]s)(?=[ \"”]|$)|[\w)\"”]\.[\"”)]?$")


def detect_form(lines: list[str], model_tags: frozenset[str]) -> str:
    """The form of an input that begins with these lines."""
    lines = [line[:SAMPLE_WIDTH].rstrip() for line in lines]
    filled = [line for line in lines if line]
    if are_trees(filled):
        return "trees"
    if is_conll(lines, model_tags):
        return "conll"
    if _are_tagged(filled, model_tags):
        return "tagged"
    loose = sum(len(LOOSE_PUNCTUATION.findall(line)) for line in filled)
    if loose > 2 * sum(len(TIGHT_PUNCTUATION.findall(line)) for line in filled):
        return "tokens"
    return "text"


def detect_document(lines: list[str], name: str, plain_form: str, column: str | None) -> str:
    """The form of a file that would otherwise be read as `plain_form`."""
    named, is_loose = form_by_name(name), plain_form in ("text", "tokens")
    if named in ("csv", "tsv"):  # CoNLL's columns too are kept under such names
        is_table = is_loose or column or has_column(lines, DEFAULT_COLUMN)
        return named if is_table else plain_form
    if named or plain_form == "trees":
        return named or plain_form
    if form := form_by_start(lines, name):
        return form
    if column:
        return "csv"
    if (cause := unread_format(lines)) and not (plain_form == "conll" and "XML" in cause):
        raise CollinsError(f"this is {cause}", name)
    is_numbered = is_loose and _most([bool(NUMBERED_TREE.match(line)) for line in lines if line])
    return "trees" if is_numbered else plain_form


def _most(tests: list[bool]) -> bool:
    return 2 * sum(tests) > len(tests)


def holds_trees(lines: list[str], keeps_trees: bool) -> bool:
    """Where trees are kept, CoNLL-2012 and any bracketing count too. This needs no model."""
    filled = [line[:SAMPLE_WIDTH].rstrip() for line in lines if line.strip()]
    if are_trees(filled) or _most([bool(NUMBERED_TREE.match(line)) for line in filled]):
        return True
    filled = [line for line in filled if not line.startswith("#")]
    return keeps_trees and bool(filled) and (_has_parse_column(filled) or _is_bracketing(filled))


def _has_parse_column(lines: list[str]) -> bool:
    rows = [*map(CONLL_2012.match, lines)]
    return _most([*map(bool, rows)]) and any(row and row[3] for row in rows)


def _is_bracketing(lines: list[str]) -> bool:
    """Of any kind, such as (a (b 1 2) c). Beside prose, a bracket must hold another to count."""
    if not lines[0].lstrip().startswith("("):
        return False
    prose: list[int] = []
    blocks = [*find_blocks(enumerate(lines), "", prose.append)]
    texts = [" ".join(line for _, line in block) for block in blocks]
    tests = [text.count("(") > bool(prose) and not _is_remark(text) for text in texts]
    return _most(tests + [False] * len(prose))


def _is_remark(text: str) -> bool:
    if text.count("(") > text.count(")"):  # the sample may end inside a tree, even after its label
        return text.count("(") == 1 and len(text.split()) > 1
    return bool(REMARK.fullmatch(text))


def are_trees(lines: list[str]) -> bool:
    """A title or banner may stand above the trees, but most of what follows it is bracketing."""
    lines = [TREE_PREFIX.sub("", line) for line in lines if not MARKUP_LINE.fullmatch(line)]
    first = next((index for index, line in enumerate(lines) if TREE_LINE.match(line)), len(lines))
    return _most([line.lstrip()[0] in "()#" for line in lines[first:]])


def is_conll(lines: list[str], model_tags: frozenset[str]) -> bool:
    first = next(filter(None, map(fields_of, lines)), [])
    return not _is_counted(first, model_tags) and are_columns(lines, model_tags)


def _are_tagged(lines: list[str], model_tags: frozenset[str]) -> bool:
    rows = [fields_of(line) for line in lines]
    if _most([_is_counted(row, model_tags) for row in rows]):
        return True
    fields = [field for row in rows for field in row]
    endings = [[field.rpartition(mark) for mark in SEPARATORS] for field in fields]
    tagged = [any(word and is_tag(tag, model_tags) for word, _, tag in each) for each in endings]
    return bool(tagged) and 2 * sum(tagged) >= len(tagged) + (not tagged[0])


def _is_counted(fields: list[str], model_tags: frozenset[str]) -> bool:
    """Whether a line is in Collins's own form, and has more than the one word of a CoNLL row."""
    count_fits = len(fields) > 3 and len(fields) % 2 == 1 and fields[0] == str(len(fields) // 2)
    return count_fits and _most([is_tag(tag, model_tags) for tag in fields[2::2]])
