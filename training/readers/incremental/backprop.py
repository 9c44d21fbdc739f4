"""The guide's loss on a batch, and its gradient.

Each layer returns its output and a function that takes the output's gradient, adds to the gradient
of the layer's weights, and returns the gradient of its input.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from collins._core.training.readers.incremental.examples import Batch
from collins._core.training.readers.incremental.inputs import TAG_INPUT
from collins._core.training.readers.incremental.loops import (
    add_rows,
    run_recurrence,
    score_spans,
    unwind_recurrence,
)
from collins._core.training.readers.incremental.network import WINDOW, Network
from collins._core.training.readers.spans import MAX_SPAN

Layer = tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]
Dropout = Callable[[tuple[int, ...]], np.ndarray | float]  # a shape's random mask

ROWS_PER_SUM = 256  # BLAS splits longer sums in a way that depends on its number of threads
HOPELESS = -5.0  # the roles of an unused span are not trained once its gate logit is under this


class Outcome(NamedTuple):
    loss: float
    target_logits: np.ndarray  # for each target, the lower of its span's logit and its own
    backward: Callable[[], None]  # adds the gradient of the loss


def no_dropout(shape: tuple[int, ...]) -> float:
    return 1.0


def forward(
    network: Network,
    gradient: Network,
    batch: Batch,
    dropout: Dropout = no_dropout,
    hopeless: float = HOPELESS,
) -> Outcome:
    """The cross-entropy of every span's gate and of the hopeful spans' roles, summed."""
    boundaries, back_tokens = _read_tokens(network, gradient, batch, dropout)
    starts, ends = (np.ascontiguousarray(half) for half in np.hsplit(boundaries, 2))
    vectors = np.empty((len(batch.spans), starts.shape[1]), starts.dtype)
    gates = np.empty(len(vectors), starts.dtype)
    score_spans(starts, ends, network.lengths, network.gate.ravel(), batch.spans, vectors, gates)

    # The other spans are left out: their share of the loss is next to nothing.
    hopeful = np.union1d(np.flatnonzero(gates > hopeless), batch.target_spans)
    targets = np.searchsorted(hopeful, batch.target_spans)
    vectors, spans = vectors[hopeful], batch.spans[hopeful]
    gates, back_gate = _dense(vectors, network.gate, gradient.gate)
    roles, back_roles = _dense(vectors, network.roles, gradient.roles)
    gate_loss, d_gates = _cross_entropy(gates, targets, 0)
    role_loss, d_roles = _cross_entropy(roles, targets, batch.target_outputs)

    def backward() -> None:
        d_vectors = (back_gate(d_gates) + back_roles(d_roles)) * (vectors > 0)
        d_starts, d_ends = np.zeros_like(starts), np.zeros_like(ends)
        add_rows(d_vectors, spans[:, 0].copy(), d_starts)
        add_rows(d_vectors, spans[:, 1].copy(), d_ends)
        add_rows(d_vectors, np.minimum(spans[:, 1] - spans[:, 0], MAX_SPAN - 1), gradient.lengths)
        back_tokens(np.hstack([d_starts, d_ends]))

    target_logits = np.minimum(gates[targets, 0], roles[targets, batch.target_outputs])
    return Outcome(gate_loss + role_loss, target_logits, backward)


def _read_tokens(network: Network, gradient: Network, batch: Batch, dropout: Dropout) -> Layer:
    words, tags = np.hsplit(batch.inputs, [TAG_INPUT])
    embedded = network.embeddings[words].sum(axis=1)
    embedded += np.einsum("rc,rck->rk", batch.shares, network.embeddings[tags])
    mask = dropout(embedded.shape)
    windows, back_windows = _windows(embedded * mask, batch.positions)
    local, back_local = _hidden(windows, network.local, gradient.local, dropout)
    controls, back_controls = _dense(local, network.recurrent, gradient.recurrent)
    states, back_states = _recurrence(controls, batch.positions)
    mixed, back_mixed = _hidden(
        np.hstack([local, states]), network.mixing, gradient.mixing, dropout
    )
    boundaries, back_boundaries = _dense(mixed, network.boundary, gradient.boundary)

    def backward(d_boundaries: np.ndarray) -> np.ndarray:
        d_local, d_states = np.hsplit(back_mixed(back_boundaries(d_boundaries)), [local.shape[1]])
        d_embedded = back_windows(back_local(d_local + back_controls(back_states(d_states)))) * mask
        for rows in words.T:
            add_rows(d_embedded, rows.astype(np.int64), gradient.embeddings)
        for rows, shares in zip(tags.T, batch.shares.T, strict=True):
            add_rows(d_embedded * shares[:, None], rows.astype(np.int64), gradient.embeddings)
        return d_embedded

    return boundaries, backward


def _dense(inputs: np.ndarray, matrix: np.ndarray, d_matrix: np.ndarray) -> Layer:
    def backward(d_outputs: np.ndarray) -> np.ndarray:
        for start in range(0, len(inputs), ROWS_PER_SUM):
            rows = slice(start, start + ROWS_PER_SUM)
            d_matrix[:-1] += inputs[rows].T @ d_outputs[rows]
        d_matrix[-1] += d_outputs.sum(axis=0)
        return np.dot(d_outputs, matrix[:-1].T)

    outputs = inputs @ matrix[:-1]
    outputs += matrix[-1]
    return outputs, backward


def _hidden(
    inputs: np.ndarray, matrix: np.ndarray, d_matrix: np.ndarray, dropout: Dropout
) -> Layer:
    """A dense layer, relu and dropout."""
    outputs, back_dense = _dense(inputs, matrix, d_matrix)
    slope = (outputs > 0).astype(outputs.dtype) * dropout(outputs.shape)
    return outputs * slope, lambda d_outputs: back_dense(d_outputs * slope)


def _windows(embedded: np.ndarray, positions: np.ndarray) -> Layer:
    """Each row beside those before it, with zeros before the start of its sentence."""
    rows, size = embedded.shape
    outside = positions[:, None] < np.arange(WINDOW)
    windows = embedded[np.maximum(np.arange(rows)[:, None] - np.arange(WINDOW), 0)]
    windows[outside] = 0

    def backward(d_windows: np.ndarray) -> np.ndarray:
        d_windows = d_windows.reshape(windows.shape)
        d_windows[outside] = 0
        d_embedded = np.zeros_like(embedded)
        for shift in range(min(WINDOW, rows)):
            d_embedded[: rows - shift] += d_windows[shift:, shift]
        return d_embedded

    return windows.reshape(rows, WINDOW * size), backward


def _recurrence(controls: np.ndarray, positions: np.ndarray) -> Layer:
    logits, fresh = np.hsplit(controls, 2)
    keep, states = _sigmoid(logits), np.empty(fresh.shape, fresh.dtype)
    run_recurrence(keep, fresh.copy(), positions, states)

    def backward(d_states: np.ndarray) -> np.ndarray:
        d_states = d_states.copy()
        unwind_recurrence(keep, positions, d_states)
        d_fresh = d_states * (1 - keep)
        return np.hstack([d_fresh * (states - fresh), d_fresh])  # as h - c = z·(h[r-1] - c)

    return states, backward


def _cross_entropy(
    logits: np.ndarray, rows: np.ndarray, columns: np.ndarray | int
) -> tuple[float, np.ndarray]:
    """The loss and its gradient, when just the outputs at (rows, columns) are true."""
    errors = _sigmoid(logits)
    true = np.zeros(logits.shape, bool)
    true[rows, columns] = True
    errors -= true
    return -float(np.log(1 - np.abs(errors) + 1e-12).sum()), errors


def _sigmoid(logits: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(0.5 * logits)
