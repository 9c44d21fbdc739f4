"""The equations of `training/readers/incremental/network.py`, one row at a time.

A row depends only on the tokens up to it. So, like a column, it is remembered by those.
"""

from dataclasses import dataclass
from math import exp, inf

import numpy as np

from collins._core.base.compiled import Record, inline, kernel, subroutine, vectorized
from collins._core.base.compiled.lanes import aligned_zeros
from collins._core.base.compiled.memory import read, write
from collins._core.base.compiled.sparse import TERM, add_term, dense, sum_rows
from collins._core.base.compiled.structs import Struct
from collins._core.decoding.cache.store import Store, keep, recall
from collins._core.decoding.model1.chart import MAX_LENGTH, TOKEN
from collins._core.decoding.model1.signatures import TAG_CHOICES
from collins._core.decoding.model1.span_head import Single
from collins._core.decoding.readers.incremental.weights import NOT_PREPARED, Weights
from collins._core.training.model1.smoothing import fingerprint
from collins._core.training.readers.incremental.inputs import FIRST_LABEL_ROW, LOOKAHEAD, TAG_INPUT
from collins._core.training.readers.incremental.network import WINDOW

ROW_SEED = 2  # keeps the keys of rows apart from those of columns


@dataclass(frozen=True, eq=False)
class Activations(Struct):
    tokens: np.ndarray  # of the sentence in hand, and then end marks
    token_words: np.ndarray  # the same, as rows of 64-bit numbers
    rows: np.ndarray  # [row] h, s, e
    keys: np.ndarray  # [row] the fingerprint of the tokens that it was made from
    terms: np.ndarray  # TERM
    hidden: np.ndarray  # a, then h
    controls: np.ndarray
    mixed: np.ndarray


def new_activations(network: Weights) -> Activations:
    local, state = network.local.shape[1], network.recurrent.shape[1] // 2
    widths = [local + state, 2 * state, network.mixing.shape[1]]
    most_terms = max(*widths, WINDOW * (TAG_INPUT * network.embeddings.shape[1] + TAG_CHOICES))
    tokens = np.zeros(MAX_LENGTH + LOOKAHEAD, TOKEN)
    return Activations(
        tokens,
        tokens.view(np.int64).reshape(len(tokens), -1),
        aligned_zeros((len(tokens), state + network.boundary.shape[1])),
        np.zeros(len(tokens), np.int64),
        np.zeros(most_terms, TERM),
        *map(aligned_zeros, widths),
    )


@kernel
def read_sentences(
    network: Weights,
    work: Activations,
    store: Store,
    bounds: np.ndarray,
    tokens: np.ndarray,
    vectors: np.ndarray,
    is_fed: bool,
) -> None:
    for sentence in range(len(bounds) - 1):
        first, length = bounds[sentence], bounds[sentence + 1] - bounds[sentence]
        if 0 < length <= MAX_LENGTH:
            read(work.tokens[:length], tokens[first:], 0)
            _fill_rows(network, work, store, length, is_fed)
            for word in range(length):
                write(
                    work.rows[word + LOOKAHEAD][len(work.controls) // 2 :], vectors[first + word], 0
                )


@inline
def _fill_rows(
    network: Weights, work: Activations, store: Store, length: int, is_fed: bool
) -> None:
    """Take each row from the last sentence or from the cache, or else work it out."""
    key, may_be_stored = ROW_SEED, len(store.ring) > 0
    reuses, keeps = (
        is_fed or may_be_stored,
        may_be_stored and (is_fed or store.ledger[0].credit > 0),
    )
    for row in range(length + LOOKAHEAD):
        for field in range(work.token_words.shape[1]):
            if row >= length:
                work.token_words[row, field] = 0
            key = fingerprint(key, work.token_words[row, field])
        if reuses and work.keys[row] == key:
            continue
        may_be_stored = may_be_stored and recall(store, key, work.rows[row]) > 0
        if not may_be_stored:
            _read_row(network, work, row)
            if keeps and row < length:
                keep(store, key, work.rows[row], 0)
        work.keys[row] = key


@subroutine
def _read_row(network: Weights, work: Activations, row: int) -> None:
    local, state, count = network.local.shape[1], len(work.controls) // 2, 0
    for age in range(min(WINDOW, row + 1)):
        count = _add_token(network, work.terms, count, work.tokens[row - age], age)
    sum_rows(network.local, work.terms[:count], work.hidden, 0.0)
    dense(work.hidden, network.recurrent, work.terms, work.controls, -inf)
    _update_state(work.controls, work.rows[max(row - 1, 0)], row > 0, work.hidden[local:])
    write(work.hidden[local:], work.rows[row], 0)
    dense(work.hidden, network.mixing, work.terms, work.mixed, 0.0)
    dense(work.mixed, network.boundary, work.terms, work.rows[row][state:], -inf)


@inline
def _add_token(network: Weights, terms: np.ndarray, count: int, token: Record, age: int) -> int:
    """List the first layer's terms for a token so many rows back. A tag counts by its share."""
    size = network.embeddings.shape[1]
    for row in token.rows:
        if network.places[row] != NOT_PREPARED:
            count = add_term(terms, count, network.places[row] + age, 1.0)
        else:
            for k in range(size):
                count = add_term(terms, count, age * size + k, network.embeddings[row, k])
    for choice in range(len(token.tags)):
        if choice == 0 or token.tags[choice]:
            share = exp(-token.costs[choice]) if token.costs[choice] else 1.0
            effects = network.places[FIRST_LABEL_ROW + token.tags[choice]]
            count = add_term(terms, count, effects + age, share)
    return count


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
