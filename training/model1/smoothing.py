"""Counts of outcomes in nested contexts, and the back-off estimate that they give.

A context is a tuple of integers, and each longer prefix of it is a more specific level. All levels
of all distributions share one hash table, keyed by 64-bit fingerprints.
"""

from typing import NamedTuple

import numpy as np

from collins._core.base.compiled import Record, inline, subroutine
from collins._core.base.compiled.memory import prefetch

# For a context, `count` is n and `distinct` is u. For an outcome in a context, `count` is c.
ENTRY = np.dtype([("key", "i8"), ("count", "u4"), ("distinct", "u4")], align=True)
FLOOR = 1e-12
Context = tuple[int, ...] | np.ndarray
GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


class Distribution(NamedTuple):
    seed: int  # keeps its fingerprints apart from those of other distributions
    first_smoothing: float  # k at the least specific level; at the others it is the model's


@inline
def fingerprint(key: int, value: int) -> int:
    """Extend a fingerprint by one value."""
    mixed = np.uint64(key ^ value) * GOLDEN_RATIO  # unsigned: LLVM assumes no signed overflow
    return np.int64(mixed ^ (mixed >> np.uint64(32)))  # type: ignore[return-value]


@inline
def _entry(table: np.ndarray, key: int) -> Record:
    """The entry with this key, or the empty one in which it belongs."""
    mask = len(table) - 1
    slot = key & mask
    while table[slot].key != key and table[slot].count != 0:
        slot = (slot + 1) & mask
    return table[slot]


@inline
def _fetch_levels(table: np.ndarray, key: int, context: Context, outcome: int) -> None:
    """The table is far larger than the processor's caches, so let the waits for it overlap."""
    for field in context:
        key = fingerprint(key, field)
        prefetch(table, key & len(table) - 1)
        prefetch(table, fingerprint(key, ~outcome) & len(table) - 1)


@subroutine
def observe(
    table: np.ndarray,
    distribution: Distribution,
    context: tuple[int, ...],
    outcome: int,
    times: int,
) -> int:
    """Count an outcome at every level of its context; return the number of new entries."""
    key = fingerprint(distribution.seed, 0)
    _fetch_levels(table, key, context, outcome)
    added = 0
    for field in context:
        key = fingerprint(key, field)
        level = _entry(table, key)
        added += level.count == 0
        level.key = key
        level.count += times
        seen = _entry(table, fingerprint(key, ~outcome))
        added += seen.count == 0
        level.distinct += seen.count == 0
        seen.key = fingerprint(key, ~outcome)
        seen.count += times
    return added


@inline
def estimate(
    table: np.ndarray,
    k: float,
    distribution: Distribution,
    context: Context,
    outcome: int,
    size: int,
) -> float:
    """The probability of one of `size` outcomes, from the uniform one up through the levels.

    With λ = n / (n + k·u), a level gives λ·c/n + (1 - λ)·p = (c + k·u·p) / (n + k·u).
    """
    key = fingerprint(distribution.seed, 0)
    _fetch_levels(table, key, context, outcome)
    smoothing = distribution.first_smoothing
    probability = 1.0 / size
    count = 1.0
    for field in context:
        key = fingerprint(key, field)
        level = _entry(table, key)
        if level.count == 0:
            break  # an unseen context weighs nothing, nor does any inside it
        if count > 0:  # an outcome unseen at one level is unseen at the next
            count = _entry(table, fingerprint(key, ~outcome)).count
        reserve = smoothing * level.distinct
        probability = (count + reserve * probability) / (level.count + reserve)
        smoothing = k
    return probability


@inline
def counts_by_level(
    table: np.ndarray, distribution: Distribution, context: Context, outcome: int, found: np.ndarray
) -> None:
    """Write n, u and c for each level."""
    key = fingerprint(distribution.seed, 0)
    for index, field in enumerate(context):
        key = fingerprint(key, field)
        level, seen = _entry(table, key), _entry(table, fingerprint(key, ~outcome))
        found[index, 0], found[index, 1], found[index, 2] = level.count, level.distinct, seen.count
