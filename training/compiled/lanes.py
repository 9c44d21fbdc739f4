"""Lanes: 64 floats that compiled code adds and multiplies at once, and keeps in registers.

LLVM fits them to whatever SIMD the processor has. An array is read and written as if it were flat.
"""

import operator
import platform
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES, CACHE_LINE = 64, 64
FLOATS = ir.VectorType(ir.FloatType(), LANES)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, FLOATS))


def padded(size: int) -> int:
    return -(-size // LANES) * LANES


def aligned_zeros(shape: int | tuple[int, ...], dtype: Any = np.float32) -> np.ndarray:
    """An array that starts on a cache line, so that no load straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    spare = np.zeros(size + CACHE_LINE, np.uint8)
    start = -spare.ctypes.data % CACHE_LINE
    return spare[start : start + size].view(dtype).reshape(shape)


def aligned(array: np.ndarray) -> np.ndarray:
    copy = aligned_zeros(array.shape, array.dtype)
    copy[...] = array
    return copy


def narrowest(matrix: np.ndarray) -> np.ndarray:
    """A copy of 16-bit values: as their bits, if the processor can widen those as it loads them."""
    features = cpu_target.target_context.codegen().magic_tuple()[2]
    has_halves = "+f16c" in features or platform.machine().lower() in ("arm64", "aarch64")
    return aligned(matrix.astype(np.float16).view(np.uint16) if has_halves else matrix)


def _pointer(context: Any, builder: Any, kind: Any, array: Any, first: Any) -> Any:
    parts = context.make_array(kind)(context, builder, array)
    if numba.config.BOUNDSCHECK:
        for index in (first, builder.add(first, first.type(LANES - 1))):
            cgutils.do_boundscheck(context, builder, index, parts.nitems)
    element = ir.HalfType() if kind.dtype == types.uint16 else context.get_data_type(kind.dtype)
    return builder.bitcast(
        builder.gep(parts.data, [first]), ir.VectorType(element, LANES).as_pointer()
    )


@intrinsic
def load(_: Any, array: Any, first: Any) -> Any:
    """Lanes from an array of floats, of small integers, or of what `narrowest` gives."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = builder.load(_pointer(context, builder, array, *arguments), align=1)
        widen = builder.sitofp if array.dtype in types.signed_domain else builder.fpext
        return widen(values, FLOATS)

    return _LANES(array, types.int64), build


@intrinsic
def store(_: Any, values: Any, array: Any, first: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[0], _pointer(context, builder, array, *arguments[1:]), align=1)

    return types.void(_LANES, array, types.int64), build


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """One number in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(FLOATS(None), arguments[0], ir.IntType(32)(0))
        return _shuffled(builder, first, [0] * LANES)

    return _LANES(types.float32), build


@intrinsic
def larger(_: Any, one: Any, other: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments), *arguments)

    return _LANES(_LANES, _LANES), build


@intrinsic
def total(_: Any, values: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        [sums] = arguments
        while half := sums.type.count // 2:
            halves = (_shuffled(builder, sums, [*range(at, at + half)]) for at in (0, half))
            sums = builder.fadd(*halves)
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float32(_LANES), build


@intrinsic
def differing(_: Any, one: Any, other: Any) -> Any:
    """A bit for each lane in which the two differ."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(builder.fcmp_ordered("!=", *arguments), ir.IntType(LANES))

    return types.int64(_LANES, _LANES), build


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), len(lanes))(lanes))


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    @type_callable(operation)
    def result_type(_: Any) -> Any:
        return lambda one, other: _LANES if one == other == _LANES else None

    @lower_builtin(operation, _LanesType, _LanesType)
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments, flags=["contract"])


_define(operator.add, "fadd")
_define(operator.mul, "fmul")
