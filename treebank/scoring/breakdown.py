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

    def update(self, other: "Tally") -> None:
        for name, counter in vars(other).items():
            getattr(self, name).update(counter)

    def total(self, keys: Sequence[str]) -> BracketScore:
        return BracketScore(
            matched=sum(self.matched[key] for key in keys),
            gold=sum(self.gold[key] for key in keys),
            test=sum(self.test[key] for key in keys),
        )


class Breakdown:
    """Running totals over pairs of trees."""

    def __init__(self, rules: HeadRules, keeps_tallies: bool = False) -> None:
        self._dependencies = DependencyFinder(rules)
        self.sentences: list[SentenceCounts] = []
        self.all = BracketScore()
        self.short = BracketScore()
        self.by_length: dict[int, BracketScore] = defaultdict(BracketScore)  # by a band's start
        self.labels, self.dependencies = Tally(), Tally()
        self.tallies: list[
            tuple[Tally, Tally]
        ] = []  # those two for each sentence, if they are kept
        self._keeps_tallies = keeps_tallies
        self.correct_heads = 0

    def add(self, gold: FlatTree, test: FlatTree) -> None:
        length = len(gold.words)
        gold, test, matched, counts = match_brackets(gold, test)
        self.sentences.append(counts)
        self.all.count(counts)
        if length <= SHORT:
            self.short.count(counts)
        self.by_length[min((length - 1) // BAND * BAND, LONGEST_BAND) + 1].count(counts)
        found = [label for label, _, _ in matched.elements()]
        written = (Counter(map(SAME_LABEL.get, each.labels, each.labels)) for each in (gold, test))
        labels, dependencies = Tally(Counter(found), *written), self._dependencies_of(gold, test)
        self.labels.update(labels)
        self.dependencies.update(dependencies)
        if self._keeps_tallies:
            self.tallies.append((labels, dependencies))

    def _dependencies_of(self, gold: FlatTree, test: FlatTree) -> Tally:
        expected, found = self._dependencies(gold), self._dependencies(test)
        pairs = list(zip(expected, found, strict=False))  # none, for a failed parse
        self.correct_heads += sum(one[0] == other[0] for one, other in pairs)
        matched = [one for one, other in pairs if one == other]
        return Tally(*(Counter([kind for _, kind in each]) for each in (matched, expected, found)))


def band_name(start: int) -> str:
    return f"{start}+" if start > LONGEST_BAND else f"{start}-{start + BAND - 1}"
