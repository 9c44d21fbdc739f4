"""Reading trees that may have gaps: the export format, numbered leaves, or plain Penn trees."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from collins._core.base.errors import CollinsError, NotTextError
from collins._core.base.files import PathLike, is_pipe, source_name
from collins._core.base.text import read_lines
from collins._core.treebank.clean import EMPTY_TAG, ROOT_LABELS, bare_label, clean
from collins._core.treebank.discontinuous.export import is_export, parse_export
from collins._core.treebank.discontinuous.trees import (
    in_order,
    leaves_in_order,
    position_of,
    word_of,
)
from collins._core.treebank.reading.dialects import NUMBERED_LEAF
from collins._core.treebank.reading.layout import read_each, tree_files
from collins._core.treebank.reading.reader import Located, parse_trees
from collins._core.treebank.scoring.pairs import Entry, marking_failure, with_blank_lines
from collins._core.treebank.scoring.spans import FlatTree
from collins._core.treebank.tree import TOP, Tree

SAMPLE_LINES, SAMPLE_FILES = 200, 5
NO_PARSE = "NOPARSE"  # the phrase that disco-dop puts over a sentence that it cannot parse
COMMENT = re.compile(r"(?<=\))\t+[^\s()].*")
LEAF = re.compile(r"\s([^\s()]+)\s*\)")


def has_gaps(path: PathLike, encoding: str | None) -> bool:
    """Whether a treebank is in one of the two formats. A pipe is not looked at."""
    if is_pipe(path):
        return False
    for file in tree_files(path)[0][:SAMPLE_FILES]:
        with suppress(NotTextError):
            lines = list(islice(read_lines(file, encoding), SAMPLE_LINES))
            if is_export(lines) or has_numbered_words(" ".join(map(_without_comment, lines))):
                return True
    return False


def has_numbered_words(brackets: str) -> bool:
    words = LEAF.findall(brackets)
    return len(words) > 1 and all(map(NUMBERED_LEAF.fullmatch, words))


def read_gapped(path: PathLike, encoding: str | None = None) -> Iterator[Located]:
    """Each tree under TOP. A failed parse has no words."""
    return read_each(path, lambda file: parse_gapped(read_lines(file, encoding), source_name(file)))


def parse_gapped(lines: Iterable[str], source: str) -> Iterator[Located]:
    lines = iter(lines)
    sample = list(islice(lines, SAMPLE_LINES))
    if is_export(sample):
        found = parse_export(chain(sample, lines), source)
        yield from (each._replace(tree=_without_empty_elements(each.tree)) for each in found)
        return
    lines = (marking_failure(_without_comment(line)) for line in chain(sample, lines))
    for located in parse_trees(lines, source, numbered=True):
        try:
            yield located._replace(tree=as_gapped(located.tree))
        except CollinsError as error:
            raise CollinsError(error.cause, source, located.line) from None


def as_gapped(tree: Tree) -> Tree:
    """A bracketed tree, cleaned. If its leaves have no numbers, they get them in order."""
    tree = clean(tree)
    if [child.label for child in tree.children] == [NO_PARSE]:
        return Tree(TOP)
    leaves = tree.leaves()
    if not all(NUMBERED_LEAF.fullmatch(leaf.word) for leaf in leaves):
        for position, leaf in enumerate(leaves):
            leaf.word = f"{position}={leaf.word}"
    if sorted(map(position_of, leaves)) != [*range(len(leaves))]:
        raise CollinsError(f"the leaves must have each number from 0 to {len(leaves) - 1} once")
    for leaf in leaves:
        leaf.label, leaf.word = (_with_brackets(text) for text in (leaf.label, leaf.word))
    return in_order(tree)


def _without_comment(line: str) -> str:
    return COMMENT.sub("", line) if "\t" in line else line


def _with_brackets(text: str) -> str:
    return re.sub("-RRB-|#RRB#", ")", re.sub("-LRB-|#LRB#", "(", text))


def _without_empty_elements(tree: Tree) -> Tree:
    """An export file's tree, cleaned as Penn trees are, with its words numbered again."""
    for node in tree.bottom_up():
        said = [each for each in node.children if each.children or each.word]
        kept = (each for each in said if each.label != EMPTY_TAG)
        node.children = [each for child in kept for each in _unless_root(child)]
        node.label = node.label if node.word else bare_label(node.label)
    for position, leaf in enumerate(leaves_in_order(tree)):
        leaf.word = f"{position}={_with_brackets(word_of(leaf))}"
    return in_order(tree)


def _unless_root(node: Tree) -> list[Tree]:
    return node.children if node.children and node.label in ROOT_LABELS else [node]


def read_entries(path: PathLike, encoding: str | None, are_parses: bool) -> list[Entry]:
    """For scoring. Among parses, a blank line may stand for a failed one."""

    def read(file: PathLike) -> list[Entry]:
        source, lines = source_name(file), [*read_lines(file, encoding)]
        trees = [*map(as_entry, parse_gapped(lines, source))]
        return with_blank_lines(trees, lines, source) if are_parses else trees

    return list(read_each(path, read))


def as_entry(located: Located) -> Entry:
    words = [word_of(leaf) for leaf in leaves_in_order(located.tree)]
    return Entry(FlatTree(words), located.source, located.line, whole=located.tree)
