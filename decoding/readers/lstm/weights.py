"""The LSTM's weights, laid out for parsing, and one thread's working space.

States and word vectors are 16-bit integers that count steps of UNIT, so that a map's sums are exact
and cannot depend on which sentences are read together.
"""

from dataclasses import dataclass

import numpy as np

from collins._core.base.compiled.lanes import aligned, aligned_zeros, padded
from collins._core.base.compiled.products import ROWS, tiled
from collins._core.base.compiled.structs import Struct
from collins._core.decoding.model1.chart import MAX_LENGTH
from collins._core.training.readers.lstm.network import GATES, LstmNetwork

UNIT = 1 / 1024
# Where a map's tiles and outputs start, and how many inputs and outputs it has.
PLACE = np.dtype([(name, "i8") for name in ("tiles", "outputs", "depth", "width")])
ROOM = ROWS * MAX_LENGTH  # the words of sentences abreast


@dataclass(frozen=True, eq=False)
class Weights(Struct):
    """Output n of a map is biases[n] + scales[n] · its integer sum."""

    table: np.ndarray
    table_scales: np.ndarray
    norm: np.ndarray  # in steps of UNIT
    places: np.ndarray  # [map] PLACE
    tiles: np.ndarray
    scales: np.ndarray
    biases: np.ndarray
    state: int
    first_tag: int
    tags: int


@dataclass(frozen=True, eq=False)
class Activations(Struct):
    """Memory that is never touched costs nothing."""

    starts: np.ndarray  # [lane] its sentence's first row, and then the end of the last one's
    rows: np.ndarray  # [row] w, f, b
    sums: np.ndarray  # a map's for each row, end to end
    held: np.ndarray  # [lane] h
    cells: np.ndarray  # [lane] c
    recurrent: np.ndarray  # [lane] the sums of the map from h
    floats: np.ndarray  # for one word: its vector, or its tags' logits


def prepare(network: LstmNetwork, first_tag: int) -> Weights:
    def widened(array: np.ndarray) -> np.ndarray:
        """With idle outputs, up to whole lanes."""
        return np.pad(array, [(0, padded(len(array)) - len(array)), (0, 0)][: array.ndim])

    matrices = [widened(each.weights.values) for each in network.maps]
    places = np.zeros(len(matrices), PLACE)
    places["width"], places["depth"] = np.transpose([each.shape for each in matrices])
    places["tiles"][1:] = np.cumsum(places["width"] * places["depth"])[:-1]
    places["outputs"][1:] = np.cumsum(places["width"])[:-1]
    scales = np.concatenate([widened(each.weights.scales) for each in network.maps], dtype="f4")
    return Weights(
        network.table.values,
        network.table.scales.astype(np.float32),
        network.norm.astype(np.float32) / UNIT,
        places,
        aligned(np.concatenate([*map(tiled, matrices)])),
        aligned(scales * UNIT),
        aligned(np.concatenate([widened(each.bias) for each in network.maps], dtype="f4")),
        network.sizes().state,
        first_tag,
        len(network.maps[-1].bias),
    )


def new_activations(weights: Weights) -> Activations:
    word, state, widest = weights.table.shape[1], weights.state, weights.places["width"].max()
    return Activations(
        starts=np.zeros(ROWS + 1, np.int64),
        rows=aligned_zeros((ROOM, word + 2 * state), np.int16),
        sums=aligned_zeros(ROOM * widest, np.int32),
        held=aligned_zeros((ROWS, state), np.int16),
        cells=aligned_zeros((ROWS, state)),
        recurrent=aligned_zeros(ROWS * GATES * state, np.int32),
        floats=aligned_zeros(max(word, widest)),
    )
