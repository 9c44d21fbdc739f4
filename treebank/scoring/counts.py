"""Matching the brackets of two trees, and the figures that follow from the counts."""

from collections import Counter
from dataclasses import dataclass
from operator import eq
from typing import NamedTuple

from collins._core.treebank.scoring.spans import FlatTree, Span, count_crossing, flatten
from collins._core.treebank.tree import Tree

PUNCTUATION = frozenset({",", ":", "``", "''", ".", "PU"})  # the last is the Chinese Treebank's
SAME_LABEL = {"PRT": "ADVP"}


def percent(part: float, whole: float) -> float:
    """A share of nothing is 0."""
    return 100 * part / whole if whole else 0.0


class SentenceCounts(NamedTuple):
    """What one sentence adds to a score."""

    matched: int = 0
    gold: int = 0
    test: int = 0
    crossing: int = 0
    words: int = 0
    correct_tags: int = 0
    failed: bool = False


class Match(NamedTuple):
    """Two trees without their punctuation, and what they have in common."""

    gold: FlatTree
    test: FlatTree
    matched: Counter[Span]
    counts: SentenceCounts


def match_brackets(gold: FlatTree, test: FlatTree) -> Match:
    """Compare two trees over the same words. A test tree with no words is a failed parse."""
    failed = not test.words
    counted = [tag not in PUNCTUATION for tag in gold.tags]
    gold, test = gold.keep(counted), test.keep(counted)
    gold_brackets, test_brackets = brackets_in(gold), brackets_in(test)
    matched = Counter(gold_brackets) & Counter(test_brackets)
    counts = SentenceCounts(
        matched=matched.total(),
        gold=len(gold_brackets),
        test=len(test_brackets),
        crossing=count_crossing(gold_brackets, test_brackets),
        words=len(gold.words),
        correct_tags=sum(map(eq, gold.tags, test.tags)),
        failed=failed,
    )
    return Match(gold, test, matched, counts)


def match_spans(match: Match) -> SentenceCounts:
    """The same pair of trees, without their labels."""
    gold, test = (Counter(span[1:] for span in tree.spans()) for tree in match[:2])
    return match.counts._replace(matched=(gold & test).total())


def mean_f1(sentences: list[SentenceCounts]) -> float:
    """Each sentence counts alike. One with no bracket on either side is right, unless it failed."""
    scores = [
        percent(2 * each.matched, each.gold + each.test)
        if each.gold + each.test
        else 100.0 * (not each.failed)
        for each in sentences
    ]
    return sum(scores) / max(len(scores), 1)


def brackets_in(tree: FlatTree) -> list[Span]:
    return [(SAME_LABEL.get(label, label), start, end) for label, start, end in tree.spans()]


@dataclass
class BracketScore:
    """Running totals over sentences."""

    sentences: int = 0
    gold: int = 0
    test: int = 0
    matched: int = 0
    failed: int = 0
    exact: int = 0  # sentences whose brackets all match
    crossing: int = 0
    uncrossed: int = 0  # sentences with no crossing bracket
    barely_crossed: int = 0  # sentences with two or fewer
    words: int = 0
    correct_tags: int = 0

    def add(self, gold: Tree, test: Tree) -> None:
        """Count a pair of trees that have the same words."""
        self.count(match_brackets(flatten(gold), flatten(test)).counts)

    def count(self, counts: SentenceCounts) -> None:
        self.sentences += 1
        self.gold += counts.gold
        self.words += counts.words
        if counts.failed:
            self.failed += 1
            return
        self.test += counts.test
        self.matched += counts.matched
        self.exact += counts.matched == counts.gold == counts.test
        self.crossing += counts.crossing
        self.uncrossed += counts.crossing == 0
        self.barely_crossed += counts.crossing <= 2
        self.correct_tags += counts.correct_tags

    @property
    def recall(self) -> float:
        return percent(self.matched, self.gold)

    @property
    def precision(self) -> float:
        return percent(self.matched, self.test)

    @property
    def f1(self) -> float:
        return percent(2 * self.matched, self.gold + self.test)

    @property
    def exact_match(self) -> float:
        return percent(self.exact, self.sentences)

    @property
    def average_crossing(self) -> float:
        """Over the sentences that have a parse, so that failing does not lower it."""
        return self.crossing / max(self.sentences - self.failed, 1)

    @property
    def no_crossing(self) -> float:
        return percent(self.uncrossed, self.sentences)

    @property
    def two_or_less_crossing(self) -> float:
        return percent(self.barely_crossed, self.sentences)

    @property
    def tag_accuracy(self) -> float:
        return percent(self.correct_tags, self.words)
