"""Brackets that Penn trees leave out: those inside a flat phrase."""

from collections.abc import Sequence
from itertools import groupby

from collins._core.treebank.brackets import Bracket
from collins._core.treebank.clean import bare_label
from collins._core.treebank.tree import Tree

FLAT = frozenset({"NP", "NML", "NX", "ADJP", "ADVP", "WHNP"})
CONJUNCTIONS = frozenset({"CC", "CONJP"})
SMALL_PHRASES = frozenset({"NML", "ADJP", "QP"})
MODIFIERS = ("JJ", "VBN", "ADJP", "CD", "PRP$")
WIDEST = 50  # children; the tables compare sisters, so their time grows as the square of this


def may_need_groups(tags: Sequence[str], brackets: Sequence[Bracket]) -> bool:
    """False only if the two functions below would change nothing."""
    joints = [at for at, tag in enumerate(tags) if tag in ("CC", "SYM")]
    joints += [start for label, start, _, _ in brackets if label == "CONJP"]
    return len(tags) > WIDEST or any(
        start < at < end and bare_label(label) in FLAT
        for at in joints
        for label, start, end, _ in brackets
    )


def divide_wide_phrases(tree: Tree) -> None:
    for node in tree.bottom_up():
        while len(children := node.children) > WIDEST:
            parts = (children[at : at + WIDEST] for at in range(0, len(children), WIDEST))
            node.children = [Tree(bare_label(node.label), part) for part in parts]


def group_conjuncts(tree: Tree) -> None:
    for node in tree.bottom_up():
        if bare_label(node.label) in FLAT and any(map(_joins, node.children[1:-1])):
            _group_modifiers(node)
        if bare_label(node.label) in FLAT and any(map(_joins, node.children[1:-1])):
            _group_between_conjunctions(node)


def _joins(node: Tree) -> bool:
    return node.label in CONJUNCTIONS or (node.label, node.word) == ("SYM", "/")


def _group_modifiers(phrase: Tree) -> None:
    """a red and white flag -> a (red and white) flag"""
    children = phrase.children
    for at in range(len(children) - 3, 0, -1) if phrase.label.startswith("N") else ():
        if at + 2 < len(children) and _joins(children[at]):
            start = at - 1 - (at > 1 and children[at - 1].label == ",")
            if all(children[each].label.startswith(MODIFIERS) for each in (start, at + 1)):
                while start > 1 and children[start - 1].label == ",":
                    start -= 2
                children[start : at + 2] = [Tree("ADJP", children[start : at + 2])]


def _group_between_conjunctions(phrase: Tree) -> None:
    """the cook and her son -> (the cook) and (her son)"""

    def is_part(node: Tree) -> bool:
        is_small = bool(node.word) or node.label in SMALL_PHRASES
        return is_small and not _joins(node) and node.label not in (",", ":", ".", "POS")

    runs = [(wanted, [*run]) for wanted, run in groupby(phrase.children, is_part)]
    phrase.children = []
    for wanted, run in runs:
        phrase.children += [Tree(bare_label(phrase.label), run)] if wanted and run[1:] else run
