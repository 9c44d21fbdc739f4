"""Reading Model 1 as a person would: a decision's back-off levels, and all that it might choose."""

from typing import NamedTuple

import numpy as np

from collins._core.base.compiled import kernel
from collins._core.training.model1.probabilities import Counts, Factor
from collins._core.training.model1.smoothing import Distribution, counts_by_level, estimate


class Level(NamedTuple):
    """From the first level on, p = weight · estimate + (1 - weight) · p of the levels before."""

    context: dict[str, str | bool]
    count: int  # type: ignore[assignment]  # n, how often the context was seen
    distinct: int  # u, with how many outcomes
    estimate: float  # c / n, the share of those times with this outcome
    weight: float  # n / (n + K·u)


def levels_of(counts: Counts, factor: Factor, names: dict[str, str | bool]) -> list[Level]:
    """The uniform level, and then ever more specific ones. `names` spells out the event."""
    distribution, context, outcome, size, fields = factor
    found = np.zeros((len(context), 3), np.int64)
    _count_levels(counts, distribution, np.array(context, np.int64), outcome, found)
    levels, smoothing = [Level({}, 0, size, 1 / size, 1.0)], distribution.first_smoothing
    for added, (n, u, c) in zip(fields.split(";"), found.tolist(), strict=False):
        seen = levels[-1].context | {name: names[name] for name in added.split() if name in names}
        levels.append(Level(seen, n, u, c / max(n, 1), n / (n + smoothing * max(u, 1))))
        smoothing = float(counts.smoothing[0])
    return levels


def label_probabilities(counts: Counts, factor: Factor) -> np.ndarray:
    """Of every label, in the factor's context."""
    found = np.empty(factor.size)
    _estimate_all(counts, factor.distribution, np.array(factor.context, np.int64), found)
    return found


@kernel
def _count_levels(
    counts: Counts, distribution: Distribution, context: np.ndarray, outcome: int, found: np.ndarray
) -> None:
    counts_by_level(counts.table, distribution, context, outcome, found)


@kernel
def _estimate_all(
    counts: Counts, distribution: Distribution, context: np.ndarray, found: np.ndarray
) -> None:
    size = len(found)
    for outcome in range(size):
        found[outcome] = estimate(
            counts.table, counts.smoothing[0], distribution, context, outcome, size
        )
