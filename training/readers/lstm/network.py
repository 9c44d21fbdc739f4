"""The LSTM's weights. For word t, with states of zero beyond the sentence's ends:

    w[t]         = norm(the sum of its rows of the table)
    f[t], b[t]   = the forward and backward states: the sum of those of all the layers
    tags[t]      = softmax(tags(w[t], f[t], b[t]))
    s[t], e[t-1] = before(f[t-1]) + after(b[t])

The first layer reads w, and each later one the sum of those below it. In each direction, a layer
goes from its last state h and cell c to the next:

    i, k, g, o = inputs(what it reads) + recurrent(h)
    c = sigmoid(k)·c + sigmoid(i)·tanh(g)
    h = sigmoid(o)·tanh(c)
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from collins._core.base.compiled.lanes import LANES
from collins._core.training.model1.symbols import Symbols
from collins._core.training.readers.lstm.lexicon import Lexicon
from collins._core.training.readers.spans import ROLES, UNLIKELY, SpanHead

GATES, EPSILON = 4, 1e-5
# Each layer has a map of its inputs, and a forward and a backward recurrent one. These come last.
MAPS_IN_A_LAYER = 3
BEFORE, AFTER, TAGS = range(-3, 0)
# The largest integer in a row. The table is most of the file, and packs better with fewer bits.
MAP_RANGE, TABLE_RANGE = 127, 7


class Sizes(NamedTuple):
    """The widths are multiples of LANES."""

    word: int = 128
    state: int = 128
    span: int = 128
    layers: int = 3


class Rounded(NamedTuple):
    """A matrix as small integers, with a scale for each row."""

    values: np.ndarray
    scales: np.ndarray

    @staticmethod
    def of(matrix: np.ndarray, largest: int) -> Rounded:
        scales = np.maximum(np.abs(matrix).max(axis=1) / largest, 1e-4).astype(np.float16)
        return Rounded(np.rint(matrix / scales[:, None]).astype(np.int8), scales)

    def floats(self) -> np.ndarray:
        return self.values * self.scales[:, None].astype(np.float32)


class Map(NamedTuple):
    weights: Rounded  # [output, input]
    bias: np.ndarray

    @staticmethod
    def of(weights: np.ndarray, bias: np.ndarray) -> Map:
        return Map(Rounded.of(weights, MAP_RANGE), bias.astype(np.float16))


class LstmNetwork(NamedTuple):
    lexicon: Lexicon
    table: Rounded
    norm: np.ndarray  # its scale and its shift
    maps: tuple[Map, ...]
    span_head: SpanHead

    def sizes(self) -> Sizes:
        state, span = self.maps[BEFORE].weights.values.shape[1], self.span_head.lengths.shape[1]
        return Sizes(self.norm.shape[1], state, span, len(self.maps) // MAPS_IN_A_LAYER - 1)

    def widest(self) -> int:
        return max(self.sizes())

    def header(self) -> dict[str, Any]:
        names = {name: getattr(self.lexicon, name) for name in ("words", "firsts", "lasts")}
        return {"lstm": {"maps": len(self.maps), **names}}

    def arrays(self) -> dict[str, np.ndarray]:
        arrays = {"table": self.table.values, "table.scales": self.table.scales, "norm": self.norm}
        for number, ((values, scales), bias) in enumerate(self.maps):
            arrays |= {f"{number}": values, f"{number}.scales": scales, f"{number}.bias": bias}
        return arrays | self.span_head._asdict()

    @staticmethod
    def restore(
        lexicon: Lexicon, maps: int, arrays: dict[str, np.ndarray], symbols: Symbols
    ) -> LstmNetwork:
        """The inverse of `header` and `arrays`. Raises ValueError if they do not fit together."""

        def rounded(name: str) -> Rounded:
            if arrays[name].dtype != np.int8:
                raise ValueError("the guide's arrays have the wrong types or shapes")
            return Rounded(arrays[name], arrays[f"{name}.scales"])

        network = LstmNetwork(
            lexicon,
            rounded("table"),
            arrays["norm"],
            tuple(Map(rounded(f"{n}"), arrays[f"{n}.bias"]) for n in range(maps)),
            SpanHead(*(arrays[name].astype(np.float32) for name in SpanHead._fields)),
        )
        sizes, found = network.sizes(), [each.shape for each in network.arrays().values()]
        is_even = sizes.layers > 0 and not any(width % LANES for width in sizes[:3])
        if not is_even or found != _shapes(sizes, lexicon.size, symbols):
            raise ValueError("the guide's arrays have the wrong shapes")
        return network

    def with_labels(self, labels: list[int], tags: list[int]) -> LstmNetwork:
        """For the phrase labels and the tags that had these numbers, or NEW_LABEL."""
        rows = np.pad(self.maps[TAGS].weights.floats(), [(0, 1), (0, 0)])
        bias = np.append(self.maps[TAGS].bias, UNLIKELY)
        maps = *self.maps[:TAGS], Map.of(rows[tags], bias[tags])
        return self._replace(maps=maps, span_head=self.span_head.with_labels(labels))

    def with_words(self, words: list[str]) -> LstmNetwork:
        """With a row for each new word. It starts as that of any rare word, the table's first."""
        old = self.lexicon
        added = sorted(set(words).difference(old.words))
        places = [old.first_piece] * len(added)
        table = Rounded._make(np.insert(each, places, each[0], axis=0) for each in self.table)
        return self._replace(lexicon=Lexicon(old.words + added, old.firsts, old.lasts), table=table)


def _map_shapes(sizes: Sizes, tags: int) -> list[tuple[int, int]]:
    word, state, span, layers = sizes
    shapes = []
    for layer in range(layers):
        shapes += [(2 * GATES * state, 2 * state if layer else word), *[(GATES * state, state)] * 2]
    return [*shapes, *[(2 * span, state)] * 2, (tags, word + 2 * state)]


def _shapes(sizes: Sizes, rows: int, symbols: Symbols) -> list[tuple[int, ...]]:
    """In the order of `arrays`."""
    shapes: list[tuple[int, ...]] = [(rows, sizes.word), (rows,), (2, sizes.word)]
    for outputs, inputs in _map_shapes(sizes, len(symbols.tags)):
        shapes += [(outputs, inputs), (outputs,), (outputs,)]
    return [*shapes, *SpanHead.shapes(sizes.span, ROLES * symbols.first_tag)]


def random_network(
    sizes: Sizes, lexicon: Lexicon, symbols: Symbols, rng: np.random.Generator
) -> LstmNetwork:
    table = 0.1 * rng.standard_normal((lexicon.size, sizes.word), np.float32)
    maps = (
        Map.of(rng.normal(0, (3 * inputs) ** -0.5, (outputs, inputs)), np.zeros(outputs))
        for outputs, inputs in _map_shapes(sizes, len(symbols.tags))
    )
    norm = np.array([np.ones(sizes.word), np.zeros(sizes.word)], np.float16)
    span_head = SpanHead.random(sizes.span, ROLES * symbols.first_tag, rng)
    return LstmNetwork(lexicon, Rounded.of(table, TABLE_RANGE), norm, tuple(maps), span_head)
