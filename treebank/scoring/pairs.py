"""Reading gold trees and parses, and pairing each sentence with its parse or its failure."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.base.files import PathLike, source_name
from collins._core.base.text import read_lines
from collins._core.treebank.clean import EMPTY_TAG, ROOT_LABELS
from collins._core.treebank.reading.layout import read_each
from collins._core.treebank.reading.reader import Located, parse_trees, read_treebank
from collins._core.treebank.scoring.spans import FlatTree, flatten
from collins._core.treebank.tree import Tree
from collins._core.treebank.writer import escape

# What parsers write when they fail: (), (()), (TOP) or (ROOT ()); `collins grammar` writes NONE.
NO_PARSE = re.compile(rf"\s*(\(\s*(({'|'.join(sorted(ROOT_LABELS - {''}))})\s*)?)+(\)\s*)+")
WORDLESS_TREE = f"({EMPTY_TAG} *)"
SPELLINGS = {"\\/": "/", "\\*": "*", "-LCB-": "{", "-RCB-": "}", "-LSB-": "[", "-RSB-": "]"}


class Entry(NamedTuple):
    """A tree and where it starts, or a blank line that may stand for a failed parse."""

    tree: FlatTree
    source: str
    line: int
    blank: bool = False
    whole: Tree | None = None  # where it may have gaps, which spans cannot show

    @property
    def place(self) -> str:
        return f"{self.source}:{self.line}"


def read_gold(
    path: PathLike, encoding: str | None = None, whole_labels: bool = False
) -> list[Entry]:
    return _entries(read_treebank(path, encoding), whole_labels)


def read_parses(
    path: PathLike, encoding: str | None = None, whole_labels: bool = False
) -> list[Entry]:
    """The trees of a file or directory, with the lines that may stand for failed parses."""
    return list(read_each(path, lambda file: _read_file(file, encoding, whole_labels)))


def _read_file(file: PathLike, encoding: str | None, whole_labels: bool) -> list[Entry]:
    source, lines = source_name(file), [*read_lines(file, encoding)]
    trees = _entries(parse_trees([*map(marking_failure, lines)], source), whole_labels)
    return with_blank_lines(trees, lines, source)


def marking_failure(line: str) -> str:
    return WORDLESS_TREE if is_no_parse(line) else line


def with_blank_lines(trees: list[Entry], lines: list[str], source: str) -> list[Entry]:
    """The trees that these lines hold, and the blank lines that may stand for failed parses."""
    blanks = [number for number, line in enumerate(lines, 1) if not line.strip()]
    is_prose = not trees and len(blanks) < len(lines)
    if is_prose or not all(_is_whole_tree(lines[tree.line - 1]) for tree in trees):
        return trees  # where trees run over several lines, a blank line is only spacing
    entries = trees + [Entry(FlatTree(), source, number, blank=True) for number in blanks]
    return sorted(entries, key=lambda entry: entry.line)


def _entries(trees: Iterable[Located], whole_labels: bool) -> list[Entry]:
    return [Entry(flatten(each.tree, whole_labels), each.source, each.line) for each in trees]


def is_no_parse(line: str) -> bool:
    return line.strip() == "NONE" or (bool(NO_PARSE.fullmatch(line)) and _is_balanced(line))


def _is_whole_tree(line: str) -> bool:
    return not line.startswith("#") and _is_balanced(line)


def _is_balanced(line: str) -> bool:
    return line.count("(") == line.count(")")


def align(gold: list[Entry], test: list[Entry]) -> Iterator[tuple[Entry, Entry]]:
    """Each gold tree that has words, with its parse; a failed parse has no words.

    Blank lines are spacing if there are enough trees without them, and failed parses if they make
    the two sides equally long. Otherwise one is a failed parse only where a tree is missing.
    """
    parses = sum(not entry.blank for entry in test)
    counts = f" ({len(gold)} gold trees, {parses} parses)" if parses != len(gold) else ""
    if parses >= len(gold):
        test = [entry for entry in test if not entry.blank]
    one_for_one = len(test) >= len(gold) and all(entry.blank for entry in test[len(gold) :])
    next_tree = _next_trees(test)
    at = 0
    for number, expected in enumerate(gold, 1):
        if not expected.tree.words:  # the test may have this tree, a blank line, or neither
            at += at < len(test) and not test[at].tree.words
            continue
        if at == len(test):
            cause = f"sentence {number} has no parse: the other side ends before it{counts}"
            raise CollinsError(cause, expected.source, expected.line)
        if test[at].blank and not one_for_one and _fits(expected, test[next_tree[at]]):
            at = next_tree[at]
        _check_words(number, expected, test[at], counts)
        yield expected, test[at]
        at += 1
    for extra in test[at:]:
        if not extra.blank:
            cause = (
                f"sentence {len(gold) + 1} has no gold tree: the other side ends before it{counts}"
            )
            raise CollinsError(cause, extra.source, extra.line)


def _next_trees(entries: list[Entry]) -> list[int]:
    """For each entry, the index of the first from there on that is not blank, or of the last."""
    indices = list(range(len(entries)))
    for index in reversed(indices[:-1]):
        if entries[index].blank:
            indices[index] = indices[index + 1]
    return indices


def _fits(gold: Entry, test: Entry) -> bool:
    return not test.blank and _first_difference(gold.tree, test.tree) is None


def _check_words(number: int, gold: Entry, test: Entry, counts: str) -> None:
    if (index := _first_difference(gold.tree, test.tree)) is not None:
        expected, found = (
            repr(words[index]) if index < len(words) else "the end"
            for words in (gold.tree.words, test.tree.words)
        )
        cause = f"sentence {number} differs from {gold.place} at word {index + 1}"
        cause += f": expected {expected}, found {found}{counts}"
        raise CollinsError(cause, test.source, test.line)


def _first_difference(gold: FlatTree, test: FlatTree) -> int | None:
    if test.words and gold.words != test.words:
        for index, (expected, found) in enumerate(zip_longest(gold.words, test.words)):
            if not (expected and found) or spelling(expected) != spelling(found):
                return index
    return None


def spelling(word: str) -> str:
    """One form for the ways in which programs write the same word."""
    for escaped, plain in SPELLINGS.items():
        word = word.replace(escaped, plain)
    return unicodedata.normalize("NFC", escape(word))
