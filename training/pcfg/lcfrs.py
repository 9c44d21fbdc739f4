"""Reading the rules of an LCFRS off discontinuous trees. A symbol with two strings ends in ^2."""

from collections import Counter
from itertools import count
from typing import NamedTuple

from collins._core.training.pcfg.counting import ANCESTOR, add_unseen_words, is_needless, markovized
from collins._core.treebank.discontinuous.trees import (
    in_order,
    is_punctuation,
    leaves_in_order,
    position_of,
    runs_in,
    word_of,
)
from collins._core.treebank.tree import Tree

Yield = tuple[
    tuple[int, ...], ...
]  # for each of a parent's strings, the children that it is made of


class GapCounts(NamedTuple):
    phrases: Counter[tuple[str, tuple[str, ...], Yield]]
    words: Counter[tuple[str, str]]
    loose: list[str]  # the punctuation tags that mostly hang from the root


def count_gap_rules(trees: list[Tree], vertical: int, horizontal: int | None) -> GapCounts:
    """Loose punctuation is left out of the phrases, or every comma would make a gap."""
    words = Counter((leaf.label, word_of(leaf)) for tree in trees for leaf in tree.leaves())
    tags = Counter(tag for tag, _ in words.elements())
    at_root = Counter(node.label for tree in trees for node in tree.children if node.word)
    loose = sorted(tag for tag in tags if is_punctuation(tag) and 2 * at_root[tag] > tags[tag])
    counts = GapCounts(Counter(), words, loose)
    for tree in trees:
        if kept := _without(tree, loose):
            _count(markovized(kept, vertical, horizontal), counts)
    add_unseen_words(words)
    return counts


def _without(tree: Tree, tags: list[str]) -> Tree | None:
    positions = count()
    numbers = {
        id(leaf): next(positions) for leaf in leaves_in_order(tree) if leaf.label not in tags
    }

    def kept(node: Tree, children: list[Tree | None]) -> Tree | None:
        if id(node) in numbers:
            return Tree(node.label, [], f"{numbers[id(node)]}=")
        return Tree(node.label, [*filter(None, children)]) if any(children) else None

    smaller = tree.fold(kept)
    return smaller and in_order(smaller)


def _count(tree: Tree, counts: GapCounts) -> None:
    def read(node: Tree, children: list[tuple[str, frozenset[int]]]) -> tuple[str, frozenset[int]]:
        if node.word:
            return node.label, frozenset([position_of(node)])
        if is_needless(node):
            return children[0]
        words = frozenset[int]().union(*(each for _, each in children))
        pieces = sorted(
            (start, child) for child, (_, each) in enumerate(children) for start, _ in runs_in(each)
        )
        strings = tuple(
            tuple(child for at, child in pieces if start <= at < end)
            for start, end in runs_in(words)
        )
        symbol = node.label + f"{ANCESTOR}{len(strings)}" * (len(strings) > 1)
        counts.phrases[symbol, tuple(name for name, _ in children), strings] += 1
        return symbol, words

    tree.fold(read)
