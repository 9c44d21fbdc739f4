"""Exact products of matrices of bytes, which skip the blocks of weights that are all zero.

A block is DEPTH inputs by WIDTH outputs, and a stripe is the blocks of the same outputs. The sums
of a stripe for ROWS rows of inputs are a tile, which stays in registers.

An input x, within ±LARGEST, is held as the byte x + ZERO. The sums of each run of blocks start at
-ZERO · Σ weights, which takes that off again. On some processors they are 16-bit halves, each for
two of a block's four inputs, and wrap. Weights are scaled so that a half's true sum always fits.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from collins._core.base.compiled import inline
from collins._core.base.compiled.instructions import BEST, WHOLE, add_products, whole_sums
from collins._core.base.compiled.lanes import aligned, pointer, shuffled
from collins._core.base.compiled.structs import Struct

DEPTH, WIDTH, RUN, ROWS = 4, 16, 16, BEST.rows
LARGEST, ZERO = 63, 64
MOST_IN_A_HALF = ((1 << 15) - 1) // LARGEST  # for the sum of its weights' magnitudes
REGISTER = ir.VectorType(WHOLE, BEST.outputs)
PARTS = WIDTH // BEST.outputs  # registers in a row of a tile
TILE = ir.ArrayType(REGISTER, ROWS * PARTS)


class Stripes(NamedTuple):
    """A matrix. Every stripe has the same number of blocks, in whole runs."""

    values: np.ndarray  # [stripe, block, output, input] int8
    columns: np.ndarray  # [stripe, block] its first input
    scales: np.ndarray  # [output] weight ≈ value · scale

    @staticmethod
    def of(weights: np.ndarray) -> "Stripes":
        """From floats [output, input], with a multiple of RUN · DEPTH inputs."""
        blocks = weights.reshape(-1, WIDTH, weights.shape[1] // DEPTH, DEPTH)
        is_idle = ~blocks.any(axis=1).any(axis=-1)
        count = RUN * max(-(-(~is_idle).sum(axis=1).max() // RUN), 1)
        kept = np.sort(np.argsort(is_idle, axis=1, kind="stable")[:, :count])
        blocks = blocks[np.arange(len(blocks))[:, None], :, kept]
        scales = _finest_scales(abs(blocks))
        values = np.rint(blocks / scales.repeat(DEPTH).reshape(-1, 1, WIDTH, DEPTH))
        return Stripes(values.astype(np.int8), DEPTH * kept, scales.ravel())


def _finest_scales(sizes: np.ndarray) -> np.ndarray:
    """Rounding adds at most a half to each of the 2 · RUN weights in a half."""
    for_halves = _by_half(sizes).max(axis=1).max(axis=-1) / (MOST_IN_A_HALF - RUN - 1)
    return np.maximum(for_halves, sizes.max(axis=1).max(axis=-1) / 127).clip(1e-20)


def _by_half(blocks: np.ndarray) -> np.ndarray:
    """The sums for [stripe, run, output, half]."""
    sums = blocks.reshape(len(blocks), -1, RUN, WIDTH, 2, 2).sum(axis=2)
    return sums[..., 0] + sums[..., 1]


@dataclass(frozen=True, eq=False)
class Blocks(Struct):
    """Those of several matrices, end to end. Four bytes are one number here."""

    values: np.ndarray  # [block, output]
    columns: np.ndarray  # [block]
    starts: np.ndarray  # [run, output]

    @staticmethod
    def of(matrices: list[Stripes]) -> "Blocks":
        values = np.concatenate([each.values.reshape(-1, WIDTH, DEPTH) for each in matrices])
        columns = np.concatenate(
            [each.columns.ravel() // DEPTH for each in matrices], dtype="u2", casting="unsafe"
        )
        halves = -ZERO * _by_half(values[None])
        starts = halves.astype(np.int16) if BEST.is_short else halves.sum(axis=-1, dtype=np.int32)
        return Blocks(aligned(values).view(np.int32), columns, aligned(starts).view(np.int32))


@inline
def multiply(
    blocks: Blocks,
    first: int,
    each: int,
    width: int,
    rows: np.ndarray,
    count: int,
    sums: np.ndarray,
) -> None:
    """sums[row · width + n] = Σ x[row, k] · values[n, k], for `count` rows and up to a whole tile.

    The matrix has `each` blocks in a stripe, from `first` on. Four inputs are one number of `rows`.
    """
    stride = rows.shape[1]
    for output in range(0, width, WIDTH):
        stripe = first + output // WIDTH * each
        for row in range(0, count, ROWS):
            total = _zeros()
            for run in range(stripe // RUN, (stripe + each) // RUN):
                tile = _repeated(blocks.starts, run * WIDTH)
                for step in range(RUN):
                    block = run * RUN + step
                    at = row * stride + blocks.columns[block]
                    tile = _add_block(tile, rows, at, stride, blocks.values, block * WIDTH)
                total = _add_whole(total, tile)
            _store(total, sums, row * width + output, width)


class _TileType(types.Type):
    pass


_TILE, _INDEX = _TileType("Tile"), types.int64
register_model(_TileType)(lambda manager, kind: models.PrimitiveModel(manager, kind, TILE))


def _tile_of(builder: Any, registers: list[Any]) -> Any:
    tile = TILE(None)
    for number, register in enumerate(registers):
        tile = builder.insert_value(tile, register, number)
    return tile


def _registers(builder: Any, tile: Any) -> list[Any]:
    return [builder.extract_value(tile, number) for number in range(TILE.count)]


def _parts(context: Any, builder: Any, kind: Any, array: Any, first: Any) -> list[Any]:
    """Pointers to the registers of WIDTH numbers."""
    places = (builder.add(first, first.type(part * BEST.outputs)) for part in range(PARTS))
    return [pointer(context, builder, kind, array, at, REGISTER) for at in places]


def _each_row(builder: Any, first: Any, stride: Any) -> list[Any]:
    return [builder.add(first, builder.mul(stride, stride.type(row))) for row in range(ROWS)]


@intrinsic
def _zeros(_: Any) -> Any:
    return _TILE(), lambda *_: TILE(None)


@intrinsic
def _repeated(_: Any, array: Any, first: Any) -> Any:
    """The same WIDTH numbers in every row."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row = [builder.load(each, align=4) for each in _parts(context, builder, array, *arguments)]
        return _tile_of(builder, row * ROWS)

    return _TILE(array, _INDEX), build


@intrinsic
def _add_block(_: Any, tile: Any, rows: Any, at: Any, stride: Any, values: Any, block: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, found = iter(_registers(builder, arguments[0])), []
        places = _parts(context, builder, values, *arguments[4:])
        weights = [builder.load(each, align=4) for each in places]
        for first in _each_row(builder, *arguments[2:4]):
            four = pointer(context, builder, rows, arguments[1], first, ir.VectorType(WHOLE, 1))
            inputs = shuffled(builder, builder.load(four, align=4), [0] * BEST.outputs)
            found += [add_products(builder, BEST, next(sums), inputs, each) for each in weights]
        return _tile_of(builder, found)

    return _TILE(_TILE, rows, _INDEX, _INDEX, values, _INDEX), build


@intrinsic
def _add_whole(_: Any, total: Any, tile: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        so_far, of_run = (_registers(builder, each) for each in arguments)
        wholes = [whole_sums(builder, BEST, each) for each in of_run]
        return _tile_of(builder, [*map(builder.add, so_far, wholes)])

    return _TILE(_TILE, _TILE), build


@intrinsic
def _store(_: Any, tile: Any, array: Any, first: Any, stride: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        registers = iter(_registers(builder, arguments[0]))
        for at in _each_row(builder, *arguments[2:]):
            for place in _parts(context, builder, array, arguments[1], at):
                builder.store(next(registers), place, align=4)

    return types.void(_TILE, array, _INDEX, _INDEX), build
