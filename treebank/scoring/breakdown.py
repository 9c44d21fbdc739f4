"""A score taken apart by label, by sentence length and by type of dependency."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from collins._core.treebank.heads import HeadRules
from collins._core.treebank.scoring.counts import (
    SAME_LABEL,
    BracketScore,
    SentenceCounts,
    match_brackets,
)
from collins._core.treebank.scoring.dependencies import DependencyFinder
from collins._core.treebank.scoring.spans import FlatTree

SHORT = 40  # words, punctuation included
BAND = 10  # the width of a row of the table by length
LONGEST_BAND = 60  # longer sentences share the last row


@dataclass
class Tally:
    """For each label or type, how often it is in the gold trees, in the parses, and in both."""

    matched: Counter[str] = field(default_factory=Counter)
    gold: Counter[str] = field(default_factory=Counter)
    test: Counter[str] = field(default_factory=Counter)

    def commonest_first(self) -> list[str]:
        return sorted(self.gold | self.test, key=lambda k: (-self.gold[k], -self.test[k], k))

    def total(self, keys: Sequence[str]) -> BracketScore:
        return BracketScore(
            matched=sum(self.matched[key] for key in keys),
            gold=sum(self.gold[key] for key in keys),
            test=sum(self.test[key] for key in keys),
        )


class Breakdown:
    """Running totals over pairs of trees."""

    def __init__(self, rules: HeadRules) -> None:
        self._dependencies = DependencyFinder(rules)
        self.sentences: list[SentenceCounts] = []
        self.all = BracketScore()
        self.short = BracketScore()
        self.by_length: dict[int, BracketScore] = defaultdict(BracketScore)  # by a band's start
        self.labels = Tally()
        self.dependencies = Tally()
        self.correct_heads = 0

    def add(self, gold: FlatTree, test: FlatTree) -> None:
        length = len(gold.words)
        gold, test, matched, counts = match_brackets(gold, test)
        self.sentences.append(counts)
        self.all.count(counts)
        if length <= SHORT:
            self.short.count(counts)
        self.by_length[min((length - 1) // BAND * BAND, LONGEST_BAND) + 1].count(counts)
        self.labels.gold.update(map(SAME_LABEL.get, gold.labels, gold.labels))
        self.labels.test.update(map(SAME_LABEL.get, test.labels, test.labels))
        self.labels.matched.update([label for label, _, _ in matched.elements()])
        self._add_dependencies(gold, test)

    def _add_dependencies(self, gold: FlatTree, test: FlatTree) -> None:
        expected, found = self._dependencies(gold), self._dependencies(test)
        pairs = list(zip(expected, found, strict=False))  # none, for a failed parse
        self.correct_heads += sum(one[0] == other[0] for one, other in pairs)
        self.dependencies.gold.update([kind for _, kind in expected])
        self.dependencies.test.update([kind for _, kind in found])
        self.dependencies.matched.update([one[1] for one, other in pairs if one == other])


def band_name(start: int) -> str:
    return f"{start}+" if start > LONGEST_BAND else f"{start}-{start + BAND - 1}"
