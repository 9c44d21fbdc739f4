"""The figures that a score is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from collins._core.treebank.scoring.breakdown import Breakdown, Tally
from collins._core.treebank.scoring.counts import BracketScore, SentenceCounts, percent
from collins._core.treebank.scoring.dependencies import GROUPS, types_in_group
from collins._core.treebank.scoring.significance import (
    Interval,
    difference_interval,
    difference_intervals,
    paired_p_value,
)


@dataclass(frozen=True)
class Accuracy:
    """How well one kind of bracket or dependency was found. Shares are percentages."""

    matched: int
    gold: int
    test: int
    recall: float
    precision: float
    f1: float


@dataclass(frozen=True)
class Summary(Accuracy):
    """The figures for a set of sentences."""

    sentences: int
    failed: int
    exact_match: float
    average_crossing: float
    no_crossing: float
    two_or_less_crossing: float
    tag_accuracy: float


@dataclass(frozen=True)
class Gap:
    """How two systems differ on one kind of bracket or dependency."""

    gold: int
    f1: float
    other_f1: float
    difference: float
    interval: Interval | None


@dataclass(frozen=True)
class Comparison:
    """The scored parses against another system's."""

    other: Summary
    difference: float  # F1, less the other's
    interval: Interval | None
    p_value: float
    by_label: dict[str, Gap] = field(default_factory=dict)
    by_dependency_group: dict[str, Gap] = field(default_factory=dict)


def summary_of(totals: BracketScore) -> Summary:
    return Summary(*(getattr(totals, each.name) for each in fields(Summary)))


def total_of(sentences: list[SentenceCounts]) -> BracketScore:
    totals = BracketScore()
    for counts in sentences:
        totals.count(counts)
    return totals


def comparison_of(
    ours: list[SentenceCounts], others: list[SentenceCounts], seed: int
) -> Comparison:
    other = total_of(others)
    interval, p_value = difference_interval(ours, others, seed), paired_p_value(ours, others, seed)
    return Comparison(summary_of(other), total_of(ours).f1 - other.f1, interval, p_value)


def full_comparison(ours: Breakdown, others: Breakdown, seed: int) -> Comparison:
    """With the gap for each label, and for each group of dependencies."""
    labels = dict.fromkeys(ours.labels.commonest_first() + others.labels.commonest_first())
    types = [*(ours.dependencies.gold | ours.dependencies.test | others.dependencies.test)]
    kinds = (
        {each: [each] for each in labels},
        {name: types_in_group(name, types) for name in GROUPS},
    )
    by_label, by_group = (
        _gaps(
            keys, [each[at] for each in ours.tallies], [each[at] for each in others.tallies], seed
        )
        for at, keys in enumerate(kinds)
    )
    whole = comparison_of(ours.sentences, others.sentences, seed)
    return replace(whole, by_label=by_label, by_dependency_group=by_group)


def _gaps(
    kinds: dict[str, list[str]], ours: list[Tally], others: list[Tally], seed: int
) -> dict[str, Gap]:
    if not kinds:
        return {}
    counts = [_counts(tallies, [*kinds.values()]) for tallies in (ours, others)]
    fractions = [each @ np.array([[2, 0], [0, 1], [0, 1]]) for each in counts]
    intervals, gaps = difference_intervals(fractions[0], fractions[1], seed), {}
    for at, name in enumerate(kinds):
        (matched, gold, test), other = (map(int, each[:, at].sum(axis=0)) for each in counts)
        f1, other_f1 = percent(2 * matched, gold + test), percent(2 * next(other), sum(other))
        gaps[name] = Gap(gold, f1, other_f1, f1 - other_f1, intervals[at])
    return gaps


def _counts(tallies: list[Tally], kinds: Sequence[list[str]]) -> np.ndarray:
    """[sentence, kind] matched, gold and test. A kind is a list of keys."""
    rows = {key: row for row, key in enumerate({key for keys in kinds for key in keys})}
    members = np.zeros((len(rows), len(kinds)))
    for column, keys in enumerate(kinds):
        members[[rows[key] for key in keys], column] = 1
    counts = np.zeros((len(tallies), len(kinds), 3))
    for sentence, tally in enumerate(tallies):
        for side, counter in enumerate((tally.matched, tally.gold, tally.test)):
            found = [rows[key] for key in counter.elements() if key in rows]
            counts[sentence, :, side] = members[found].sum(axis=0)
    return counts


def accuracy_of(tally: Tally, keys: list[str]) -> Accuracy:
    totals = tally.total(keys)
    return Accuracy(*(getattr(totals, each.name) for each in fields(Accuracy)))


def table_of(tally: Tally) -> dict[str, Accuracy]:
    return {key: accuracy_of(tally, [key]) for key in tally.commonest_first()}
