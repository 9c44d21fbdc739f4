"""Checking a block of bracketing, and listing the nodes of each tree in it."""

import re
from collections.abc import Iterator

from treebank.errors import CollinsError
from treebank.limits import MAX_TOKEN_LENGTH, MAX_TREE_DEPTH
from treebank.reading.blocks import Block

# A label, a word or "", and the tail: all else up to the next "(", which should be only ")"s.
Node = tuple[str, str, str]
Scanned = tuple[list[Node], int]  # a tree's nodes, parents first, and the line where it starts

NODE = re.compile(r"\(\s*([^\s()]*)\s*([^\s()]*)\s*([^(]*)", re.ASCII)
CLOSING = ") \t\n\r\f\v"
UNCLOSED = "the tree that starts here is missing a ')'"
LONG_TOKEN = re.compile(rf"(?<![^\s()])[^\s()]{{{MAX_TOKEN_LENGTH + 1}}}", re.ASCII)
# A no-break space or the like may be part of a word, but not of what lies between words.
ODD_SPACE = re.compile(r"[^\S \t\n\r\f\v]")
SPACING = re.compile(rf"\)\s+|\([^\s()]*(?:\s+(?=\()|{ODD_SPACE.pattern}+)")
FEATURES = re.compile(r"(\([^\s()#]+)##[^\s()]*##")  # SPMRL's, as in (NN##case=nom## Hund)


def scan(block: Block, source: str) -> Iterator[Scanned]:
    """The trees of a block."""
    nodes = _nodes(block, source)
    lines = _NodeLines(block)
    tree: list[Node] = []
    depth = first = 0  # `first` counts the nodes of earlier trees
    for node in nodes:
        label, word, tail = node
        if tail:
            closes = tail.count(")")
            sound = (word or not depth) and closes <= depth + 1 and not tail.strip(CLOSING)
        else:
            closes = 0
            sound = not word and (label or not depth) and depth < MAX_TREE_DEPTH
        if not sound:
            cut_short = not tail and next(nodes, None) is None
            cause = UNCLOSED if cut_short else _fault(node, depth, lines.of(first))
            raise CollinsError(cause, source, lines.of(first if cut_short else first + len(tree)))
        tree.append(node)
        depth += 1 - closes
        if not depth:
            yield tree, lines.of(first)
            first += len(tree)
            tree = []
    if depth:
        raise CollinsError(UNCLOSED, source, lines.of(first))


def _nodes(block: Block, source: str) -> Iterator[Node]:
    text = "\n".join([line for _, line in block]).lstrip()
    if not text.isascii() and ODD_SPACE.search(text):
        text = SPACING.sub(lambda match: ODD_SPACE.sub(" ", match[0]), text)
    if "##" in text:
        text = FEATURES.sub(r"\1", text)
    if not text.startswith("("):
        raise CollinsError(f"{_quote(text)} stands outside any tree", source, block[0][0])
    if len(text) <= MAX_TOKEN_LENGTH:
        return iter(NODE.findall(text))  # faster, but it holds them all at once
    if token := LONG_TOKEN.search(text):
        cause = f"a word or label has over {MAX_TOKEN_LENGTH:,} characters"
        raise CollinsError(cause, source, block[text.count("\n", 0, token.start())][0])
    return ((match[1], match[2], match[3]) for match in NODE.finditer(text))


class _NodeLines:
    """The line of a block's nth node, for n that never falls. Nearly always only 0 is asked for."""

    def __init__(self, block: Block) -> None:
        self._rest = iter(block)
        self._line = self._passed = 0

    def of(self, index: int) -> int:
        while self._passed <= index:
            self._line, text = next(self._rest)
            self._passed += text.count("(")
        return self._line


def _fault(node: Node, depth: int, start: int) -> str:
    """What is wrong with a node that opens inside `depth` others, in a tree from line `start`."""
    label, word, tail = node
    if not tail:
        if word:
            return f"the word {_quote(word)} has no tag of its own"
        if label:
            return f"the tree that starts on line {start} is over {MAX_TREE_DEPTH:,} brackets deep"
        return f"the tree that starts on line {start} is missing a ')', or a label"
    if depth and not word:
        return f"({label[:40]} ) has no word"
    stray = tail.lstrip(CLOSING)
    closes = tail.removesuffix(stray).count(")")
    if closes > depth + 1:
        return "')' stands outside any tree"
    if closes == depth + 1:
        return f"{_quote(stray)} stands outside any tree"
    return f"the word {_quote(stray)} has no tag of its own"


def _quote(text: str) -> str:
    """The first word or bracket, cut to fit in a message."""
    return repr(re.split(r"[\s()]", text[:40], flags=re.ASCII)[0] or text[:1])
