"""The steps of training that are loops rather than matrix products."""

import numpy as np

from collins._core.base.compiled import kernel, vectorized

ADAM_DECAY, ADAM_SQUARE_DECAY = 0.9, 0.99


@kernel
def run_recurrence(
    keep: np.ndarray, fresh: np.ndarray, positions: np.ndarray, states: np.ndarray
) -> None:
    """h[r] = z·h[r-1] + (1 - z)·c, starting from zero in each sentence."""
    for row in range(len(states)):
        for k in range(states.shape[1]):
            before = states[row - 1, k] if positions[row] else 0.0
            states[row, k] = fresh[row, k] + keep[row, k] * (before - fresh[row, k])


@kernel
def unwind_recurrence(keep: np.ndarray, positions: np.ndarray, d_states: np.ndarray) -> None:
    """Add to each state's gradient what reaches it through later states."""
    for row in range(len(d_states) - 1, 0, -1):
        if positions[row]:
            for k in range(d_states.shape[1]):
                d_states[row - 1, k] += keep[row, k] * d_states[row, k]


@vectorized
def span_gate(
    start: np.ndarray, end: np.ndarray, length: np.ndarray, gate: np.ndarray, vector: np.ndarray
) -> float:
    """Write a span's vector, and return the logit that it is used."""
    logit = gate[-1]
    for k in range(len(vector)):
        vector[k] = max(start[k] + end[k] + length[k], np.float32(0))
        logit += vector[k] * gate[k]
    return logit


@kernel
def score_spans(
    starts: np.ndarray,
    ends: np.ndarray,
    lengths: np.ndarray,
    gate: np.ndarray,
    spans: np.ndarray,
    vectors: np.ndarray,
    logits: np.ndarray,
) -> None:
    for span in range(len(spans)):
        first, last = spans[span, 0], spans[span, 1]
        length = lengths[min(last - first, len(lengths) - 1)]
        logits[span] = span_gate(starts[first], ends[last], length, gate, vectors[span])


@kernel
def add_rows(source: np.ndarray, rows: np.ndarray, target: np.ndarray) -> None:
    """target[rows] += source, with repeated rows adding up."""
    for index in range(len(rows)):
        added, total = source[index], target[rows[index]]
        for k in range(len(added)):
            total[k] += added[k]


@kernel
def adam_step(
    weights: np.ndarray, gradient: np.ndarray, moments: np.ndarray, rate: float, decay: float
) -> None:
    """One step of Adam with decoupled weight decay, over flat arrays."""
    mean, square = moments[0], moments[1]
    step, shrink = np.float32(rate), np.float32(1 - rate * decay)
    for k in range(len(weights)):
        g = gradient[k] + np.float32(1e-12)  # so that idle moments never become denormal, and slow
        mean[k] += np.float32(1 - ADAM_DECAY) * (g - mean[k])
        square[k] += np.float32(1 - ADAM_SQUARE_DECAY) * (g * g - square[k])
        weights[k] = shrink * weights[k] - step * mean[k] / (np.sqrt(square[k]) + np.float32(1e-4))
