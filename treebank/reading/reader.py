"""Reading Penn bracketing from files and directories, one tree at a time.

`layout` picks the files, `blocks` finds the trees in each, and `scanner` checks them. `lines` and
`dialects` know the notations of other treebanks. Every command but `evalb` reads trees here.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike, is_pipe, source_name
from collins._core.base.text import read_lines
from collins._core.treebank.clean import EMPTY_TAG
from collins._core.treebank.reading.blocks import Block, find_blocks
from collins._core.treebank.reading.dialects import Notation, has_numbered_leaves
from collins._core.treebank.reading.layout import read_each, tree_files
from collins._core.treebank.reading.lines import DISCONTINUOUS, bracketed
from collins._core.treebank.reading.recovery import salvage
from collins._core.treebank.reading.scanner import Node, Scanned, scan
from collins._core.treebank.tree import Tree

BAD_TREES_NAMED = 20
FEW_BAD_TREES = 5  # so many may be skipped, however small the treebank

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
    for tree, source in scan_treebank(path, encoding, skip_bad):
        yield Located(build(tree.nodes), source, tree.line)


def scan_treebank(
    path: PathLike,
    encoding: str | None = None,
    skip_bad: bool = False,
    any_bracketing: bool = False,
    lines: Iterable[str] | None = None,
) -> Iterator[tuple[Scanned, str]]:
    """The same trees, not yet built, each with its file. `lines` are those of an opened file."""
    notation = Notation(lambda: _read_again(path, encoding), any_bracketing)
    reading = _Reading(notation, skip_bad, numbered=any_bracketing)
    return reading.treebank(path, lambda file: lines or read_lines(file, encoding))


def _read_again(path: PathLike, encoding: str | None) -> Iterator[str]:
    for file in () if is_pipe(path) else tree_files(path)[0]:
        with suppress(CollinsError):  # which the first reading reports
            yield from read_lines(file, encoding)


def read_leaves(path: PathLike, encoding: str | None = None) -> Iterator[Leaves]:
    """Each tree's words and tags, less empty elements, and its place; without building the tree."""
    return (
        _leaves(tree.nodes, source, tree.line) for tree, source in scan_treebank(path, encoding)
    )


def parse_leaves(lines: Iterable[str], source: str) -> Iterator[Leaves]:
    reading = _Reading(Notation(tuple))
    yield from (_leaves(tree.nodes, source, tree.line) for tree in reading.file(lines, source))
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
    scanned = scan_lines(lines, source, numbered)
    return (Located(build(tree.nodes), source, tree.line) for tree in scanned)


def scan_lines(lines: Iterable[str], source: str, numbered: bool = False) -> Iterator[Scanned]:
    reading = _Reading(Notation(lambda: lines if isinstance(lines, list) else ()), False, numbered)
    yield from reading.file(lines, source)
    reading.report()


def build(nodes: list[Node]) -> Tree:
    roots: list[Tree] = []
    open_phrases = [roots]  # the children so far of each
    for label, word, closes in nodes:
        children: list[Tree] = []
        open_phrases[-1].append(Tree(label, children, word))
        if not closes:
            open_phrases.append(children)
        elif closes > 1:
            del open_phrases[1 - closes :]
    return roots[0]


def nodes_of(tree: Tree) -> list[Node]:
    """The inverse of `build`."""
    nodes, stack = [], [(tree, 1)]  # each with the brackets that close at its end
    while stack:
        node, closes = stack.pop()
        nodes.append((node.label, node.word, 0 if node.children else closes))
        if node.children:
            stack.append((node.children[-1], closes + 1))
            stack += [(child, 1) for child in node.children[-2::-1]]
    return nodes


class _Reading:
    """One pass over a treebank, with a count of all that it leaves out."""

    def __init__(self, notation: Notation, skip_bad: bool = False, numbered: bool = False) -> None:
        self.notation, self.skip_bad, self.numbered = notation, skip_bad, numbered
        self.trees = self.bad_trees = self.prose_lines = 0
        self.first_prose = ""

    def treebank(
        self, path: PathLike, lines_of: Callable[[PathLike], Iterable[str]]
    ) -> Iterator[tuple[Scanned, str]]:
        def read(file: PathLike) -> Iterator[tuple[Scanned, str] | None]:
            source, bad_before = source_name(file), self.bad_trees
            yield from ((tree, source) for tree in self.file(lines_of(file), source))
            if self.bad_trees > bad_before:
                yield None  # a file of nothing but damaged trees was still read

        yield from filter(None, read_each(path, read))
        self.report()
        if self.bad_trees > max(self.trees, FEW_BAD_TREES):
            cause = f"most of the trees are damaged: {self.bad_trees}, against {self.trees} read"
            raise CollinsError(cause, source_name(path))

    def file(self, lines: Iterable[str], source: str) -> Iterator[Scanned]:
        prose_lines = first_prose = 0

        def count_prose(number: int) -> None:
            nonlocal prose_lines, first_prose
            prose_lines += 1
            first_prose = first_prose or number

        def scanned(block: Block) -> Iterator[Scanned]:
            try:
                yield from scan(block, source, self.notation.mend, self.notation.any_bracketing)
            except CollinsError as error:
                raise CollinsError(error.cause, source, error.line or block[0][0]) from None

        blocks = find_blocks(bracketed(lines, source), source, count_prose)
        if self.skip_bad:
            trees = salvage(blocks, source, scanned, self._count_bad)
        else:
            trees = (tree for block in blocks for tree in scanned(block))
        before = self.trees
        for tree in self.notation.plain(trees):
            if not self.numbered and has_numbered_leaves(tree.nodes):
                raise CollinsError(f"numbered leaves mark {DISCONTINUOUS}", source, tree.line)
            self.trees += 1
            yield tree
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
        if self.notation.changes:
            log.warning("%s", self.notation.summary())
        if self.bad_trees:
            log.warning("skipped %d damaged trees; read %d", self.bad_trees, self.trees)
