"""Three ways to follow a gradient. Each moves a number by about its rate in a step, or less."""

from collections.abc import Sequence

import torch
from torch import Tensor

from collins._core.training.readers.learner.student import QUICK_FLOAT

BETAS, WEIGHT_DECAY = (0.9, 0.98), 0.01
MOMENTUM, MUON_DECAY, MUON_SIZE = 0.95, 0.05, 0.2
POLYNOMIAL, ITERATIONS = (3.4445, -4.7750, 2.0315), 5
NEGLIGIBLE = 1e-8  # in a matrix whose norm is 1
ROW_MEMORY = 0.99


def adamw(tensors: Sequence[Tensor], rate: float) -> torch.optim.Optimizer:
    return torch.optim.AdamW(tensors, rate, BETAS, weight_decay=WEIGHT_DECAY, fused=True)


class _AtOneRate(torch.optim.Optimizer):
    def __init__(self, tensors: Sequence[Tensor], rate: float) -> None:
        super().__init__(tensors, {"lr": rate})

    def step(self) -> None:
        with torch.no_grad():
            for tensor in self.param_groups[0]["params"]:
                self._move(tensor, self.state[tensor], self.param_groups[0]["lr"])

    def _move(self, tensor: Tensor, state: dict[str, Tensor], rate: float) -> None:
        raise NotImplementedError


class Muon(_AtOneRate):
    """Momentum, with all of a matrix's directions moved alike (Keller Jordan and others, 2024).

    PyTorch's own always works in 16 bits, which is very slow on a processor that lacks them.
    """

    def _move(self, tensor: Tensor, state: dict[str, Tensor], rate: float) -> None:
        momentum = state.setdefault("momentum", torch.zeros_like(tensor))
        ahead = tensor.grad.lerp(momentum.lerp_(tensor.grad, 1 - MOMENTUM), MOMENTUM)
        tensor.mul_(1 - rate * MUON_DECAY)
        tensor.sub_(_orthogonal(ahead), alpha=rate * MUON_SIZE * len(tensor) ** 0.5)


def _orthogonal(tall: Tensor) -> Tensor:
    """The matrix with its singular values brought near 1, by the Newton-Schulz iteration."""
    a, b, c = POLYNOMIAL
    # A unit that pruning has cut off gets no gradient, so its momentum fades into subnormal
    # numbers, and products of those are many times as slow.
    x = torch.hardshrink(tall / (tall.norm() + 1e-12), NEGLIGIBLE).to(QUICK_FLOAT)
    for _ in range(ITERATIONS):
        square = x.T @ x
        x = torch.addmm(x, x, torch.addmm(square, square, square, beta=b, alpha=c), beta=a)
    return x.float()


class RowSteps(_AtOneRate):
    """For a table: only the rows that were read move, each by its own usual gradient's measure."""

    def _move(self, tensor: Tensor, state: dict[str, Tensor], rate: float) -> None:
        usual = state.setdefault("squares", tensor.new_zeros(len(tensor)))
        [rows], gradient = tensor.grad.indices(), tensor.grad.values()
        squares, earlier = gradient.square().mean(1), usual[rows]
        usual[rows] = torch.where(earlier > 0, squares.lerp(earlier, ROW_MEMORY), squares)
        tensor.index_add_(0, rows, gradient / (usual[rows, None].sqrt() + 1e-12), alpha=-rate)
