"""Reading trees that may have gaps: the export format, numbered leaves, or plain Penn trees."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from treebank.clean import clean
from treebank.errors import CollinsError, NotTextError
from treebank.gaps.export import is_export, parse_export
from treebank.gaps.trees import in_order, position_of
from treebank.reading.dialects import NUMBERED_LEAF
from treebank.reading.files import STDIN, PathLike, read_lines, source_name
from treebank.reading.layout import read_each, tree_files
from treebank.reading.reader import Located, parse_trees
from treebank.scoring.pairs import WORDLESS_TREE, is_no_parse
from treebank.tree import Tree

SAMPLE_LINES, SAMPLE_FILES = 200, 5
LEAF = re.compile(r"\s([^\s()]+)\s*\)")


def has_gaps(path: PathLike, encoding: str | None) -> bool:
    """Whether a treebank is in one of the two formats. A pipe is not looked at."""
    if path == STDIN or not (os.path.isfile(path) or os.path.isdir(path)):
        return False
    for file in tree_files(path)[0][:SAMPLE_FILES]:
        with suppress(NotTextError):
            lines = list(islice(read_lines(file, encoding), SAMPLE_LINES))
            if is_export(lines) or has_numbered_words(" ".join(lines)):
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
        yield from parse_export(chain(sample, lines), source)
        return
    lines = (WORDLESS_TREE if is_no_parse(line) else line for line in chain(sample, lines))
    for located in parse_trees(lines, source, numbered=True):
        try:
            yield located._replace(tree=as_gapped(located.tree))
        except CollinsError as error:
            raise CollinsError(error.cause, source, located.line) from None


def as_gapped(tree: Tree) -> Tree:
    """A bracketed tree, cleaned. If its leaves have no numbers, they get them in order."""
    tree = clean(tree)
    leaves = tree.leaves()
    if not all(NUMBERED_LEAF.fullmatch(leaf.word) for leaf in leaves):
        for position, leaf in enumerate(leaves):
            leaf.word = f"{position}={leaf.word}"
    if sorted(map(position_of, leaves)) != [*range(len(leaves))]:
        raise CollinsError(f"the leaves must have each number from 0 to {len(leaves) - 1} once")
    for leaf in leaves:
        leaf.label, leaf.word = (
            text.replace("-LRB-", "(").replace("-RRB-", ")") for text in (leaf.label, leaf.word)
        )
    return in_order(tree)
