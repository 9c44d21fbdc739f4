"""Rewriting a few silver trees as people type: in lower case, in capitals, or as headlines.

The text is mostly edited prose, from which a parser learns to trust capitals and full stops.
"""

import random
from collections.abc import Iterable, Iterator

from collins._core.treebank.tree import Tree

SHORT = 14  # words; longer sentences are seldom written in these ways
ARTICLES = frozenset({"a", "an", "the"})
LOWER_IN_TITLES = frozenset({"IN", "TO", "CC", "POS", "RP"})


def restyled(trees: Iterable[Tree]) -> Iterator[Tree]:
    chance = random.Random(0)
    styles, shares = (as_written, as_chat, as_shouted, as_headline), (90, 5, 2, 3)
    for tree in trees:
        yield chance.choices(styles, shares)[0](tree) if len(tree.leaves()) <= SHORT else tree


def as_written(tree: Tree) -> Tree:
    return tree


def as_chat(tree: Tree) -> Tree:
    tree = _without(tree, [leaf for leaf in tree.leaves()[-1:] if leaf.label == "."])
    for leaf in tree.leaves():
        leaf.word = leaf.word if leaf.word.startswith("-") else leaf.word.lower()  # as -LRB- does
    return tree


def as_shouted(tree: Tree) -> Tree:
    for leaf in tree.leaves():
        leaf.word = leaf.word.upper()
    return tree


def as_headline(tree: Tree) -> Tree:
    tree = _without(tree, [leaf for leaf in tree.leaves() if leaf.word.lower() in (*ARTICLES, ".")])
    for index, leaf in enumerate(tree.leaves()):
        if index == 0 or (leaf.label not in LOWER_IN_TITLES and leaf.word.lower() != "n't"):
            leaf.word = leaf.word[0].upper() + leaf.word[1:]
    return tree


def _without(tree: Tree, leaves: list[Tree]) -> Tree:
    """A phrase keeps the leaves that are all it has."""
    unwanted = set(map(id, leaves))
    for node in tree.nodes():
        node.children = [
            each for each in node.children if id(each) not in unwanted
        ] or node.children
    return tree
