"""Cutting the lines of a file into blocks whose brackets balance, and dropping what lies between.

A block is nearly always one tree. It is several where trees share a line.
"""

import re
from collections.abc import Callable, Iterable, Iterator

from collins._core.base.errors import CollinsError
from collins._core.base.limits import MAX_TREE_LENGTH
from collins._core.treebank.clean import ROOT_LABELS

Block = list[tuple[int, str]]  # numbered lines

TOO_LONG = f"the tree that starts here has over {MAX_TREE_LENGTH:,} characters; is a ')' missing?"
COMMENT_MARKS = ("#", "*x*")
ROOT_OPENING = re.compile(rf"\(\s*\(|\(\s*(?:{'|'.join(sorted(ROOT_LABELS - {''}))})\s*(?:\(|$)")
ITEM_MARK = re.compile(r"\([^\s()]+\)\s+[^\s()]")  # "(c) 1995"
NESTING = re.compile(r"^\)|\)\s*\)|\([^\s()]*\s*\(")


def find_blocks(
    lines: Iterable[tuple[int, str]], source: str, on_prose: Callable[[int], object]
) -> Iterator[Block]:
    """A block comes as soon as it closes. One that never closes ends where the next tree begins."""
    block: Block = []
    opened = closed = length = 0
    margins = ("(", "(")
    for numbered in lines:
        number, line = numbered
        if block and line.startswith(margins) and _must_end(line, closed, length):
            yield block
            block = []
        if not block:
            text = line.lstrip()
            if not text or text.startswith(COMMENT_MARKS):
                continue
            if _is_prose(text):
                on_prose(number)
                continue
            opened = closed = length = 0
            margins = ("(", line.removesuffix(text) + "(")
        block.append(numbered)
        opened += line.count("(")
        closed += line.count(")")
        length += len(line) + 1
        if length > 2 * MAX_TREE_LENGTH:  # no next tree is in sight, to go on from
            raise CollinsError(TOO_LONG, source, block[0][0])
        if closed >= opened:
            yield block
            block = []
    if block:
        yield block


def is_rooted(line: str) -> bool:
    """Whether the line opens with a bracket that only a root would have."""
    return bool(ROOT_OPENING.match(line.lstrip()))


def _must_end(line: str, closed: int, length: int) -> bool:
    """Whether a bracket at the margin begins a new tree, although the block is still open.

    Some files do not indent, so it takes a root, or a block that is too long to be a tree.
    """
    return (closed > 0 and is_rooted(line)) or length > MAX_TREE_LENGTH + 1


def _is_prose(text: str) -> bool:
    """Whatever could be part of a damaged tree is not prose, so that it will be reported."""
    return not NESTING.search(text) and (text[0] != "(" or bool(ITEM_MARK.match(text)))
