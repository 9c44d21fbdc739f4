"""What compiled code needs of the machine's memory: raw copies, prefetching and a lock."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from collins._core.base.compiled import inline

BYTES, SMALL = ir.IntType(8).as_pointer(), ir.IntType(32)


def _bytes_of(context: Any, builder: Any, kind: Any, array: Any) -> tuple[Any, Any]:
    """Where a contiguous array starts, and its size."""
    parts = context.make_array(kind)(context, builder, array)
    return builder.bitcast(parts.data, BYTES), builder.mul(parts.nitems, parts.itemsize)


def _copy(array: Any, buffer: Any, outwards: bool) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data, size = _bytes_of(context, builder, array, arguments[0])
        start, room = _bytes_of(context, builder, buffer, arguments[1])
        place, end = builder.gep(start, [arguments[2]]), builder.add(arguments[2], size)
        if numba.config.BOUNDSCHECK:
            for index in (arguments[2], end):
                cgutils.do_boundscheck(context, builder, index, builder.add(room, room.type(1)))
        cgutils.raw_memcpy(builder, *((place, data) if outwards else (data, place)), size, 1)
        return end

    return types.int64(array, buffer, types.int64), build


@intrinsic
def write(_: Any, array: Any, buffer: Any, at: Any) -> Any:
    """Copy an array's bytes into a buffer, and return where they end."""
    return _copy(array, buffer, outwards=True)


@intrinsic
def read(_: Any, array: Any, buffer: Any, at: Any) -> Any:
    """Fill an array from a buffer's bytes, and return where they end."""
    return _copy(array, buffer, outwards=False)


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to fetch an element of the flattened array, which will be wanted soon."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        kind = ir.FunctionType(ir.VoidType(), [BYTES, SMALL, SMALL, SMALL])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        place = builder.bitcast(builder.gep(data, [arguments[1]]), BYTES)
        builder.call(function, [place, SMALL(0), SMALL(3), SMALL(1)])  # to read, keep, as data

    return types.void(array, types.int64), build


@intrinsic
def _exchange(_: Any, array: Any, value: Any) -> Any:
    """Atomically set an array's first number, and return the old one."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.atomic_rmw("xchg", data, arguments[1], "acq_rel")

    return types.int64(array, types.int64), build


@inline
def acquire(lock: np.ndarray) -> None:
    """Spin until the lock is ours. It must never be held for long."""
    while _exchange(lock, 1):
        pass


@inline
def release(lock: np.ndarray) -> None:
    _exchange(lock, 0)
