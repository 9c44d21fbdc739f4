"""The LSTM's weights, laid out for parsing, and one thread's working space.

A map's inputs are rounded to bytes, so its sums are exact, and cannot depend on which sentences are
read together. The ranges of those inputs follow from the network's form, whatever its weights:

    a word's vector, before the norm's scale and shift    ±WORD_RANGE, as its variance is 1
    h, which is a sigmoid times a tanh                    ±1
    the sum of the h of n layers                          ±(n + 1) / 2, which it seldom passes
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from collins._core.base.compiled import inline
from collins._core.base.compiled.lanes import aligned, aligned_zeros, padded
from collins._core.base.compiled.products import LARGEST, ROWS, Blocks, Stripes
from collins._core.base.compiled.structs import Struct
from collins._core.decoding.model1.chart import MAX_LENGTH
from collins._core.training.readers.lstm.network import (
    AFTER,
    BEFORE,
    GATES,
    MAPS_IN_A_LAYER,
    TAGS,
    LstmNetwork,
)

WORD_RANGE = 3.25
# Where a map's blocks start, how many each stripe has, where its outputs start, and their number.
PLACE = np.dtype([(name, "i8") for name in ("blocks", "each", "outputs", "width")])
PLACES_IN_A_LAYER = 4  # for each direction, the map of the layer's inputs and that of h
ROOM = ROWS * MAX_LENGTH  # the words of sentences abreast


@inline
def state_range(layers: int) -> float:
    return (layers + 1) / 2


@dataclass(frozen=True, eq=False)
class Weights(Struct):
    """Output n of a map is biases[n] + scales[n] · its integer sum."""

    table: np.ndarray
    table_scales: np.ndarray
    places: np.ndarray  # [map] PLACE
    blocks: Blocks
    scales: np.ndarray
    biases: np.ndarray
    state: int
    first_tag: int
    tags: int


@dataclass(frozen=True, eq=False)
class Activations(Struct):
    """Memory that is never touched costs nothing."""

    starts: np.ndarray  # [lane] its sentence's first row, and then the end of the last one's
    states: np.ndarray  # [row] f, b
    rows: np.ndarray  # [row] w, f, b as bytes
    sums: np.ndarray  # a map's for each row, end to end
    held: np.ndarray  # [lane] h as bytes
    cells: np.ndarray  # [lane] c
    recurrent: np.ndarray  # [lane] the sums of the map from h
    floats: np.ndarray  # for one word: its vector, or its tags' logits


class _Map(NamedTuple):
    weights: np.ndarray  # for one step of each input
    bias: np.ndarray
    column: int  # of a row, at which its inputs start


def prepare(network: LstmNetwork, first_tag: int) -> Weights:
    matrices, biases = [], []
    for weights, bias, column in _maps(network):
        idle = 0, padded(len(bias)) - len(bias)  # outputs, up to whole lanes
        found = Stripes.of(np.pad(weights, [idle, (0, 0)]) if idle[1] else weights)
        matrices.append(found._replace(columns=found.columns + column))
        biases.append(np.pad(bias, idle))
    places = np.zeros(len(matrices), PLACE)
    places["each"], places["width"] = [m.columns.shape[1] for m in matrices], [*map(len, biases)]
    places["blocks"][1:] = np.cumsum([each.columns.size for each in matrices[:-1]])
    places["outputs"][1:] = np.cumsum(places["width"][:-1])
    return Weights(
        network.table.values,
        network.table.scales.astype(np.float32),
        places,
        Blocks.of(matrices),
        aligned(np.concatenate([each.scales for each in matrices], dtype="f4")),
        aligned(np.concatenate(biases, dtype="f4")),
        network.sizes().state,
        first_tag,
        len(network.maps[TAGS].bias),
    )


def _maps(network: LstmNetwork) -> Iterator[_Map]:
    """In the order of use. The norm's scale and shift go into those that read a word's vector."""
    (word, state, _, layers), (scale, shift) = network.sizes(), network.norm.astype(np.float32)

    def reading(number: int, column: int, summed: int) -> _Map:
        weights, bias = network.maps[number].weights.floats(), network.maps[number].bias
        ranges = np.full(weights.shape[1], state_range(summed), np.float32)
        if column == 0:
            ranges[:word], bias = WORD_RANGE * scale, bias + (weights[:, :word] * shift).sum(axis=1)
        return _Map(weights * (ranges / LARGEST), bias.astype(np.float32), column)

    for layer in range(layers):
        weights, bias, column = reading(MAPS_IN_A_LAYER * layer, word if layer else 0, layer)
        for side, half in enumerate((slice(GATES * state), slice(GATES * state, None))):
            recurrent = reading(MAPS_IN_A_LAYER * layer + 1 + side, word, 1)
            yield _Map(weights[half], bias[half] + recurrent.bias, column)
            yield recurrent._replace(column=0)  # of `held`; its bias is not read
    for number, column in ((BEFORE, word), (AFTER, word + state), (TAGS, 0)):
        yield reading(number, column, layers)


def new_activations(weights: Weights) -> Activations:
    word, state, widest = weights.table.shape[1], weights.state, weights.places["width"].max()
    return Activations(
        starts=np.zeros(ROWS + 1, np.int64),
        states=aligned_zeros((ROOM, 2 * state)),
        rows=aligned_zeros((ROOM, word + 2 * state), np.uint8).view(np.int32),
        sums=aligned_zeros(ROOM * widest, np.int32),
        held=aligned_zeros((ROWS, state), np.uint8).view(np.int32),
        cells=aligned_zeros((ROWS, state)),
        recurrent=aligned_zeros(ROWS * GATES * state, np.int32),
        floats=aligned_zeros(max(word, widest)),
    )
