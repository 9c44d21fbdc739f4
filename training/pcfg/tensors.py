"""Inside and outside sums for symbols that have subsymbols, over any forest.

A rule has a tensor [parent, left, right] of its subsymbols' probabilities, and a node has a vector
with a number for each subsymbol. A missing child is the node UNIT, whose vector is (1).

    inside[A] += tensor · inside[B] · inside[C]        outside[B] += outside[A] · tensor · inside[C]
"""

from typing import NamedTuple

import numpy as np

from collins._core.base.compiled import Record, inline, kernel, vectorized

UNIT = 0  # as a symbol and as a node
WORD_BONUS = 8.0  # about what the rules above a word cost, so that long products stay in range
# Children come before their parents. A rule's tensor starts at `tensor`, and counts `scale` times.
EDGE = np.dtype(
    [("parent", "i4"), ("left", "i4"), ("right", "i4"), ("tensor", "i4"), ("scale", "f8")]
)


class Shapes:
    """Where each subsymbol's number and each tensor's entries lie."""

    def __init__(self, rules: np.ndarray, sizes: np.ndarray) -> None:
        """`rules` are rows of parent, left and right; `sizes` counts each symbol's subsymbols."""
        self.rules, self.sizes, self.firsts = rules, sizes, starts_of(sizes)
        self.tensors = starts_of(sizes[rules].prod(axis=1))

    def entries(self) -> tuple[np.ndarray, np.ndarray]:
        """Each entry's rule, and the numbers of its three subsymbols."""
        owners = np.repeat(np.arange(len(self.rules)), np.diff(self.tensors))
        symbols, within = self.rules[owners], np.arange(len(owners)) - self.tensors[owners]
        _, lefts, rights = self.sizes[symbols].T
        places = within // (lefts * rights), within // rights % lefts, within % rights
        return owners, self.firsts[symbols] + np.stack(places, axis=1)

    def index(self, owners: np.ndarray, subsymbols: np.ndarray) -> np.ndarray:
        """The inverse of `entries`."""
        symbols = self.rules[owners]
        (parent, left, right) = (subsymbols - self.firsts[symbols]).T
        (_, lefts, rights) = self.sizes[symbols].T
        return self.tensors[owners] + (parent * lefts + left) * rights + right


def starts_of(sizes: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(sizes)])


class Sums(NamedTuple):
    starts: np.ndarray  # [node] where its vector begins
    inside: np.ndarray
    outside: np.ndarray  # divided by the tree's total
    posteriors: np.ndarray  # [edge]


def inside_outside(
    weights: np.ndarray,
    edges: np.ndarray,
    sizes: np.ndarray,
    roots: np.ndarray,
    counts: np.ndarray | None = None,
) -> Sums:
    """`sizes` are the nodes'. `counts` times `weights` gains how often each entry is used."""
    starts = starts_of(sizes)
    sums = Sums(starts, np.zeros(starts[-1]), np.zeros(starts[-1]), np.zeros(len(edges)))
    work = np.zeros((2, sizes.max() ** 2))
    _inside_outside(weights, edges, roots, *sums, np.zeros(0) if counts is None else counts, work)
    return sums


@kernel
def _inside_outside(
    weights: np.ndarray,
    edges: np.ndarray,
    roots: np.ndarray,
    starts: np.ndarray,
    inside: np.ndarray,
    outside: np.ndarray,
    posteriors: np.ndarray,
    counts: np.ndarray,
    work: np.ndarray,
) -> None:
    inside[UNIT] = 1
    for edge in edges:
        pairs = work[0, : _pair_up(edge, starts, inside, work[0])]
        for place in range(starts[edge.parent + 1] - starts[edge.parent]):
            inside[starts[edge.parent] + place] += _dot(
                weights[edge.tensor + place * len(pairs) :], pairs
            )
    for root in roots:
        outside[starts[root]] = (
            1 / inside[starts[root]] if 1e-300 < inside[starts[root]] < 1e300 else 0.0
        )
    for index in range(len(edges) - 1, -1, -1):
        edge = edges[index]
        size = _pair_up(edge, starts, inside, work[0])
        pairs, around = work[0, :size], work[1, :size]
        around[:] = 0
        for place in range(starts[edge.parent + 1] - starts[edge.parent]):
            above, first = outside[starts[edge.parent] + place], edge.tensor + place * size
            if above:
                _add_times(above, weights[first : first + size], around)
                if len(counts):
                    _add_times(above, pairs, counts[first : first + size])
        posteriors[index] = _dot(around, pairs)
        _pass_down(edge, starts, inside, outside, around)


@inline
def _pair_up(edge: Record, starts: np.ndarray, inside: np.ndarray, pairs: np.ndarray) -> int:
    """Write the product for each pair of the children's subsymbols, and count them."""
    count, rights = 0, inside[starts[edge.right] : starts[edge.right + 1]]
    for left in inside[starts[edge.left] : starts[edge.left + 1]]:
        for place in range(len(rights)):
            pairs[count + place] = edge.scale * left * rights[place]
        count += len(rights)
    return count


@inline
def _pass_down(
    edge: Record, starts: np.ndarray, inside: np.ndarray, outside: np.ndarray, around: np.ndarray
) -> None:
    first, last, count = starts[edge.right], starts[edge.right + 1], 0
    for left in range(starts[edge.left], starts[edge.left + 1]):
        total, factor = 0.0, edge.scale * inside[left]
        for right in range(first, last):
            total += around[count] * inside[right]
            outside[right] += around[count] * factor
            count += 1
        outside[left] += edge.scale * total


@vectorized
def _dot(longer: np.ndarray, values: np.ndarray) -> float:
    total = 0.0
    for index in range(len(values)):
        total += longer[index] * values[index]
    return total


@vectorized
def _add_times(factor: float, values: np.ndarray, target: np.ndarray) -> None:
    for index in range(len(values)):
        target[index] += factor * values[index]
