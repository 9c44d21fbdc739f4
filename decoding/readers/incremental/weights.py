"""The incremental network's weights, laid out for parsing.

Every layer is widened with idle units to a whole number of lanes.
"""

from dataclasses import dataclass

import numpy as np

from collins._core.base.compiled.lanes import aligned_zeros, narrowest
from collins._core.base.compiled.sparse import widened
from collins._core.base.compiled.structs import Struct
from collins._core.training.readers import one_thread
from collins._core.training.readers.incremental.network import WINDOW, Network

PREPARED_WORDS, NOT_PREPARED = 5000, -1


@dataclass(frozen=True, eq=False)
class Weights(Struct):
    """The last row of each matrix is its bias, as in a Network."""

    embeddings: np.ndarray
    places: np.ndarray  # [embedding] its first row of effects in `local`, or NOT_PREPARED
    local: np.ndarray  # the layer's own rows; then each prepared embedding's effects; the bias
    recurrent: np.ndarray
    mixing: np.ndarray
    boundary: np.ndarray


def prepare(network: Network, word_counts: np.ndarray) -> Weights:
    """The first layer is most of the network, and linear in each embedding: so look it up.

    An embedding has an effect on its own row and the next WINDOW - 1. The words' embeddings come
    last. The effects of rare words would take most of the table, and be idle.
    """
    embeddings, (local, *layers) = network.embeddings, _widened(network)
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
    return Weights(embeddings, places, table, *map(narrowest, layers))


def _widened(network: Network) -> list[np.ndarray]:
    _, local, state, mixed, span = network.sizes()
    return [
        widened(network.local, [], [local]),
        widened(network.recurrent, [local], [state, state]),
        widened(network.mixing, [local, state], [mixed]),
        widened(network.boundary, [mixed], [span, span]),
    ]
