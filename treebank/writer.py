"""Writing trees as Penn bracketing that reads back, here and in NLTK."""

import re
from collections.abc import Sequence

from collins._core.treebank.brackets import Bracket
from collins._core.treebank.tree import TOP, Tree

UNSAFE = re.compile(r"[()\s]|\\\Z")
LABEL = re.compile(r"[^\s()\ud800-\udfff]+", re.ASCII)  # what a tree can be written with
NEEDS_CARE = re.compile(r"[()\s\\]")
# NLTK reads "\)" as an escaped bracket, and EVALB allows no space before ")".
BACKSLASH = "-BSL-"
NAMES = {"(": "-LRB-", ")": "-RRB-", "\\": BACKSLASH}


def escape(text: str) -> str:
    """Spell a word or label as one atom: brackets and a last backslash by name, spaces as "_"."""
    return UNSAFE.sub(lambda match: NAMES.get(match[0], "_"), text)


def escaped(texts: Sequence[str]) -> Sequence[str]:
    return [*map(escape, texts)] if NEEDS_CARE.search("".join(texts)) else texts


def format_leaf(word: str, tag: str) -> str:
    return f"({escape(tag)} {escape(word)})"


def format_tree(tree: Tree) -> str:
    """The tree on one line."""

    def combine(node: Tree, children: list[str]) -> str:
        if node.word:
            return format_leaf(node.word, node.label)
        return f"({escape(node.label)} {' '.join(children)})"

    return tree.fold(combine)


def format_brackets(words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]) -> str:
    """What `format_tree` gives for these brackets' tree, without building it; "" for no words."""
    pieces = [f"({tag} {word})" for word, tag in zip(escaped(words), escaped(tags), strict=True)]
    for label, start, end, _ in reversed(brackets):
        pieces[start] = f"({label} {pieces[start]}"
        pieces[end - 1] += ")"
    return f"({TOP} {' '.join(pieces)})" if pieces else ""
