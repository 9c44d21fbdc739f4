"""Reading Penn bracketing from files and directories, one tree at a time."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from treebank.errors import CollinsError, log
from treebank.files import PathLike, files_under, read_lines, source_name
from treebank.tree import Tree

# A whole leaf "(tag word)" is matched at once because that is faster than its four pieces.
PIECE = re.compile(r"\(([^\s()]+)\s+([^\s()]+)\s*\)|([()]|[^\s()]+)", re.ASCII)
TREE_START = re.compile(r"\s*\(\s*[^\s()]*\s*(\(|$|[^\s()]+\s*\))")
COMMENT_MARKS = ("#", "*x*")


class Located(NamedTuple):
    """A tree and the place where it starts."""

    tree: Tree
    source: str
    line: int


def read_treebank(path: PathLike, encoding: str | None = None) -> Iterator[Located]:
    """The trees of a file, or of all files below a directory in sorted order."""
    files = files_under(path)
    treeless = []
    for file in files:
        found = False
        for located in parse_trees(read_lines(file, encoding), source_name(file)):
            found = True
            yield located
        if not found:
            treeless.append(source_name(file))
    if len(treeless) == len(files):
        raise CollinsError("no trees found", source_name(path))
    if treeless:
        read = len(files) - len(treeless)
        log.warning("read %d files; passed over %d with no trees", read, len(treeless))


def parse_tree(text: str) -> Tree:
    """The one tree that a string holds."""
    trees = list(parse_trees(text.split("\n"), "<string>"))
    if len(trees) != 1:
        raise CollinsError(f"expected one tree, found {len(trees)}", "<string>")
    return trees[0].tree


def parse_trees(lines: Iterable[str], source: str) -> Iterator[Located]:
    """Find trees by bracket balance, passing over comments and titles between them."""
    stack: list[Tree] = []
    start = 0
    for number, line in enumerate(lines, 1):
        if not stack and _is_prose(line):
            continue
        for tag, word, piece in PIECE.findall(line):
            if not stack:
                start = number
            try:
                closed = Tree(tag, [], word) if word else _take(piece, stack, start)
                if closed and stack:
                    _attach(closed, stack[-1])
                    continue
            except CollinsError as error:
                raise CollinsError(error.cause, source, number) from None
            if closed:
                yield Located(closed, source, start)
    if stack:
        raise CollinsError("the tree that starts here is missing a ')'", source, start)


def _is_prose(line: str) -> bool:
    if line.lstrip().startswith(COMMENT_MARKS):
        return True
    return not (TREE_START.match(line) or "))" in line or line.lstrip().startswith(")"))


def _take(piece: str, stack: list[Tree], start: int) -> Tree | None:
    """Apply a bracket, label or word to the open nodes; return the node that it closes."""
    if piece == "(":
        if len(stack) > 1 and not stack[-1].label:
            raise CollinsError(f"the tree that starts on line {start} is missing a ')'")
        stack.append(Tree(""))
        return None
    if not stack:
        raise CollinsError(f"{piece!r} stands outside any tree")
    node = stack[-1]
    if piece == ")":
        if len(stack) > 1 and not (node.children or node.word):
            raise CollinsError(f"({node.label} ) has no word")
        return stack.pop()
    if node.children or node.word:
        raise CollinsError(f"the word {piece!r} has no tag of its own")
    if node.label:
        node.word = piece
    else:
        node.label = piece
    return None


def _attach(child: Tree, parent: Tree) -> None:
    if parent.word:
        raise CollinsError(f"the word {parent.word!r} has no tag of its own")
    if not child.label:
        raise CollinsError("a bracket inside a tree has no label; is a ')' missing before it?")
    parent.children.append(child)
