"""Matching discontinuous phrases, each as a label and a set of words. Punctuation is left out."""

from collections import Counter
from itertools import accumulate
from typing import NamedTuple

from collins._core.treebank.clean import bare_label, is_constituent
from collins._core.treebank.discontinuous.trees import (
    is_punctuation,
    leaves_in_order,
    position_of,
    runs_in,
    word_of,
)
from collins._core.treebank.scoring.counts import SAME_LABEL, SentenceCounts
from collins._core.treebank.scoring.pairs import Entry, align
from collins._core.treebank.tree import TOP, Tree

Phrase = tuple[str, frozenset[int]]

# Whatever their tags, as in disco-dop's proper.prm.
PUNCTUATION_WORDS = frozenset([*".,:;'`\"-()/&$!?«»", "``", "''", "!!!", "??", "???", "..", "..."])


class GapMatch(NamedTuple):
    length: int  # with its punctuation
    gold: Counter[Phrase]
    test: Counter[Phrase]
    counts: SentenceCounts


def has_gap(phrase: Phrase) -> bool:
    return len(runs_in(phrase[1])) > 1


def matches(golds: list[Entry], tests: list[Entry], marks: frozenset[str]) -> list[GapMatch]:
    """One for each gold tree that has words. `marks` are more tags of punctuation."""
    trees = ([each.whole or Tree(TOP) for each in pair] for pair in align(golds, tests))
    return [_match(gold, test, marks) for gold, test in trees]


def _match(gold: Tree, test: Tree, marks: frozenset[str]) -> GapMatch:
    tags, found_tags = ([leaf.label for leaf in leaves_in_order(tree)] for tree in (gold, test))
    counted = [
        not (
            is_punctuation(leaf.label) or leaf.label in marks or word_of(leaf) in PUNCTUATION_WORDS
        )
        for leaf in leaves_in_order(gold)
    ]
    expected, found = _phrases(gold, counted), _phrases(test, counted)
    crossing = sum(
        times
        * any(words & other and not (words <= other or other <= words) for _, other in expected)
        for (_, words), times in found.items()
    )
    right_tags = sum(
        counts and one == other
        for counts, one, other in zip(counted, tags, found_tags, strict=False)
    )
    totals = (expected & found).total(), expected.total(), found.total()
    return GapMatch(
        len(tags),
        expected,
        found,
        SentenceCounts(*totals, crossing, sum(counted), right_tags, not found_tags),
    )


def _phrases(tree: Tree, counted: list[bool]) -> Counter[Phrase]:
    """Words are numbered as if there were no punctuation, so that a comma makes no gap."""
    numbers, phrases = list(accumulate(counted)), Counter[Phrase]()

    def words_under(node: Tree, parts: list[frozenset[int]]) -> frozenset[int]:
        if node.word:
            return frozenset([numbers[position_of(node)]] * counted[position_of(node)])
        label, words = bare_label(node.label), frozenset[int]().union(*parts)
        if words and is_constituent(label):
            phrases[SAME_LABEL.get(label, label), words] += 1
        return words

    tree.fold(words_under)
    return phrases
