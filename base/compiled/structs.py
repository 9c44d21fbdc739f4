"""Named arrays and numbers that compiled code takes as one pointer.

Numba passes a tuple field by field, at seven words or more for an array. With a chart's worth of
arrays that is slow to compile, and slower to call from Python than a short sentence is to parse.
"""

import hashlib
import operator
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)

WORD = ir.IntType(64)


@dataclass(frozen=True, eq=False)
class Struct:
    """A base for frozen dataclasses whose fields are C-ordered arrays, integers and Structs.

    Compiled code must not give its arrays a negative index.
    """

    def _values(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def _numba_type_(self) -> "_StructType":
        members = {name: _type_of(value) for name, value in self._values().items()}
        return _StructType(type(self).__name__, members)

    def __post_init__(self) -> None:
        """Built here and not on first use, when two threads might each build one."""
        words = np.array([word for value in self._values().values() for word in _words_of(value)])
        vars(self).update(_words=words, _address=words.ctypes.data)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(self._values().values())  # a copy has addresses of its own


def _type_of(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        assert value.flags.c_contiguous
        return _Field(from_dtype(value.dtype), value.ndim, "C")
    return value._numba_type_ if isinstance(value, Struct) else types.int64


def _words_of(value: Any) -> Iterator[int]:
    if isinstance(value, np.ndarray):  # as Numba lays out an array that has no owner
        yield from (0, 0, value.size, value.itemsize, value.ctypes.data)
        yield from (*value.shape, *value.strides)
    else:
        yield vars(value)["_address"] if isinstance(value, Struct) else int(value)


class _Field(types.Array):
    """An array that is never indexed from its end, which spares a test at every use."""

    def __init__(self, dtype: Any, ndim: int, layout: str) -> None:
        super().__init__(dtype, ndim, layout, name=f"field({dtype}, {ndim})")


register_model(_Field)(models.ArrayModel)


class _StructType(types.Type):
    def __init__(self, name: str, members: dict[str, Any]) -> None:
        self.members, self._short_name = members, name
        super().__init__(f"{name}{members}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self._short_name + hashlib.sha256(self.name.encode()).hexdigest()[:8], ()


@register_model(_StructType)
class _StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, struct: _StructType) -> None:
        super().__init__(manager, struct, WORD.as_pointer())


@unbox(_StructType)
def _unbox(struct: _StructType, value: Any, call: Any) -> NativeValue:
    address = call.pyapi.object_getattr_string(value, "_address")
    pointer = call.builder.bitcast(call.pyapi.long_as_voidptr(address), WORD.as_pointer())
    call.pyapi.decref(address)
    return NativeValue(pointer, is_error=call.pyapi.c_api_error())


@infer_getattr
class _FieldType(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:
        return struct.members.get(name)


@lower_getattr_generic(_StructType)
def _field(context: Any, builder: Any, struct: _StructType, pointer: Any, name: str) -> Any:
    layout = ir.LiteralStructType([context.get_value_type(t) for t in struct.members.values()])
    whole = builder.bitcast(pointer, layout.as_pointer())
    index = [ir.IntType(32)(0), ir.IntType(32)([*struct.members].index(name))]
    value = builder.load(builder.gep(whole, index, inbounds=True))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_builtin(operator.getitem, _Field, types.Integer)
@lower_builtin(operator.getitem, _Field, types.UniTuple)
def _element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Numba's own indexing, told that the indices are unsigned."""
    array, index = signature.args
    unsigned = (
        types.UniTuple(types.uint64, len(index))
        if isinstance(index, types.UniTuple)
        else types.uint64
    )
    plain = signature.return_type(array.copy(), unsigned)
    indices = context.cast(builder, arguments[1], index, unsigned)
    return context.get_function(operator.getitem, plain)(builder, (arguments[0], indices))
