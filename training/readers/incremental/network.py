"""The incremental network. For the token at row r:

    x[r]    = the sum of the token's embeddings
    a[r]    = relu(local(x[r], x[r-1], ..., x[r-4]))
    z, c    = sigmoid and identity of recurrent(a[r])
    h[r]    = z·h[r-1] + (1 - z)·c
    s, e    = boundary(relu(mixing(a[r], h[r])))

A row sees no later token, so a word's s and e are those of the row LOOKAHEAD after its own. The
last row of each matrix is its bias.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from collins._core.training.model1.symbols import Symbols
from collins._core.training.readers.incremental.inputs import table_size
from collins._core.training.readers.spans import ROLES, SpanHead

WINDOW = 5


class Sizes(NamedTuple):
    embedding: int = 48
    local: int = 128
    state: int = 64
    mixed: int = 128
    span: int = 128


class Network(NamedTuple):
    embeddings: np.ndarray
    local: np.ndarray
    recurrent: np.ndarray
    mixing: np.ndarray
    boundary: np.ndarray
    lengths: np.ndarray
    gate: np.ndarray
    roles: np.ndarray

    @property
    def span_head(self) -> SpanHead:
        return SpanHead(self.lengths, self.gate, self.roles)

    def header(self) -> dict[str, Any]:
        return {}

    def arrays(self) -> dict[str, np.ndarray]:
        return self._asdict()

    @staticmethod
    def restore(arrays: dict[str, np.ndarray], symbols: Symbols) -> Network:
        """The inverse of `arrays`. Raises ValueError if they do not fit together."""
        network = Network(*(arrays[name].astype(np.float32) for name in Network._fields))
        if not all(array.ndim == 2 for array in network):
            raise ValueError("the guide has an array that is not a matrix of numbers")
        if [array.shape for array in network] != shapes(network.sizes(), symbols):
            raise ValueError("the guide's arrays have the wrong shapes")
        return network

    def widest(self) -> int:
        return max(self.sizes())

    def sizes(self) -> Sizes:
        state = self.recurrent.shape[1] // 2
        return Sizes(
            self.embeddings.shape[1],
            self.local.shape[1],
            state,
            self.mixing.shape[1],
            self.lengths.shape[1],
        )


def shapes(sizes: Sizes, symbols: Symbols) -> list[tuple[int, int]]:
    """The shape of each array of a network."""
    return [
        (table_size(symbols), sizes.embedding),
        (WINDOW * sizes.embedding + 1, sizes.local),
        (sizes.local + 1, 2 * sizes.state),
        (sizes.local + sizes.state + 1, sizes.mixed),
        (sizes.mixed + 1, 2 * sizes.span),
        *SpanHead.shapes(sizes.span, ROLES * symbols.first_tag),
    ]


def random_network(sizes: Sizes, symbols: Symbols, rng: np.random.Generator) -> Network:
    arrays = [rng.standard_normal(shape, np.float32) for shape in shapes(sizes, symbols)]
    network = Network(*arrays)
    for matrix in (
        network.local,
        network.recurrent,
        network.mixing,
        network.boundary,
        network.gate,
        network.roles,
    ):
        matrix *= len(matrix) ** -0.5
        matrix[-1] = 0
    network.embeddings[:] *= 0.2
    network.lengths[:] *= 0.1
    network.recurrent[-1, : sizes.state] = np.linspace(0, 3, sizes.state)  # memories short and long
    network.gate[-1] = -2
    network.roles[-1] = -5  # most outputs are false
    return network


def as_stored(network: Network) -> Network:
    """The weights at the file's precision, so that a model parses the same once saved."""
    embeddings, *layers = (array.astype(np.float16) for array in network)
    # They are most of the file, and it packs far better without their last four bits.
    coarse = (embeddings.view(np.uint16) + 8 & 0xFFF0).view(np.float16)
    return Network(*(array.astype(np.float32) for array in (coarse, *layers)))
