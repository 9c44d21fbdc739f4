"""The figures that a score is made of."""

from dataclasses import dataclass, fields

from collins._core.treebank.scoring.breakdown import Tally
from collins._core.treebank.scoring.counts import BracketScore, SentenceCounts
from collins._core.treebank.scoring.significance import (
    Interval,
    difference_interval,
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
class Comparison:
    """The scored parses against another system's."""

    other: Summary
    difference: float  # F1, less the other's
    interval: Interval | None
    p_value: float


def summary_of(totals: BracketScore) -> Summary:
    return Summary(*(getattr(totals, field.name) for field in fields(Summary)))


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


def accuracy_of(tally: Tally, keys: list[str]) -> Accuracy:
    totals = tally.total(keys)
    return Accuracy(*(getattr(totals, field.name) for field in fields(Accuracy)))


def table_of(tally: Tally) -> dict[str, Accuracy]:
    return {key: accuracy_of(tally, [key]) for key in tally.commonest_first()}
