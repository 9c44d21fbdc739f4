"""Removing the annotation that a parser does not predict."""

import re
from functools import lru_cache

from collins._core.treebank.tree import TOP, Tree

EMPTY_TAG = "-NONE-"
MARK = "@"  # begins the label of a node that binarising added
ROOT_LABELS = frozenset({"", TOP, "ROOT", "S1", "VROOT"})
# A category and its functions. In R-SIMPX the one letter is a prefix, and no category.
LABEL_PARTS = re.compile(r"((?:[^SX]-(?=[A-Z]{5})|.?)[^-=|;\[]*)([^|;\[]*)", re.DOTALL)


@lru_cache(maxsize=4096)
def bare_label(label: str) -> str:
    """NP-SBJ-1, NP=2, NP|PP, NP;*SBJ* and NP[case=nom] are all NP."""
    return LABEL_PARTS.findall(label)[0][0]


@lru_cache(maxsize=4096)
def functions_in(label: str) -> tuple[str, ...]:
    """PP-LOC-CLR=2 has LOC and CLR. Numbers are indices, and no functions."""
    parts = re.split(r"[-=]", LABEL_PARTS.findall(label)[0][1])
    return tuple(dict.fromkeys(part for part in parts if part[:1].isalpha()))


@lru_cache(maxsize=4096)
def is_constituent(label: str) -> bool:
    """Whether a phrase is scored: a root is not, nor a node that binarising added."""
    return bare_label(label) not in ROOT_LABELS and not label.startswith(MARK)


def clean(tree: Tree, whole_labels: bool = False) -> Tree:
    """The tree under one TOP, without function tags, empty elements or the nodes they empty.

    A tree with no words becomes a TOP with no children. With `whole_labels`, phrases keep theirs.
    """
    tops = tree.fold(_kept_whole if whole_labels else _kept)
    while len(tops) == 1 and not tops[0].word and bare_label(tops[0].label) in ROOT_LABELS:
        tops = tops[0].children
    return Tree(TOP, tops)


def _kept(node: Tree, kept_children: list[list[Tree]]) -> list[Tree]:
    if node.word:
        return [] if node.label == EMPTY_TAG else [node]
    children = [child for kept in kept_children for child in kept]
    return [Tree(bare_label(node.label), children)] if children else []


def _kept_whole(node: Tree, kept_children: list[list[Tree]]) -> list[Tree]:
    kept = _kept(node, kept_children)
    for each in kept:
        each.label = node.label
    return kept
