"""The guide at parsing time: `training/guide/network.py`, run one token and one span at a time.

Its opinion of the span in hand is a cost for each role and label, infinite for closed ones:

    finishing a phrase            weight · FINISH_SHARE · max(0, -logit)
    joining, as modifier or head  weight · (MAX_LOGIT - logit)

Neither is negative. Every tree over n words pays the second 2n - 1 times, the root included, so
MAX_LOGIT shifts all trees alike.
"""

from math import exp, inf
from typing import NamedTuple

import numpy as np

from decoding.model1.signatures import TAG_CHOICES
from training.compiled import Record, aligned, inline, vectorized
from training.guide.examples import BARE_WORD, FINISHED, MODIFIER, ROLES, TAKES_LEFT, TAKES_RIGHT
from training.guide.inputs import FIRST_LABEL_ROW, LOOKAHEAD
from training.guide.loops import span_gate
from training.guide.network import WINDOW, Network, one_thread

MAX_LOGIT = 8.0
FINISH_SHARE = 0.5
PREPARED_WORDS, NOT_PREPARED = 5000, -1


class Weights(NamedTuple):
    """A Network whose first layer has been applied to its commonest embeddings in advance."""

    places: np.ndarray  # [embedding] its row of `effects`, or NOT_PREPARED
    effects: np.ndarray  # what it adds to a, before relu, at its row and the next ones
    embeddings: np.ndarray
    local: np.ndarray  # effect = embedding @ local
    local_bias: np.ndarray
    recurrent: np.ndarray
    mixing: np.ndarray
    boundary: np.ndarray
    lengths: np.ndarray
    gate: np.ndarray
    roles: np.ndarray


NO_WEIGHTS = Weights._make(
    [np.zeros(1, np.int32)] + [np.zeros((1, 2), np.float32)] * (len(Weights._fields) - 1)
)


def prepare(network: Network, word_counts: np.ndarray) -> Weights:
    """The first layer is most of the network, and linear in each embedding: so look it up.

    The words' embeddings come last. Those of rare words would take most of the table, and be idle.
    """
    embeddings, local, *others = network
    first_word = len(embeddings) - len(word_counts)
    commonest = np.sort(np.argsort(-word_counts, kind="stable")[:PREPARED_WORDS])
    prepared = np.concatenate([np.arange(first_word), first_word + commonest])
    places = np.full(len(embeddings), NOT_PREPARED, np.int32)
    places[prepared] = np.arange(len(prepared))
    by_embedding = np.hstack(np.vsplit(local[:-1], WINDOW))
    with one_thread():
        effects = embeddings[prepared] @ by_embedding
    return Weights(places, effects, embeddings, *map(aligned, (by_embedding, local[-1:], *others)))


class Activations(NamedTuple):
    rows: np.ndarray  # [row] its state h, then its start vector s: all that later columns read
    window: np.ndarray  # the effects so far on the latest row and the next ones
    hidden: np.ndarray  # a, then h
    controls: np.ndarray
    mixed: np.ndarray
    boundary: np.ndarray  # s, then e, of the latest row
    vector: np.ndarray
    logits: np.ndarray
    active: np.ndarray  # indices of a layer's non-zero inputs
    opinion: np.ndarray  # [role, label] costs for the span in hand


def new_activations(network: Weights, length: int, labels: int) -> Activations:
    local, span = network.local_bias.size, network.lengths.shape[1]
    state = network.recurrent.shape[1] // 2
    widths = [WINDOW * local, local + state, 2 * state, network.mixing.shape[1]]
    widths += [2 * span, span, network.roles.shape[1]]
    return Activations._make(
        [
            aligned(np.zeros((length + LOOKAHEAD, state + span), np.float32)),
            *(aligned(np.zeros(width, np.float32)) for width in widths),
            np.zeros(max(widths) + 1, np.uint32),
            np.zeros((ROLES, labels), np.float32),
        ]
    )


@inline
def resume(network: Weights, work: Activations, tokens: np.ndarray, done: int) -> None:
    """Get ready to read the last token that column `done` + 1 sees."""
    work.window[:] = 0
    for row in range(max(done + LOOKAHEAD - WINDOW + 1, 0), done + LOOKAHEAD):
        if done:
            _slide_window(network, work, tokens[row])
        else:
            read_row(network, work, tokens, row)


@inline
def read_row(network: Weights, work: Activations, tokens: np.ndarray, row: int) -> None:
    """Take in one more token."""
    local, state = network.local_bias.size, len(work.controls) // 2
    _slide_window(network, work, tokens[row])
    _copy(work.window, work.hidden[:local])
    _add(network.local_bias[0], 1.0, work.hidden[:local])
    _relu(work.hidden[:local])
    _dense(work.hidden[:local], network.recurrent, work.controls, work.active)
    _update_state(work.controls, work.rows[max(row - 1, 0)], row > 0, work.hidden[local:])
    _dense(work.hidden, network.mixing, work.mixed, work.active)
    _relu(work.mixed)
    _dense(work.mixed, network.boundary, work.boundary, work.active)
    _copy(work.hidden[local:], work.rows[row, :state])
    _copy(work.boundary[: len(work.vector)], work.rows[row, state:])


@inline
def judge_span(
    network: Weights, work: Activations, start: int, end: int, weight: float, threshold: float
) -> bool:
    """Set the opinion of a span that ends at the latest column; False if the span is closed."""
    size = len(work.vector)
    start_vector, end_vector = work.rows[start + LOOKAHEAD, -size:], work.boundary[size:]
    length = network.lengths[min(end - start, len(network.lengths)) - 1]
    gate = span_gate(start_vector, end_vector, length, network.gate.reshape(size + 1), work.vector)
    if gate < threshold and end - start > 1:
        return False
    _dense(work.vector, network.roles, work.logits, work.active)
    labels = work.opinion.shape[1]
    for role in range(ROLES):
        top, slope = (0.0, weight * FINISH_SHARE) if role == FINISHED else (MAX_LOGIT, weight)
        logits = work.logits[role * labels : (role + 1) * labels]
        _to_costs(logits, gate, top, slope, threshold, work.opinion[role])
    bare = min(work.logits[MODIFIER * labels + BARE_WORD], gate, MAX_LOGIT)
    work.opinion[MODIFIER, BARE_WORD] = weight * (MAX_LOGIT - bare)  # a word is never closed
    return True


@inline
def may_build(work: Activations, label: int) -> bool:
    """Whether a U with this label has any future over the span in hand."""
    opinion = work.opinion
    return (
        min(opinion[FINISHED, label], opinion[TAKES_RIGHT, label], opinion[TAKES_LEFT, label]) < inf
    )


@vectorized
def _to_costs(
    logits: np.ndarray, gate: float, top: float, slope: float, threshold: float, costs: np.ndarray
) -> None:
    for label in range(len(costs)):
        logit = min(logits[label], np.float32(gate))  # a role is no likelier than its span
        cost = np.float32(slope) * max(np.float32(top) - logit, np.float32(0))
        costs[label] = cost if logit >= np.float32(threshold) else np.float32(inf)


@inline
def _slide_window(network: Weights, work: Activations, token: Record) -> None:
    """Move on a row, and add a token's effects. Its candidate tags count by their probabilities."""
    size = network.local_bias.size
    for first in range(0, len(work.window) - size, size):
        _copy(work.window[first + size :], work.window[first : first + size])
    work.window[-size:] = 0
    for row in token.rows:
        if network.places[row] != NOT_PREPARED:
            _add(network.effects[network.places[row]], 1.0, work.window)
        else:
            for k, value in enumerate(network.embeddings[row]):
                _add(network.local[k], value, work.window)
    for choice in range(TAG_CHOICES):
        if choice == 0 or token.tags[choice]:
            effect = network.effects[FIRST_LABEL_ROW + token.tags[choice]]  # labels keep their rows
            _add(effect, exp(-token.costs[choice]), work.window)


@vectorized
def _update_state(
    controls: np.ndarray, before: np.ndarray, goes_on: bool, state: np.ndarray
) -> None:
    one, fresh = np.float32(1), controls[len(state) :]
    for k in range(len(state)):
        keep = one / (one + np.exp(-controls[k]))
        state[k] = fresh[k] + keep * ((before[k] if goes_on else np.float32(0)) - fresh[k])


@vectorized
def _dense(inputs: np.ndarray, matrix: np.ndarray, outputs: np.ndarray, active: np.ndarray) -> None:
    """outputs = inputs @ matrix + bias, skipping the inputs that relu has zeroed."""
    count = 0
    for index in range(len(inputs)):
        active[count] = index
        count += inputs[index] != 0
    _copy(matrix[-1], outputs)
    whole = count - count % 4
    for first in range(0, whole, 4):  # four rows at once, to load and store `outputs` less often
        a, b, c, d = active[first], active[first + 1], active[first + 2], active[first + 3]
        xa, xb, xc, xd = inputs[a], inputs[b], inputs[c], inputs[d]
        for k in range(len(outputs)):
            outputs[k] += (
                xa * matrix[a, k] + xb * matrix[b, k] + xc * matrix[c, k] + xd * matrix[d, k]
            )
    for index in active[whole:count]:
        _add(matrix[index], inputs[index], outputs)


@vectorized
def _add(source: np.ndarray, scale: float, target: np.ndarray) -> None:
    for k in range(len(target)):
        target[k] += np.float32(scale) * source[k]


@inline
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for k in range(len(target)):
        target[k] = source[k]


@vectorized
def _relu(values: np.ndarray) -> None:
    for k in range(len(values)):
        values[k] = max(values[k], np.float32(0))
