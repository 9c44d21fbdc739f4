"""A tree in box characters: upright, as NLTK draws it, or sideways if that would not fit."""

import re
import unicodedata
from collections.abc import Sequence

from collins._core.treebank.brackets import Bracket, build_tree
from collins._core.treebank.drawing import DOUBTFUL, is_wide, printable
from collins._core.treebank.interop import to_nltk
from collins._core.treebank.tree import Tree

PADDING, DOUBT = "\0", "\1"
DOUBTED_LABEL = re.compile(rf"(?<![^\s─-╿])([^\s─-╿]+){DOUBT}")
LONGEST_UPRIGHT = 100  # words; NLTK's layout slows sharply with length
MOST_UPRIGHT_PHRASES = 200  # and it recurses once for each level
WIDEST_UPRIGHT = 1000  # characters in a word; NLTK wraps at some limit, which cannot be huge


def draw_text(
    words: Sequence[str],
    tags: Sequence[str],
    brackets: Sequence[Bracket],
    width: int | None,
    confidences: Sequence[float] | None = None,
    dim: bool = False,
) -> str:
    """Lines of box characters, with no final newline.

    A doubtful phrase has a question mark and, with `dim`, a terminal's code for faint text.
    """
    if not words:
        return ""
    words, tags = [_padded(word) for word in words], [printable(tag) for tag in tags]
    if confidences:
        pairs = zip(brackets, confidences, strict=True)
        brackets = [(each[0] + DOUBT * (sure < DOUBTFUL), *each[1:]) for each, sure in pairs]
    tree = build_tree(words, tags, brackets)
    is_small = len(words) <= LONGEST_UPRIGHT and len(brackets) <= MOST_UPRIGHT_PHRASES
    fits = is_small and max(map(len, words)) <= WIDEST_UPRIGHT
    lines = _upright(tree) if fits else []
    if not lines or (width is not None and max(map(len, lines)) > width):
        lines = _sideways(tree)
    text = "\n".join(lines).replace(PADDING, "")
    return DOUBTED_LABEL.sub("\x1b[2m\\1?\x1b[22m", text) if dim else text.replace(DOUBT, "?")


def _padded(word: str) -> str:
    """The word with a character for each column that it fills on a terminal."""
    characters = unicodedata.normalize("NFC", printable(word))
    return "".join(each + PADDING * is_wide(each) for each in characters)


def _upright(tree: Tree) -> list[str]:
    from nltk.tree import TreePrettyPrinter

    text = TreePrettyPrinter(to_nltk(tree)).text(unicodelines=True, maxwidth=WIDEST_UPRIGHT)
    return [line.rstrip() for line in text.rstrip().split("\n")]


def _sideways(tree: Tree) -> list[str]:
    """A line for each word, with the root at the top left."""

    lines, waiting = [], [(tree, "", "")]  # what stands before a node's first line, and its others
    while waiting:
        node, first, rest = waiting.pop()
        if node.word:
            lines.append(f"{first}{node.label} {node.word}")
        indent = rest + " " * len(node.label)
        for index, child in reversed([*enumerate(node.children)]):
            is_last = index == len(node.children) - 1
            lead, branches = (first + node.label, "┬─") if index == 0 else (indent, "├└")
            waiting.append((child, f"{lead} {branches[is_last]} ", f"{indent} {'│ '[is_last]} "))
    return lines
