from dataclasses import dataclass

import numpy as np
import pytest

from collins._core.base.compiled import kernel
from collins._core.base.compiled.lanes import (
    LANES,
    differing,
    larger,
    load,
    narrowest,
    spread,
    store,
    total,
)
from collins._core.base.compiled.structs import Struct


@dataclass(frozen=True, eq=False)
class Layer(Struct):
    scale: int
    weights: np.ndarray
    outputs: np.ndarray


@kernel
def apply(layer, first):
    values = larger(load(layer.weights, first) * spread(layer.scale) + spread(1), spread(0))
    store(values, layer.outputs, 0)
    return total(values), differing(values, spread(0))


@pytest.mark.parametrize("stored", [narrowest, np.float32, np.int8])
def test_lanes_do_what_numpy_does(stored):
    weights = np.random.default_rng(0).integers(-9, 9, (2, LANES)).astype(np.float32)
    layer = Layer(3, stored(weights), np.zeros(LANES, np.float32))
    expected = np.maximum(3 * weights.ravel()[5 : 5 + LANES] + 1, 0)
    [bits] = np.packbits(expected > 0, bitorder="little").view(np.int64)
    assert apply(layer, 5) == (expected.sum(), bits)
    assert (layer.outputs == expected).all()
