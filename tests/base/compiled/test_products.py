import os
import subprocess
import sys

import llvmlite.binding as llvm
import numpy as np
import pytest
from llvmlite import ir

from collins._core.base.compiled.instructions import INSTRUCTIONS, WHOLE, add_products, whole_sums
from collins._core.base.compiled.products import LARGEST, Stripes

# Random, pruned and hostile matrices, on random inputs and on those that give the largest sums.
EXACT = """
import sys, numba, numpy as np
from collins._core.base.compiled.instructions import BEST
from collins._core.base.compiled.products import LARGEST, ZERO, Blocks, Stripes, multiply
assert BEST.feature == sys.argv[1]
rng = np.random.default_rng(0)
dense = rng.normal(size=(32, 256)).astype("f4")
pruned = dense * rng.integers(0, 2, (2, 64)).repeat(16, 0).repeat(4, 1).astype("f4")
product = numba.njit(lambda *arguments: multiply(*arguments))
for weights in (dense, pruned, np.sign(dense) * 3e4, -np.ones_like(dense), 0 * dense):
    found = Stripes.of(weights)
    values = np.zeros((2, 16, 64, 4), int)
    values[np.arange(2)[:, None], :, found.columns // 4] = found.values
    values = values.reshape(32, 256)
    assert np.allclose(values * found.scales[:, None], weights, atol=found.scales.max() * 0.51)
    x = rng.integers(-LARGEST, LARGEST + 1, (16, 256))
    x[:2] = np.outer([LARGEST, -LARGEST], np.sign(weights[0]))
    rows, sums = (x + ZERO).astype("u1").view("i4"), np.zeros(16 * 32, "i4")
    blocks = Blocks.of([Stripes.of(dense), found])
    product(blocks, 128, found.columns.shape[1], 32, rows, 15, sums)
    assert (sums.reshape(16, 32) == x @ values.T).all()
"""


@pytest.mark.parametrize("how", INSTRUCTIONS, ids=lambda how: how.feature or "plain")
def test_each_instruction_is_exact_or_if_this_machine_lacks_it_compiles(how):
    if how.feature and not llvm.get_host_cpu_features().get(how.feature):
        assert_compiles(how)
        return
    processor = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "+" * bool(how.feature) + how.feature,
    }
    subprocess.run(
        [sys.executable, "-c", EXACT, how.feature], check=True, env=os.environ | processor
    )


def assert_compiles(how):
    register, module = ir.VectorType(WHOLE, how.outputs), ir.Module()
    function = ir.Function(module, ir.FunctionType(register, [register] * 3), "step")
    builder = ir.IRBuilder(function.append_basic_block())
    builder.ret(whole_sums(builder, how, add_products(builder, how, *function.args)))
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    triple = "aarch64-linux-gnu" if how.name == "sdot" else "x86_64-linux-gnu"
    machine = llvm.Target.from_triple(triple).create_target_machine(features=f"+{how.feature}")
    assert how.name in machine.emit_assembly(llvm.parse_assembly(str(module)))


def test_blocks_of_zeros_are_left_out_and_no_half_can_overflow():
    weights = np.random.default_rng(0).normal(size=(16, 256)).astype("f4")
    weights[:, 64:192] = 0
    values = Stripes.of(weights).values
    assert values.shape == (1, 32, 16, 4)
    halves = abs(values.astype(int)).reshape(2, 16, 16, 2, 2).sum(axis=(1, 4))
    assert 0.8 * 2**15 < LARGEST * halves.max() < 2**15
