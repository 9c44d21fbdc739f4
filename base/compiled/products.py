"""Products of 16-bit integer matrices, a tile of ROWS by COLUMNS sums at a time.

A tile stays in registers while it takes in two inputs at each step: widen, multiply, and add the
even lanes to the odd ones. LLVM knows that pattern, and uses what the processor has for it.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from collins._core.base.compiled import inline
from collins._core.base.compiled.lanes import has_feature, pointer, shuffled

ROWS = 4
COLUMNS = 64 if has_feature("avx512bw") else 16  # so that a tile takes half of the registers
SHORT, WHOLE = ir.IntType(16), ir.IntType(32)
SUMS, PAIRS = ir.VectorType(WHOLE, COLUMNS), ir.VectorType(WHOLE, 2 * COLUMNS)


class _SumsType(types.Type):
    pass


_SUMS = _SumsType("Sums")
register_model(_SumsType)(lambda manager, kind: models.PrimitiveModel(manager, kind, SUMS))


def tiled(weights: np.ndarray) -> np.ndarray:
    """From [output, input] to the order of use: [tile, pair of inputs, column, 2], flat."""
    by_tile = weights.reshape(-1, COLUMNS, weights.shape[1] // 2, 2)
    return by_tile.transpose(0, 2, 1, 3).astype(np.int16, order="C").ravel()


@inline
def multiply(
    rows: np.ndarray,
    first: int,
    count: int,
    tiles: np.ndarray,
    depth: int,
    width: int,
    sums: np.ndarray,
) -> None:
    """sums = rows[:count, first : first + depth] @ weightsᵀ, flat, and up to a whole tile."""
    stride = rows.shape[1]
    for column in range(0, width, COLUMNS):
        for row in range(0, count, ROWS):
            a = b = c = d = _zeros()
            for k in range(0, depth, 2):
                at, tile = row * stride + first + k, column * depth + k * COLUMNS
                a = _add_pair(a, rows, at, tiles, tile)
                b = _add_pair(b, rows, at + stride, tiles, tile)
                c = _add_pair(c, rows, at + 2 * stride, tiles, tile)
                d = _add_pair(d, rows, at + 3 * stride, tiles, tile)
            _store(a, sums, row * width + column)
            _store(b, sums, (row + 1) * width + column)
            _store(c, sums, (row + 2) * width + column)
            _store(d, sums, (row + 3) * width + column)


@intrinsic
def _zeros(_: Any) -> Any:
    return _SUMS(), lambda context, builder, signature, arguments: SUMS(None)


@intrinsic
def _add_pair(_: Any, sums: Any, inputs: Any, at: Any, tiles: Any, tile: Any) -> Any:
    """sums[n] + inputs[at] · tiles[tile + 2n] + inputs[at + 1] · tiles[tile + 2n + 1]"""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def load(kind: Any, array: Any, first: Any, count: int) -> Any:
            vector = ir.VectorType(SHORT, count)
            return builder.load(pointer(context, builder, kind, array, first, vector), align=2)

        # The pair is spread as one 32-bit number, which a processor does as it loads.
        pair = builder.bitcast(load(inputs, arguments[1], arguments[2], 2), ir.VectorType(WHOLE, 1))
        weights = load(tiles, arguments[3], arguments[4], 2 * COLUMNS)
        pairs = builder.bitcast(shuffled(builder, pair, [0] * COLUMNS), weights.type)
        products = builder.mul(builder.sext(pairs, PAIRS), builder.sext(weights, PAIRS))
        even, odd = (shuffled(builder, products, [*range(n, 2 * COLUMNS, 2)]) for n in (0, 1))
        return builder.add(arguments[0], builder.add(even, odd))

    return _SUMS(_SUMS, inputs, types.int64, tiles, types.int64), build


@intrinsic
def _store(_: Any, sums: Any, array: Any, first: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        values, target, at = arguments
        builder.store(values, pointer(context, builder, array, target, at, SUMS), align=4)

    return types.void(_SUMS, array, types.int64), build
