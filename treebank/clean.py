"""Removing the annotation that a parser does not predict."""

import re
from functools import lru_cache

from treebank.tree import TOP, Tree

EMPTY_TAG = "-NONE-"
ROOT_LABELS = frozenset({"", TOP, "ROOT", "S1", "VROOT"})


@lru_cache(maxsize=4096)
def bare_label(label: str) -> str:
    """NP-SBJ-1, NP=2 and NP|PP are all NP."""
    return label[:1] + re.split(r"[-=|]", label[1:])[0]


def clean(tree: Tree) -> Tree:
    """The tree under one TOP, without function tags, empty elements or the nodes they empty.

    A tree with no words becomes a TOP with no children.
    """
    tops = tree.fold(_kept)
    while len(tops) == 1 and not tops[0].word and tops[0].label in ROOT_LABELS:
        tops = tops[0].children
    return Tree(TOP, tops)


def _kept(node: Tree, kept_children: list[list[Tree]]) -> list[Tree]:
    if node.word:
        return [] if node.label == EMPTY_TAG else [node]
    children = [child for kept in kept_children for child in kept]
    return [Tree(bare_label(node.label), children)] if children else []
