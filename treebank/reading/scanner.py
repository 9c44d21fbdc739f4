"""Checking a block of bracketing, and listing the nodes of each tree in it."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.base.limits import MAX_TOKEN_LENGTH, MAX_TREE_DEPTH, MAX_TREE_LENGTH
from collins._core.treebank.reading.blocks import TOO_LONG, Block

# A label, a word or "", and how many brackets close after it. Where any bracketing is taken, a word
# with no tag is a node with no label, as if it had a bracket of its own.
Node = tuple[str, str, int]

NO_NODE = ("", "", 0)

# The text from one "(" to the next: a label, a word or "", and a tail that should be only ")"s.
PART = re.compile(r"\s*([^\s()]*)\s*([^\s()]*)\s*(.*)", re.ASCII | re.DOTALL)
WORD_OR_CLOSE = re.compile(r"[^\s)]+|\)", re.ASCII)
CLOSING = ") \t\n\r\f\v"
UNCLOSED = "the tree that starts here is missing a ')'"
UNESCAPED = "a bracket that is a word must be written -LRB- or -RRB-"
LONG_TOKEN = re.compile(rf"(?<![^\s()])[^\s()]{{{MAX_TOKEN_LENGTH + 1}}}", re.ASCII)
# A no-break space or the like may be part of a word, but not of what lies between words.
ODD_SPACE = re.compile(r"[\x1c-\x1f\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]")
SPACING = re.compile(rf"\)\s+|\([^\s()]*(?:\s+(?=\()|{ODD_SPACE.pattern}+)")
FEATURES = re.compile(r"(\([^\s()#]+)##[^\s()]*##")  # SPMRL's, as in (NN##case=nom## Hund)
REMEMBERED_PARTS, USUAL_LENGTH = 1 << 16, 10_000  # characters in a block


class Scanned(NamedTuple):
    nodes: list[Node]  # parents first
    line: int  # where it starts
    text: str  # as it is written
    hidden_labels: Sequence[str] = ()  # what each -NONE- was written as, if a dialect gave any
    with_lemmas: Sequence[Node] = ()  # the nodes before their leaves lost their lemmas, if they did


def scan(
    block: Block, source: str, mend: Callable[[str, bool], str], any_bracketing: bool = False
) -> Iterator[Scanned]:
    """The trees of a block. `mend` may rewrite its text, and again if that is irregular.

    With `any_bracketing`, a word needs no tag, and a bracket no word or label.
    """
    written, first_line = _text_of(block, source), block[0][0]
    text = mend(FEATURES.sub(r"\1", written) if "##" in written else written, False)
    parts, nodes = _nodes(text)
    if not all(nodes) and (mended := mend(text, True)) != text:
        parts, nodes = _nodes(mended)
    first = 0
    for end in _tree_ends(parts, nodes, source, first_line, any_bracketing):
        whole = written if end - first == len(parts) else "(" + "(".join(parts[first:end])
        found: Any = nodes[first:end]
        if any_bracketing and not all(found):
            pairs = zip(found, parts[first:end], strict=True)
            found = [
                each
                for node, part in pairs
                for each in ([node] if node else _with_untagged_words(part))
            ]
        yield Scanned(found, first_line, whole)
        first, first_line = end, first_line + whole.count("\n")


def _text_of(block: Block, source: str) -> str:
    """The block from its first bracket on, with plain spaces between its words."""
    text = "\n".join([line for _, line in block])
    if len(text) > MAX_TREE_LENGTH:
        raise CollinsError(TOO_LONG, source, block[0][0])
    text = text.lstrip()
    if not text.isascii() and ODD_SPACE.search(text):
        text = SPACING.sub(lambda match: ODD_SPACE.sub(" ", match[0]), text)
    if not text.startswith("("):
        raise CollinsError(f"{quote(text)} stands outside any tree", source, block[0][0])
    if len(text) > MAX_TOKEN_LENGTH and (token := LONG_TOKEN.search(text)):
        cause = f"a word or label has over {MAX_TOKEN_LENGTH:,} characters"
        raise CollinsError(cause, source, block[text.count("\n", 0, token.start())][0])
    return text


def _nodes(text: str) -> tuple[list[str], list[Node | None]]:
    """Most parts have been seen before. A long text is not let fill the memory with its own."""
    parts = text.split("(")[1:]
    known = _KNOWN_PARTS if len(text) < USUAL_LENGTH else _Parts()
    return parts, [*map(known.__getitem__, parts)]


class _Parts(dict[str, Node | None]):
    """The node of each part, or None for one that no tree could have."""

    def __missing__(self, part: str) -> Node | None:
        if len(self) > REMEMBERED_PARTS:
            self.clear()
        label, word, tail = PART.match(part).groups()  # type: ignore[union-attr]
        is_irregular = tail.strip(CLOSING) or (word and not tail)
        self[part] = node = None if is_irregular else (label, word, tail.count(")"))
        return node


_KNOWN_PARTS = _Parts()


def _with_untagged_words(part: str) -> list[Node]:
    atoms = WORD_OR_CLOSE.findall(part)
    nodes = [("" if atoms[0] == ")" else atoms.pop(0), "", 0)]
    for atom in atoms:
        label, word, closes = nodes[-1]
        if atom == ")":
            nodes[-1] = label, word, closes + 1
        else:
            nodes.append(("", atom, 1))
    return nodes


def _tree_ends(
    parts: list[str], nodes: list[Node | None], source: str, line: int, any_bracketing: bool
) -> Iterator[int]:
    depth = first = 0
    for index, node in enumerate(nodes):
        label, word, closes = node or NO_NODE
        if word and closes <= depth:  # the two usual cases, inside a tree
            depth += 1 - closes
            continue
        if label and not closes and depth < MAX_TREE_DEPTH:
            depth += 1
            continue
        is_allowed = any_bracketing or (node and (word or not depth))
        if is_allowed and not _bracket_fault(parts[index], depth):
            if not (depth := depth + 1 - parts[index].count(")")):
                yield (first := index + 1)
            continue
        start, here = (line + "".join(parts[:at]).count("\n") for at in (first, index))
        if index + 1 == len(parts) and ")" not in parts[index]:
            break
        cause = _bracket_fault(parts[index], depth) or _tag_fault(parts[index], start)
        raise CollinsError(cause, source, here)
    if first < len(parts):
        raise CollinsError(UNCLOSED, source, line + "".join(parts[:first]).count("\n"))


def _bracket_fault(part: str, depth: int) -> str | None:
    """What no bracketing could have in a node that opens inside `depth` others."""
    pieces = part.split(")", depth + 1)
    if len(pieces) > depth + 1 and (stray := pieces[-1].strip()):
        return f"{quote(stray)} stands outside any tree"
    if len(pieces) == 1 and depth == MAX_TREE_DEPTH:
        return f"the tree is over {MAX_TREE_DEPTH:,} brackets deep"
    if part.startswith(")") and depth > 1:  # (ROOT ()) is how some parsers say that they failed
        return f"() has no word; {UNESCAPED}"
    return None


def _tag_fault(part: str, start: int) -> str:
    """What else is wrong with a node, in a tree from line `start`."""
    label, word, tail = PART.findall(part)[0]
    if not (word or tail):
        return f"the tree that starts on line {start} is missing a ')', or a label"
    if tail.startswith(")") and not word:
        return f"({label[:40]} ) has no word" + f"; {UNESCAPED}" * (not label or " ))" in part)
    return f"the word {quote(tail.lstrip(CLOSING) or word)} has no tag of its own"


def quote(text: str) -> str:
    """The first word or bracket, cut to fit in a message."""
    return repr(re.split(r"[\s()]", text[:40], flags=re.ASCII)[0] or text[:1])
