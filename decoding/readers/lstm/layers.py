"""The equations of `training/readers/lstm/network.py`, for up to ROWS sentences abreast.

Each sentence has a lane, and a row for each word. A layer's inputs are mapped for all
the rows at once. Then the lanes step together, so that each load of a weight serves them all.
"""

from math import sqrt

import numpy as np

from collins._core.base.compiled import Record, inline, kernel, subroutine
from collins._core.base.compiled.lanes import (
    CACHE_LINE,
    LANES,
    Lanes,
    larger,
    load,
    smaller,
    spread,
    store,
    store_bytes,
    total,
)
from collins._core.base.compiled.memory import prefetch
from collins._core.base.compiled.products import DEPTH, LARGEST, ROWS, ZERO, multiply
from collins._core.decoding.readers.lstm.weights import (
    PLACES_IN_A_LAYER,
    WORD_RANGE,
    Activations,
    Weights,
    state_range,
)
from collins._core.training.readers.lstm.network import (
    AFTER,
    BEFORE,
    EPSILON,
    TAGS,
)
from collins._core.training.tagger.tagger import choose_tags

TANH_LIMIT = 3.646  # where the fraction below reaches 1
# A run of words that is read as a sentence. Only one that is too long to search has several.
RUN = np.dtype([("first", "i8"), ("length", "i8"), ("is_whole", "i8")])


@kernel
def read_runs(
    weights: Weights,
    work: Activations,
    runs: np.ndarray,
    clues: np.ndarray,
    tokens: np.ndarray,
    vectors: np.ndarray,
    tag_beam: float,
) -> None:
    """Give the words their tags and vectors. Lanes idle least if runs are in order of length."""
    for first in range(0, len(runs), ROWS):
        group = runs[first : first + ROWS]
        _look_up(weights, work, group, clues)
        for layer in range(len(weights.places) // PLACES_IN_A_LAYER):
            for side in range(2):
                _run_layer(weights, work, layer, side)
            _round_states(weights, work, layer + 1)
        _write_outputs(weights, work, group, tokens, vectors, tag_beam)


@inline
def _look_up(weights: Weights, work: Activations, group: np.ndarray, clues: np.ndarray) -> None:
    row = 0
    for lane in range(ROWS):
        if lane < len(group):
            words = clues[group[lane].first : group[lane].first + group[lane].length]
            _fetch_rows(weights.table, words)
            for word in range(len(words)):
                _embed(weights, work, words[word], row)
                row += 1
        work.starts[lane + 1] = row


@inline
def _fetch_rows(table: np.ndarray, words: np.ndarray) -> None:
    """The table is far larger than the processor's caches, so let the waits for it overlap."""
    for word in range(len(words)):
        for row in words[word]:
            for k in range(0, table.shape[1], CACHE_LINE):
                prefetch(table, row * table.shape[1] + k)


@inline
def _embed(weights: Weights, work: Activations, table_rows: np.ndarray, row: int) -> None:
    """w = norm(the sum of the rows), and f = b = 0"""
    width, sums, squares = weights.table.shape[1], spread(0), spread(0)
    for k in range(0, width, LANES):
        x = spread(0)
        for each in table_rows:
            x = x + spread(weights.table_scales[each]) * load(weights.table, each * width + k)
        store(x, work.floats, k)
        sums, squares = sums + x, squares + x * x
    mean = total(sums) / width
    factor = 1 / sqrt(max(total(squares) / width - mean * mean, 0.0) + EPSILON)
    for k in range(0, width, LANES):
        x = (load(work.floats, k) + spread(-mean)) * spread(factor)
        _round(x, WORD_RANGE, work.rows[row], k)
    for k in range(0, work.states.shape[1], LANES):
        store(spread(0), work.states[row], k)


@inline
def _round(x: Lanes, largest: float, row: np.ndarray, column: int) -> None:
    """As inputs of a map. The half makes taking the whole part a rounding."""
    steps = larger(smaller(x * spread(LARGEST / largest), spread(LARGEST)), spread(-LARGEST))
    store_bytes(steps + spread(ZERO + 0.5), row, column // DEPTH)


@inline
def _round_states(weights: Weights, work: Activations, layers: int) -> None:
    for row in range(work.starts[ROWS]):
        for k in range(0, work.states.shape[1], LANES):
            column = weights.table.shape[1] + k
            _round(load(work.states[row], k), state_range(layers), work.rows[row], column)


@inline
def _run_layer(weights: Weights, work: Activations, layer: int, side: int) -> None:
    first = PLACES_IN_A_LAYER * layer + 2 * side
    inputs, recurrent, step, is_running = weights.places[first], weights.places[first + 1], 0, True
    _map(weights, inputs, work.rows, work.starts[ROWS], work.sums)
    for k in range(0, work.cells.size, LANES):
        store(spread(0), work.cells, k)
    for k in range(len(work.recurrent)):
        work.recurrent[k] = 0  # as h is
    while is_running:
        is_running = False
        for lane in range(ROWS):
            start, end = work.starts[lane], work.starts[lane + 1]
            if start + step < end:
                row = end - 1 - step if side else start + step
                _step(weights, work, inputs, recurrent, side, lane, row)
            is_running |= start + step + 1 < end
        if is_running:
            _map(weights, recurrent, work.held, ROWS, work.recurrent)
        step += 1


@inline
def _step(
    weights: Weights,
    work: Activations,
    inputs: Record,
    recurrent: Record,
    side: int,
    lane: int,
    row: int,
) -> None:
    """Move a lane on by one row, and add its new h to the row's f or b."""
    state, cells, gates = weights.state, work.cells[lane], work.floats
    for k in range(0, recurrent.width, LANES):
        sums = load(work.recurrent, lane * recurrent.width + k)
        from_h = sums * load(weights.scales, recurrent.outputs + k)
        store(_output(weights, inputs, work.sums, row, k) + from_h, gates, k)
    for k in range(0, state, LANES):
        kept = _sigmoid(load(gates, state + k)) * load(cells, k)
        store(kept + _gated(load(gates, k), load(gates, 2 * state + k)), cells, k)
    for k in range(0, state, LANES):
        h = _gated(load(gates, 3 * state + k), load(cells, k))
        _round(h, 1.0, work.held[lane], k)
        store(load(work.states[row], side * state + k) + h, work.states[row], side * state + k)


@inline
def _write_outputs(
    weights: Weights,
    work: Activations,
    group: np.ndarray,
    tokens: np.ndarray,
    vectors: np.ndarray,
    tag_beam: float,
) -> None:
    for number in (BEFORE, AFTER, TAGS):
        place = weights.places[len(weights.places) + number]
        _map(weights, place, work.rows, work.starts[ROWS], work.sums)
        for lane in range(len(group)):
            for at in range(group[lane].length):
                row, word = work.starts[lane] + at, group[lane].first + at
                if number == TAGS:
                    _write_tags(weights, work, place, row, tokens[word], tag_beam)
                elif group[lane].is_whole:
                    _add_vectors(weights, work, place, lane, row, number == AFTER, vectors[word])


@inline
def _add_vectors(
    weights: Weights,
    work: Activations,
    place: Record,
    lane: int,
    row: int,
    is_after: bool,
    vector: np.ndarray,
) -> None:
    """s[t] = before(f[t-1]) + after(b[t]), and e[t] likewise from one row on."""
    for k in range(0, len(vector), LANES):
        source = row - 1 + is_after + (2 * k >= len(vector))
        if work.starts[lane] <= source < work.starts[lane + 1]:
            x = _output(weights, place, work.sums, source, k)
        else:
            x = load(weights.biases, place.outputs + k)
        store(x + load(vector, k) if is_after else x, vector, k)


@inline
def _write_tags(
    weights: Weights, work: Activations, place: Record, row: int, token: Record, beam: float
) -> None:
    if not token.tags[0]:  # a given tag is kept
        for k in range(0, place.width, LANES):
            store(_output(weights, place, work.sums, row, k), work.floats, k)
        logits = work.floats[: weights.tags]
        choose_tags(logits, 1.0, beam, weights.first_tag, token.tags, token.costs)


@subroutine
def _map(weights: Weights, place: Record, rows: np.ndarray, count: int, sums: np.ndarray) -> None:
    multiply(weights.blocks, place.blocks, place.each, place.width, rows, count, sums)


@inline
def _output(weights: Weights, place: Record, sums: np.ndarray, row: int, first: int) -> Lanes:
    scales, biases = (
        load(weights.scales, place.outputs + first),
        load(weights.biases, place.outputs + first),
    )
    return load(sums, row * place.width + first) * scales + biases


@inline
def _tanh(x: Lanes) -> tuple[Lanes, Lanes]:
    """A numerator and denominator: Lambert's continued fraction to five terms, within 0.0014."""
    x = larger(smaller(x, spread(TANH_LIMIT)), spread(-TANH_LIMIT))
    y = x * x
    above = (y + spread(105)) * y + spread(945)
    return x * above, (spread(15) * y + spread(420)) * y + spread(945)


@inline
def _sigmoid(x: Lanes) -> Lanes:
    above, below = _tanh(spread(0.5) * x)
    return spread(0.5) + spread(0.5) * (above / below)


@inline
def _gated(gate: Lanes, x: Lanes) -> Lanes:
    """sigmoid(gate) · tanh(x), with one division, which is the slowest step."""
    (gate_above, gate_below), (above, below) = _tanh(spread(0.5) * gate), _tanh(x)
    return (gate_above + gate_below) * above / ((gate_below + gate_below) * below)
