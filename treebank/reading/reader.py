"""Reading Penn bracketing from files and directories, one tree at a time.

`layout` picks the files, `blocks` finds the trees in each, and `scanner` checks them.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from treebank.clean import EMPTY_TAG
from treebank.errors import CollinsError, log
from treebank.reading.blocks import Block, find_blocks
from treebank.reading.dialects import has_numbered_leaves, is_corpus_search, mark_empty_elements
from treebank.reading.files import PathLike, read_lines, source_name
from treebank.reading.layout import read_each
from treebank.reading.recovery import salvage
from treebank.reading.scanner import Node, Scanned, scan
from treebank.tree import Tree

BAD_TREES_NAMED = 20
EXPORT_PHRASE = re.compile(r"#500(\s+\S+){3,4}\s+\d+\s*")
DISCONTINUOUS = "discontinuous trees, which Model 1 cannot take; `collins induce` reads them"

Leaves = tuple[list[str], list[str], str, int]  # words, tags, source and line


class Located(NamedTuple):
    """A tree and the place where it starts."""

    tree: Tree
    source: str
    line: int


def read_treebank(
    path: PathLike, encoding: str | None = None, skip_bad: bool = False
) -> Iterator[Located]:
    """The trees of a file, or of all files in a directory or zip archive in sorted order.

    With `skip_bad`, a damaged tree is reported and counted, and reading goes on at the next.
    """
    for nodes, source, line in _Reading(skip_bad).treebank(path, encoding):
        yield Located(_build(nodes), source, line)


def read_leaves(path: PathLike, encoding: str | None = None) -> Iterator[Leaves]:
    """Each tree's words and tags, less empty elements, and its place; without building the tree."""
    return (_leaves(*found) for found in _Reading().treebank(path, encoding))


def parse_leaves(lines: Iterable[str], source: str) -> Iterator[Leaves]:
    reading = _Reading()
    yield from (_leaves(nodes, source, line) for nodes, line in reading.file(lines, source))
    reading.report()


def _leaves(nodes: list[Node], source: str, line: int) -> Leaves:
    leaves = [node for node in nodes if node[1] and node[0] != EMPTY_TAG]
    return [leaf[1] for leaf in leaves], [leaf[0] for leaf in leaves], source, line


def parse_tree(text: str) -> Tree:
    """The one tree that a string holds."""
    trees = list(parse_trees(text.split("\n"), "<string>"))
    if len(trees) != 1:
        raise CollinsError(f"expected one tree, found {len(trees)}", "<string>")
    return trees[0].tree


def parse_trees(lines: Iterable[str], source: str, numbered: bool = False) -> Iterator[Located]:
    """Find trees by bracket balance, passing over comments and titles between them."""
    reading = _Reading(numbered=numbered)
    for nodes, line in reading.file(lines, source):
        yield Located(_build(nodes), source, line)
    reading.report()


def _build(nodes: list[Node]) -> Tree:
    roots: list[Tree] = []
    open_phrases = [roots]  # the children so far of each
    for label, word, tail in nodes:
        children: list[Tree] = []
        open_phrases[-1].append(Tree(label, children, word))
        if not tail:
            open_phrases.append(children)
        elif (phrases_closed := tail.count(")") - 1) > 0:
            del open_phrases[-phrases_closed:]
    return roots[0]


def _refusing_export(lines: Iterable[str], source: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, 1):
        if line.startswith("#500") and EXPORT_PHRASE.fullmatch(line):
            raise CollinsError(f"#500 marks the export format of {DISCONTINUOUS}", source, number)
        yield number, line


class _Reading:
    """One pass over a treebank, with a count of all that it leaves out."""

    def __init__(self, skip_bad: bool = False, numbered: bool = False) -> None:
        self.skip_bad, self.numbered = skip_bad, numbered
        self.trees = self.bad_trees = self.prose_lines = self.non_words = 0
        self.first_prose = ""

    def treebank(
        self, path: PathLike, encoding: str | None
    ) -> Iterator[tuple[list[Node], str, int]]:
        def read(file: PathLike) -> Iterator[tuple[list[Node], str, int] | None]:
            source, bad_before = source_name(file), self.bad_trees
            for nodes, line in self.file(read_lines(file, encoding), source):
                yield nodes, source, line
            if self.bad_trees > bad_before:
                yield None  # a file of nothing but damaged trees was still read

        yield from filter(None, read_each(path, read))
        self.report()

    def file(self, lines: Iterable[str], source: str) -> Iterator[Scanned]:
        prose_lines = first_prose = 0

        def count_prose(number: int) -> None:
            nonlocal prose_lines, first_prose
            prose_lines += 1
            first_prose = first_prose or number

        blocks = find_blocks(_refusing_export(lines, source), source, count_prose)
        if self.skip_bad:
            trees = salvage(blocks, source, self._count_bad)
        else:
            trees = (tree for block in blocks for tree in scan(block, source))
        before = self.trees
        for nodes, line in trees:
            if not self.numbered and has_numbered_leaves(nodes):
                raise CollinsError(f"numbered leaves mark {DISCONTINUOUS}", source, line)
            if is_corpus_search(nodes):
                self.non_words += mark_empty_elements(nodes)
            self.trees += 1
            yield nodes, line
        if prose_lines and self.trees > before:  # a file of nothing but prose counts as a file
            self.prose_lines += prose_lines
            self.first_prose = self.first_prose or f"{source}:{first_prose}"

    def _count_bad(self, error: CollinsError, lines: Block) -> None:
        self.bad_trees += 1
        if self.bad_trees <= BAD_TREES_NAMED:
            first, last = lines[0][0], lines[-1][0]
            log.warning("%s%s", error, f" (skipped lines {first} to {last})" * (last > first))

    def report(self) -> None:
        if self.prose_lines:
            message = "passed over %d lines of text outside any tree, the first at %s"
            log.warning(message, self.prose_lines, self.first_prose)
        if self.non_words:
            log.warning("dropped %d IDs, codes and traces of CorpusSearch trees", self.non_words)
        if self.bad_trees:
            log.warning("skipped %d damaged trees; read %d", self.bad_trees, self.trees)
