"""The span head of `training/readers/spans.py` at parsing time, for one span at a time.

Its opinion of the span in hand is a cost for each role and label, infinite for closed ones:

    finishing a phrase            weight · FINISH_SHARE · max(0, -logit)
    joining, as modifier or head  weight · (MAX_LOGIT - logit)

Neither is negative. Every tree over n words pays the second 2n - 1 times, the root included, so
MAX_LOGIT shifts all trees alike.
"""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from collins._core.base.compiled import inline, vectorized
from collins._core.base.compiled.lanes import (
    LANES,
    aligned,
    aligned_zeros,
    larger,
    load,
    narrowest,
    spread,
    store,
    total,
)
from collins._core.base.compiled.sparse import TERM, dense, widened
from collins._core.base.compiled.structs import Struct
from collins._core.training.readers.spans import (
    BARE_WORD,
    FINISHED,
    MODIFIER,
    ROLES,
    TAKES_LEFT,
    TAKES_RIGHT,
    SpanHead,
)

Single = Any  # a 32-bit float, of which SIMD takes twice as many

MAX_LOGIT = 8.0
FINISH_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class HeadWeights(Struct):
    """A SpanHead, widened with idle units to whole lanes."""

    lengths: np.ndarray
    gate: np.ndarray
    roles: np.ndarray


@dataclass(frozen=True, eq=False)
class Judging(Struct):
    words: np.ndarray  # [word] its start vector and its end vector, from the reader
    terms: np.ndarray  # TERM
    vector: np.ndarray  # of the span in hand
    logits: np.ndarray
    tops: np.ndarray  # for each logit: cost = weight · share · max(0, top - logit)
    shares: np.ndarray
    costs: np.ndarray
    opinion: np.ndarray  # [role, label] the same memory as `costs`


def prepare_head(head: SpanHead) -> HeadWeights:
    span, outputs = head.lengths.shape[1], head.roles.shape[1]
    lengths, gate = widened(head.lengths, [], [span]), widened(head.gate, [span], [])
    roles = narrowest(widened(head.roles, [span], [outputs]))
    return HeadWeights(aligned(lengths), aligned(gate.ravel()), roles)


def new_judging(head: HeadWeights, length: int, labels: int) -> Judging:
    span, outputs = head.lengths.shape[1], head.roles.shape[1]
    tops, shares, costs = aligned_zeros((3, max(outputs, ROLES * labels)))
    finishes = np.arange(len(costs)) // labels == FINISHED
    tops[:], shares[:] = np.where(finishes, 0, MAX_LOGIT), np.where(finishes, FINISH_SHARE, 1)
    words, vector, logits = map(aligned_zeros, [(length, 2 * span), span, outputs])
    opinion = costs[: ROLES * labels].reshape(ROLES, labels)
    return Judging(words, np.zeros(span, TERM), vector, logits, tops, shares, costs, opinion)


@inline
def judge_roles(
    head: HeadWeights, work: Judging, gate: float, weight: float, threshold: float
) -> None:
    """Set the opinion of the span whose gate this is."""
    dense(work.vector, head.roles, work.terms, work.logits, -inf)
    _to_costs(work, np.float32(gate), np.float32(weight), np.float32(threshold))
    bare = min(work.logits[MODIFIER * work.opinion.shape[1] + BARE_WORD], gate, MAX_LOGIT)
    work.opinion[MODIFIER, BARE_WORD] = weight * (MAX_LOGIT - bare)  # a word is never closed


@inline
def may_build(work: Judging, label: int) -> bool:
    """Whether a U with this label has any future over the span in hand."""
    opinion = work.opinion
    return (
        min(opinion[FINISHED, label], opinion[TAKES_RIGHT, label], opinion[TAKES_LEFT, label]) < inf
    )


@inline
def finished_logit(work: Judging, label: int) -> float:
    """That a phrase with this label covers the span in hand; 0 for a tag, and with no guide."""
    labels = work.opinion.shape[1]
    return work.logits[FINISHED * labels + label] if label < min(labels, len(work.logits)) else 0.0


@inline
def span_gate(head: HeadWeights, work: Judging, start: int, end: int) -> float:
    """Write the vector of a span, and return the logit that it is used."""
    size, sums = len(work.vector), spread(0)
    start_at, end_at = 2 * start * size, (2 * end - 1) * size
    length_at = (min(end - start, len(head.lengths)) - 1) * size
    for first in range(0, size, LANES):
        ends = load(work.words, start_at + first) + load(work.words, end_at + first)
        vector = larger(ends + load(head.lengths, length_at + first), spread(0))
        store(vector, work.vector, first)
        sums = sums + vector * load(head.gate, first)
    return total(sums) + head.gate[size]


@vectorized
def _to_costs(work: Judging, gate: Single, weight: Single, threshold: Single) -> None:
    logits, tops, shares, costs = work.logits, work.tops, work.shares, work.costs
    for output in range(len(logits)):
        logit = min(logits[output], gate)  # a role is no likelier than its span
        cost = weight * shares[output] * max(tops[output] - logit, np.float32(0))
        costs[output] = cost if logit >= threshold else np.float32(inf)
