"""Each processor's way to multiply bytes and add up the products, four inputs to an output.

Inputs are from 0 to 127, so they are the same whether an instruction takes them as signed or not.
"""

from typing import Any, NamedTuple

from llvmlite import ir
from numba.core import cgutils

from collins._core.base.compiled.lanes import has_feature, shuffled

BYTE, SHORT, WHOLE = ir.IntType(8), ir.IntType(16), ir.IntType(32)


class Instruction(NamedTuple):
    name: str  # in assembly
    feature: str  # that a processor must have
    intrinsic: str
    outputs: int  # in one register
    rows: int  # of inputs to take at once, so that their sums fill half of the registers
    is_short: bool = False  # each output has two 16-bit sums, which wrap, and not one of 32 bits


# The best first.
INSTRUCTIONS = (
    Instruction("vpdpbusd", "avx512vnni", "llvm.x86.avx512.vpdpbusd.512", 16, 8),
    Instruction("vpdpbusd", "avxvnni", "llvm.x86.avx512.vpdpbusd.256", 8, 4),
    Instruction("vpmaddubsw", "avx2", "llvm.x86.avx2.pmadd.ub.sw", 8, 4, is_short=True),
    Instruction("sdot", "dotprod", "llvm.aarch64.neon.sdot.v4i32.v16i8", 4, 4),
    Instruction("", "", "", 4, 2, is_short=True),
)
BEST = next(each for each in INSTRUCTIONS if not each.feature or has_feature(each.feature))


def add_products(builder: Any, how: Instruction, sums: Any, inputs: Any, weights: Any) -> Any:
    """sums[n] + Σ inputs[n, k] · weights[n, k] for k < 4. Each is a register of 32-bit lanes."""
    as_bytes = [_viewed(builder, each, BYTE) for each in (inputs, weights)]
    if not how.is_short:
        factors = as_bytes if how.name == "sdot" else [inputs, weights]
        return _call(builder, how.intrinsic, sums.type, [sums, *factors])
    shorts = _viewed(builder, sums, SHORT)
    if how.intrinsic:
        products = _call(builder, how.intrinsic, shorts.type, as_bytes)
    else:
        pairs = (_bytes_apart(builder, _viewed(builder, each, SHORT)) for each in (inputs, weights))
        products = builder.add(*map(builder.mul, *pairs))
    return builder.bitcast(builder.add(shorts, products), sums.type)


def whole_sums(builder: Any, how: Instruction, sums: Any) -> Any:
    """One 32-bit number for each output."""
    if not how.is_short:
        return sums
    shorts, count = _viewed(builder, sums, SHORT), 2 * how.outputs
    if how.intrinsic:
        ones = shorts.type([1] * count)
        return _call(builder, "llvm.x86.avx2.pmadd.wd", sums.type, [shorts, ones])
    halves = (shuffled(builder, shorts, [*range(first, count, 2)]) for first in (0, 1))
    return builder.add(*(builder.sext(each, sums.type) for each in halves))


def _bytes_apart(builder: Any, shorts: Any) -> tuple[Any, Any]:
    eight = shorts.type([8] * shorts.type.count)
    return builder.ashr(builder.shl(shorts, eight), eight), builder.ashr(shorts, eight)


def _viewed(builder: Any, register: Any, element: Any) -> Any:
    count = register.type.count * WHOLE.width // element.width
    return builder.bitcast(register, ir.VectorType(element, count))


def _call(builder: Any, name: str, result: Any, arguments: list[Any]) -> Any:
    kind = ir.FunctionType(result, [each.type for each in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)
