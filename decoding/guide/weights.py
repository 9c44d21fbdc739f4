"""The guide's weights, laid out for parsing.

Every layer is widened with idle units to a whole number of lanes.
"""

from dataclasses import dataclass, replace

import numpy as np

from training.compiled.lanes import aligned, aligned_zeros, narrowest, padded
from training.compiled.structs import Struct
from training.guide.encoder import Head
from training.guide.guide import as_stored
from training.guide.network import WINDOW, Network, Sizes, one_thread, shapes

PREPARED_WORDS, NOT_PREPARED = 5000, -1
NO_NETWORK = Network(*(np.zeros(shape, np.float32) for shape in shapes(Sizes(1, 1, 1, 1, 1), 1, 1)))


@dataclass(frozen=True, eq=False)
class Weights(Struct):
    """The last row of each matrix is its bias, as in a Network."""

    embeddings: np.ndarray
    places: np.ndarray  # [embedding] its first row of effects in `local`, or NOT_PREPARED
    local: np.ndarray  # the layer's own rows; then each prepared embedding's effects; the bias
    recurrent: np.ndarray
    mixing: np.ndarray
    boundary: np.ndarray
    lengths: np.ndarray
    gate: np.ndarray
    roles: np.ndarray
    has_encoder: bool = False  # if so, only the last three are read


def prepare(network: Network, word_counts: np.ndarray) -> Weights:
    """The first layer is most of the network, and linear in each embedding: so look it up.

    An embedding has an effect on its own row and the next WINDOW - 1. The words' embeddings come
    last. The effects of rare words would take most of the table, and be idle.
    """
    embeddings, local, recurrent, mixing, boundary, lengths, gate, roles = _widened(network)
    first_word = len(embeddings) - len(word_counts)
    commonest = np.sort(np.argsort(-word_counts, kind="stable")[:PREPARED_WORDS])
    prepared = np.concatenate([np.arange(first_word), first_word + commonest])
    own = len(local) - 1
    places = np.full(len(embeddings), NOT_PREPARED, np.int32)
    places[prepared] = own + WINDOW * np.arange(len(prepared))
    table = aligned_zeros((len(local) + WINDOW * len(prepared), local.shape[1]))
    table[:own], table[-1] = local[:-1], local[-1]
    effects = table[own:-1].reshape(len(prepared), -1)
    with one_thread():
        np.matmul(embeddings[prepared], np.hstack(np.vsplit(local[:-1], WINDOW)), out=effects)
    recurrent, mixing, boundary, roles = map(narrowest, (recurrent, mixing, boundary, roles))
    spans = aligned(lengths), aligned(gate.ravel())
    return Weights(embeddings, places, table, recurrent, mixing, boundary, *spans, roles)


def prepare_head(head: Head) -> Weights:
    span = head.lengths.shape[1]
    idle = Network(*map(np.zeros, shapes(Sizes(1, 1, span, 1, span), 1, 1)))
    network = as_stored(idle)._replace(lengths=head.lengths, gate=head.gate, roles=head.roles)
    return replace(prepare(network, np.zeros(1)), has_encoder=True)


def _widened(network: Network) -> Network:
    _, local, state, mixed, span = network.sizes()

    def widen(matrix: np.ndarray, inputs: list[int], outputs: list[int]) -> np.ndarray:
        """Each of the blocks of rows and of columns that have these sizes."""
        for axis, sizes in enumerate((inputs, outputs)):
            ends = np.repeat(np.cumsum(sizes, dtype=int), [padded(n) - n for n in sizes])
            matrix = np.insert(matrix, ends, 0, axis)
        return matrix

    return Network(
        network.embeddings,
        widen(network.local, [], [local]),
        widen(network.recurrent, [local], [state, state]),
        widen(network.mixing, [local, state], [mixed]),
        widen(network.boundary, [mixed], [span, span]),
        widen(network.lengths, [], [span]),
        widen(network.gate, [span], []),
        widen(network.roles, [span], [network.roles.shape[1]]),
    )
