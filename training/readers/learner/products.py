"""Products with the encoder's own weights, which are most of the work of training.

Those weights never change. Where the processor multiplies 8-bit numbers natively, both the product
and its gradient are taken in 8 bits, as parsing takes them, at over twice the speed.
"""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor

from collins._core.training.readers.encoder.pretrained import Affine
from collins._core.training.readers.learner.student import FEATURES, QUICK_FLOAT

Product = Callable[[Tensor], Tensor]


def has_byte_products() -> bool:
    return bool(FEATURES.get("avx512vnni")) and hasattr(torch, "_int_mm")


def fixed_product(affine: Affine, in_bytes: bool) -> Product:
    """x -> x·weightᵀ + bias, for a matrix x."""
    weight, bias = map(torch.from_numpy, affine)
    if not in_bytes:
        return lambda inputs: torch.addmm(bias, inputs, weight.T)
    rounded, scales = _to_bytes(weight)
    return lambda inputs: _ByteProduct.apply(inputs, rounded, scales.T, bias)


def updated_product(fixed: Product, down: Tensor, up: Tensor) -> Product:
    """x -> fixed(x) + x·downᵀ·upᵀ, the second in 16 bits where the processor has them."""
    kind = QUICK_FLOAT
    return lambda inputs: fixed(inputs).add_(inputs.to(kind) @ down.to(kind).T @ up.to(kind).T)


def _to_bytes(matrix: Tensor) -> tuple[Tensor, Tensor]:
    """matrix ≈ bytes · scales, with one scale for each row."""
    largest = torch.maximum(matrix.amax(1, keepdim=True), -matrix.amin(1, keepdim=True))
    scales = largest.clamp_(min=1e-20) / 127
    return (matrix * scales.reciprocal()).round_().to(torch.int8), scales


def _times_bytes(matrix: Tensor, weight: Tensor) -> Tensor:
    rounded, scales = _to_bytes(matrix)
    return torch._int_mm(rounded, weight).float().mul_(scales)


class _ByteProduct(torch.autograd.Function):
    @staticmethod
    def forward(
        context: Any, inputs: Tensor, weight: Tensor, scales: Tensor, bias: Tensor
    ) -> Tensor:
        context.fixed = weight, scales
        return _times_bytes(inputs, weight.T).mul_(scales).add_(bias)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None, None, None]:
        weight, scales = context.fixed
        return _times_bytes(gradient * scales, weight), None, None, None
