"""One with gaps is a `Tree` whose words carry their positions: (VP (VB 0=is) (JJ 2=rich))."""

import re
from dataclasses import dataclass, field

from collins._core.treebank.scoring.counts import PUNCTUATION
from collins._core.treebank.tree import Tree

NO_VALUE = "--"
# Alpino's, NEGRA's and TIGER's, Lassy's, the Universal one, and the Penn Treebank's.
PUNCTUATION_TAG = re.compile(r"punct|PUNCT?|\$(?:[,.(\[]|\*LRB\*|-LRB-)|(?i:let)(?:\(\)|\[\])?")


@dataclass(slots=True, eq=False)
class Annotated(Tree):
    """With the export format's other columns, which play no part in parsing."""

    lemma: str | None = field(default=None)
    morphology: str = NO_VALUE
    edge: str = NO_VALUE


def is_punctuation(tag: str) -> bool:
    return tag in PUNCTUATION or bool(PUNCTUATION_TAG.fullmatch(tag))


def position_of(leaf: Tree) -> int:
    return int(leaf.word.partition("=")[0])


def word_of(leaf: Tree) -> str:
    return leaf.word.partition("=")[2]


def leaves_in_order(tree: Tree) -> list[Tree]:
    return sorted(tree.leaves(), key=position_of)


def in_order(tree: Tree) -> Tree:
    """The tree itself, with each phrase's children put in the order of their first words."""

    def first_word(node: Tree, firsts: list[int]) -> int:
        node.children = [
            node.children[at] for at in sorted(range(len(firsts)), key=firsts.__getitem__)
        ]
        return position_of(node) if node.word else min(firsts, default=0)

    tree.fold(first_word)
    return tree


def runs_in(positions: frozenset[int]) -> list[tuple[int, int]]:
    """The ranges of neighbouring positions, in order."""
    starts = sorted(at for at in positions if at - 1 not in positions)
    return list(
        zip(starts, sorted(at + 1 for at in positions if at + 1 not in positions), strict=True)
    )
