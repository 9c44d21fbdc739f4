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

Lanes = Any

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


def has_feature(name: str) -> bool:
    """Whether the processor that kernels are compiled for has it."""
    _, processor, features = cpu_target.target_context.codegen().magic_tuple()
    is_implied = name == "dotprod" and processor.startswith("apple-m")  # macOS lists no features
    return is_implied or f"+{name}" in features.split(",")


def narrowest(matrix: np.ndarray) -> np.ndarray:
    """A copy of 16-bit values: as their bits, if the processor can widen those as it loads them."""
    has_halves = has_feature("f16c") or platform.machine().lower() in ("arm64", "aarch64")
    return aligned(matrix.astype(np.float16).view(np.uint16) if has_halves else matrix)


def pointer(context: Any, builder: Any, kind: Any, array: Any, first: Any, vector: Any) -> Any:
    """To a vector of this type, from an array's element `first` on."""
    parts = context.make_array(kind)(context, builder, array)
    if numba.config.BOUNDSCHECK:
        for index in (first, builder.add(first, first.type(vector.count - 1))):
            cgutils.do_boundscheck(context, builder, index, parts.nitems)
    return builder.bitcast(builder.gep(parts.data, [first]), vector.as_pointer())


def _lanes_of(context: Any, kind: Any) -> Any:
    element = ir.HalfType() if kind.dtype == types.uint16 else context.get_data_type(kind.dtype)
    return ir.VectorType(element, LANES)


@intrinsic
def load(_: Any, array: Any, first: Any) -> Any:
    """Lanes from an array of floats, of integers, or of what `narrowest` gives."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place = pointer(
            context, builder, array, arguments[0], arguments[1], _lanes_of(context, array)
        )
        widen = builder.sitofp if array.dtype in types.signed_domain else builder.fpext
        return widen(builder.load(place, align=1), FLOATS)

    return _LANES(array, types.int64), build


@intrinsic
def store(_: Any, values: Any, array: Any, first: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        lanes, target, at = arguments
        builder.store(lanes, pointer(context, builder, array, target, at, FLOATS), align=1)

    return types.void(_LANES, array, types.int64), build


@intrinsic
def store_bytes(_: Any, values: Any, array: Any, first: Any) -> Any:
    """The whole parts of numbers from 0 to 255, four to each element of a 32-bit array."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        lanes, target, at = arguments
        whole = builder.fptosi(lanes, ir.VectorType(ir.IntType(32), LANES))
        narrow = builder.trunc(whole, ir.VectorType(ir.IntType(8), LANES))
        fours = builder.bitcast(narrow, ir.VectorType(ir.IntType(32), LANES // 4))
        builder.store(fours, pointer(context, builder, array, target, at, fours.type), align=1)

    return types.void(_LANES, array, types.int64), build


def _chosen(builder: Any, sign: str, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(sign, one, other), one, other)


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """One number in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(FLOATS(None), arguments[0], ir.IntType(32)(0))
        return shuffled(builder, first, [0] * LANES)

    return _LANES(types.float32), build


@intrinsic
def larger(_: Any, one: Any, other: Any) -> Any:
    return _LANES(_LANES, _LANES), lambda _, builder, __, both: _chosen(builder, ">", *both)


@intrinsic
def smaller(_: Any, one: Any, other: Any) -> Any:
    return _LANES(_LANES, _LANES), lambda _, builder, __, both: _chosen(builder, "<", *both)


@intrinsic
def total(_: Any, values: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        [sums] = arguments
        while half := sums.type.count // 2:
            halves = (shuffled(builder, sums, [*range(at, at + half)]) for at in (0, half))
            sums = builder.fadd(*halves)
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float32(_LANES), build


@intrinsic
def differing(_: Any, one: Any, other: Any) -> Any:
    """A bit for each lane in which the two differ."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(builder.fcmp_ordered("!=", *arguments), ir.IntType(LANES))

    return types.int64(_LANES, _LANES), build


def shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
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
_define(operator.truediv, "fdiv")
