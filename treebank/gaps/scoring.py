"""Matching discontinuous phrases, each as a label and a set of words. Punctuation is left out."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, zip_longest
from typing import NamedTuple

from treebank.clean import bare_label
from treebank.errors import CollinsError
from treebank.gaps.trees import PUNCTUATION_TAGS, leaves_in_order, position_of, runs_in, word_of
from treebank.reading.reader import Located
from treebank.scoring.counts import Counts
from treebank.scoring.pairs import spelling
from treebank.tree import Tree

Phrase = tuple[str, frozenset[int]]


class GapMatch(NamedTuple):
    length: int  # with its punctuation
    gold: Counter[Phrase]
    test: Counter[Phrase]
    counts: Counts


def has_gap(phrase: Phrase) -> bool:
    return len(runs_in(phrase[1])) > 1


def matches(golds: list[Located], tests: list[Located]) -> Iterator[GapMatch]:
    """One for each gold tree that has words."""
    for number, (gold, test) in enumerate(zip_longest(golds, tests), 1):
        if not (gold and test):
            counts = f"{len(golds)} gold trees, {len(tests)} parses"
            cause = f"sentence {number} is on one side only ({counts})"
            raise CollinsError(cause, *(gold or test)[1:])
        expected, found = (
            [spelling(word_of(leaf)) for leaf in leaves_in_order(each.tree)]
            for each in (gold, test)
        )
        if found and found != expected:
            at = next(
                at
                for at, (one, other) in enumerate(zip_longest(expected, found), 1)
                if one != other
            )
            raise CollinsError(
                f"sentence {number} differs from {gold.source}:{gold.line} at word {at}", *test[1:]
            )
        if expected:
            yield _match(gold.tree, test.tree)


def _match(gold: Tree, test: Tree) -> GapMatch:
    tags, found_tags = ([leaf.label for leaf in leaves_in_order(tree)] for tree in (gold, test))
    counted = [tag not in PUNCTUATION_TAGS for tag in tags]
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
        Counts(*totals, crossing, sum(counted), right_tags, not found_tags),
    )


def _phrases(tree: Tree, counted: list[bool]) -> Counter[Phrase]:
    """Words are numbered as if there were no punctuation, so that a comma makes no gap."""
    numbers, phrases = list(accumulate(counted)), Counter[Phrase]()

    def words_under(node: Tree, parts: list[frozenset[int]]) -> frozenset[int]:
        if node.word:
            return frozenset([numbers[position_of(node)]] * counted[position_of(node)])
        if (words := frozenset[int]().union(*parts)) and node is not tree:
            phrases[bare_label(node.label), words] += 1
        return words

    tree.fold(words_under)
    return phrases
