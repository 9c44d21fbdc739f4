"""The guide at parsing time: `training/guide/network.py`, run one token and one span at a time.

Its opinion of the span in hand is a cost for each role and label, infinite for closed ones:

    finishing a phrase            weight · FINISH_SHARE · max(0, -logit)
    joining, as modifier or head  weight · (MAX_LOGIT - logit)

Neither is negative. Every tree over n words pays the second 2n - 1 times, the root included, so
MAX_LOGIT shifts all trees alike.
"""

from dataclasses import dataclass
from math import exp, inf
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from decoding.guide.weights import NOT_PREPARED, Weights
from training.compiled import Record, inline, subroutine, vectorized
from training.compiled.lanes import (
    LANES,
    aligned_zeros,
    differing,
    larger,
    load,
    spread,
    store,
    total,
)
from training.compiled.structs import Struct
from training.guide.examples import BARE_WORD, FINISHED, MODIFIER, ROLES, TAKES_LEFT, TAKES_RIGHT
from training.guide.inputs import FIRST_LABEL_ROW, LOOKAHEAD, TAG_INPUT
from training.guide.network import WINDOW

Single = Any  # a 32-bit float, of which SIMD takes twice as many

MAX_LOGIT = 8.0
FINISH_SHARE = 0.5
TERM = np.dtype([("row", "i4"), ("scale", "f4")])  # one row of a matrix, in a weighted sum of some


@dataclass(frozen=True, eq=False)
class Activations(Struct):
    rows: np.ndarray  # [row] its state h, then its start vector s: all that later columns read
    terms: np.ndarray  # TERM
    hidden: np.ndarray  # a, then h
    controls: np.ndarray
    mixed: np.ndarray
    boundary: np.ndarray  # s, then e, of the latest row
    vector: np.ndarray
    logits: np.ndarray
    tops: np.ndarray  # for each logit: cost = weight · share · max(0, top - logit)
    shares: np.ndarray
    costs: np.ndarray
    opinion: np.ndarray  # [role, label] the same memory as `costs`, for the span in hand


def new_activations(network: Weights, length: int, labels: int, choices: int) -> Activations:
    local, span = network.local.shape[1], network.lengths.shape[1]
    state, outputs = network.recurrent.shape[1] // 2, network.roles.shape[1]
    widths = [local + state, 2 * state, network.mixing.shape[1], 2 * span, span, outputs]
    most_terms = max(*widths, WINDOW * (TAG_INPUT * network.embeddings.shape[1] + choices))
    tops, shares, costs = aligned_zeros((3, max(outputs, ROLES * labels)))
    finishes = np.arange(len(costs)) // labels == FINISHED
    tops[:], shares[:] = np.where(finishes, 0, MAX_LOGIT), np.where(finishes, FINISH_SHARE, 1)
    rows, terms = aligned_zeros((length + LOOKAHEAD, state + span)), np.zeros(most_terms, TERM)
    layers = [*map(aligned_zeros, widths), tops, shares, costs]
    return Activations(rows, terms, *layers, costs[: ROLES * labels].reshape(ROLES, labels))  # type: ignore[call-arg]


@subroutine
def read_row(network: Weights, work: Activations, tokens: np.ndarray, row: int) -> None:
    """Take in one more token."""
    local, state = network.local.shape[1], len(work.controls) // 2
    if network.has_encoder:  # which has filled the rows, with e in the place of h
        for first in range(0, state, LANES):
            store(load(work.rows[row], first), work.boundary, state + first)
        return
    count = 0
    for age in range(min(WINDOW, row + 1)):
        count = _add_token(network, work.terms, count, tokens[row - age], age)
    _sum_rows(network.local, work.terms[:count], work.hidden, 0.0)
    _dense(work.hidden, network.recurrent, work.terms, work.controls, -inf)
    _update_state(work.controls, work.rows[max(row - 1, 0)], row > 0, work.hidden[local:])
    _dense(work.hidden, network.mixing, work.terms, work.mixed, 0.0)
    _dense(work.mixed, network.boundary, work.terms, work.boundary, -inf)
    for first in range(0, state, LANES):
        store(load(work.hidden, local + first), work.rows[row], first)
    for first in range(0, len(work.vector), LANES):
        store(load(work.boundary, first), work.rows[row], state + first)


@inline
def judge_roles(
    network: Weights, work: Activations, gate: float, weight: float, threshold: float
) -> None:
    """Set the opinion of the span whose gate this is."""
    _dense(work.vector, network.roles, work.terms, work.logits, -inf)
    _to_costs(work, np.float32(gate), np.float32(weight), np.float32(threshold))
    bare = min(work.logits[MODIFIER * work.opinion.shape[1] + BARE_WORD], gate, MAX_LOGIT)
    work.opinion[MODIFIER, BARE_WORD] = weight * (MAX_LOGIT - bare)  # a word is never closed


@inline
def may_build(work: Activations, label: int) -> bool:
    """Whether a U with this label has any future over the span in hand."""
    opinion = work.opinion
    return (
        min(opinion[FINISHED, label], opinion[TAKES_RIGHT, label], opinion[TAKES_LEFT, label]) < inf
    )


@inline
def finished_logit(work: Activations, label: int) -> float:
    """That a phrase with this label covers the span in hand; 0 for a tag, and with no guide."""
    labels = work.opinion.shape[1]
    return work.logits[FINISHED * labels + label] if label < min(labels, len(work.logits)) else 0.0


@inline
def span_gate(network: Weights, work: Activations, start: int, end: int) -> float:
    """Write the vector of a span in the latest column, and return the logit that it is used."""
    size, sums = len(work.vector), spread(0)
    start_at = (start + LOOKAHEAD + 1) * work.rows.shape[1] - size
    length_at = (min(end - start, len(network.lengths)) - 1) * size
    for first in range(0, size, LANES):
        ends = load(work.rows, start_at + first) + load(work.boundary, size + first)
        vector = larger(ends + load(network.lengths, length_at + first), spread(0))
        store(vector, work.vector, first)
        sums = sums + vector * load(network.gate, first)
    return total(sums) + network.gate[size]


@vectorized
def _to_costs(work: Activations, gate: Single, weight: Single, threshold: Single) -> None:
    logits, tops, shares, costs = work.logits, work.tops, work.shares, work.costs
    for output in range(len(logits)):
        logit = min(logits[output], gate)  # a role is no likelier than its span
        cost = weight * shares[output] * max(tops[output] - logit, np.float32(0))
        costs[output] = cost if logit >= threshold else np.float32(inf)


@inline
def _add_token(network: Weights, terms: np.ndarray, count: int, token: Record, age: int) -> int:
    """List the first layer's terms for a token so many rows back. A tag counts by its share."""
    size = network.embeddings.shape[1]
    for row in token.rows:
        if network.places[row] != NOT_PREPARED:
            count = _add_term(terms, count, network.places[row] + age, 1.0)
        else:
            for k in range(size):
                count = _add_term(terms, count, age * size + k, network.embeddings[row, k])
    for choice in range(len(token.tags)):
        if choice == 0 or token.tags[choice]:
            share = exp(-token.costs[choice]) if token.costs[choice] else 1.0
            effects = network.places[FIRST_LABEL_ROW + token.tags[choice]]
            count = _add_term(terms, count, effects + age, share)
    return count


@inline
def _add_term(terms: np.ndarray, count: int, row: int, scale: float) -> int:
    terms[count].row, terms[count].scale = row, scale
    return count + 1


@vectorized
def _update_state(
    controls: np.ndarray, before: np.ndarray, goes_on: bool, state: np.ndarray
) -> None:
    fresh = controls[len(state) :]
    for k in range(len(state)):
        earlier = before[k] if goes_on else np.float32(0)
        state[k] = fresh[k] + _sigmoid(controls[k]) * (earlier - fresh[k])


@inline
def _sigmoid(logit: Single) -> Single:
    """exp(x) = exp(x / 64)⁶⁴, and a short series does for that. Unlike `exp`, it can use SIMD."""
    one = np.float32(1)
    x, power = min(max(-logit, np.float32(-20)), np.float32(20)) * np.float32(1 / 64), one
    for order in range(5, 0, -1):
        power = one + power * x * np.float32(1 / order)
    for _ in range(6):
        power *= power
    return one / (one + power)


@subroutine
def _dense(
    inputs: np.ndarray, matrix: np.ndarray, terms: np.ndarray, outputs: np.ndarray, floor: float
) -> None:
    """outputs = max(inputs @ matrix + bias, floor). Most inputs are zeros, and are skipped.

    Inputs past the matrix's rows are not read.
    """
    count = 0
    for first in range(0, len(matrix) - 1, LANES):
        active = differing(load(inputs, first), spread(0))
        while active:
            row = first + trailing_zeros(active)
            count = _add_term(terms, count, row, inputs[row])
            active &= active - 1
    _sum_rows(matrix, terms[:count], outputs, floor)


@inline
def _sum_rows(matrix: np.ndarray, terms: np.ndarray, outputs: np.ndarray, floor: float) -> None:
    width = matrix.shape[1]
    for first in range(0, width, LANES):
        sums = load(matrix, matrix.size - width + first)
        for index in range(len(terms)):
            term = terms[index]
            sums = sums + spread(term.scale) * load(matrix, term.row * width + first)
        store(larger(sums, spread(floor)), outputs, first)
