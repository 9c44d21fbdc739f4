"""How far F1 can be trusted. Sentences are the independent units, and every draw is seeded.

F1 = 2 matched / (gold + test), so a sentence is two numbers: its numerator and its denominator.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import stats

from collins._core.treebank.scoring.counts import SentenceCounts

CONFIDENCE = 0.95
RESAMPLES = 1999
SHUFFLES = 9999
BATCH_CELLS = 1 << 20  # how many draws to hold in memory at once

Interval = tuple[float, float]


def f1_interval(sentences: Sequence[SentenceCounts], seed: int) -> Interval | None:
    """The percentile bootstrap interval of F1; None for fewer than two sentences."""
    return _bootstrap(_fractions(sentences)[:, None], _f1, seed)[0]


def difference_interval(
    first: Sequence[SentenceCounts], second: Sequence[SentenceCounts], seed: int
) -> Interval | None:
    """The same for the first system's F1 less the second's, drawing the same sentences for both."""
    return difference_intervals(_fractions(first)[:, None], _fractions(second)[:, None], seed)[0]


def difference_intervals(first: np.ndarray, second: np.ndarray, seed: int) -> list[Interval | None]:
    """One for each kind of phrase, from two arrays of [sentence, kind] fractions."""
    columns = np.concatenate([first, second], axis=-1)
    return _bootstrap(columns, lambda sums: _f1(sums[..., :2]) - _f1(sums[..., 2:]), seed)


def paired_p_value(
    first: Sequence[SentenceCounts], second: Sequence[SentenceCounts], seed: int
) -> float:
    """The chance of a gap in F1 this wide if each sentence's two parses were dealt at random."""
    ours, theirs = _fractions(first), _fractions(second)
    our_sums, their_sums = ours.sum(axis=0), theirs.sum(axis=0)
    changes = (theirs - ours)[(ours != theirs).any(axis=1)]  # swapping equal scores does nothing
    if not len(changes):
        return 1.0

    def gap(swapped: np.ndarray, axis: int) -> np.ndarray:
        moved = np.moveaxis(swapped, axis, -1) @ changes
        return abs(_f1(our_sums + moved) - _f1(their_sums - moved))

    random = np.random.default_rng(seed)
    result = stats.monte_carlo_test(
        np.zeros(len(changes)),  # what was observed: nothing swapped
        lambda size: np.asarray(random.integers(2, size=size, dtype=bool), dtype=float),
        gap,
        vectorized=True,
        n_resamples=SHUFFLES,
        batch=1 + BATCH_CELLS // len(changes),
        alternative="greater",
    )
    return float(result.pvalue)


def _fractions(sentences: Sequence[SentenceCounts]) -> np.ndarray:
    """Shape (sentences, 2)."""
    rows = [(2 * each.matched, each.gold + each.test) for each in sentences]
    return np.array(rows, dtype=float).reshape(-1, 2)


def _f1(sums: np.ndarray) -> np.ndarray:
    return 100 * sums[..., 0] / np.maximum(sums[..., 1], 1)


def _bootstrap(
    columns: np.ndarray, statistic: Callable[[np.ndarray], np.ndarray], seed: int
) -> list[Interval | None]:
    """For each kind in columns[sentence, kind], the interval of a statistic of its sums."""
    if len(columns) < 2:
        return [None] * columns.shape[1]

    def of_draws(drawn: np.ndarray, axis: int) -> np.ndarray:
        times = np.apply_along_axis(np.bincount, axis, drawn, minlength=len(columns))
        return statistic(np.tensordot(times, columns, 1)).T

    result = stats.bootstrap(
        (np.arange(len(columns)),),
        of_draws,
        vectorized=True,
        n_resamples=RESAMPLES,
        batch=1 + BATCH_CELLS // len(columns),
        confidence_level=CONFIDENCE,
        method="percentile",
        random_state=np.random.default_rng(seed),
    )
    return [*zip(*(ends.tolist() for ends in result.confidence_interval), strict=True)]
