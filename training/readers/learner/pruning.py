"""Setting blocks of an LSTM's weights to zero as it learns. Parsing skips such blocks."""

import torch
from torch import Tensor

from collins._core.base.compiled.products import DEPTH, WIDTH

PRUNING_TIME = 0.4  # the share of the run by which all are gone


def blocks_of(weights: Tensor) -> Tensor:
    """A view: [stripe of outputs, output, block of inputs, input]."""
    return weights.detach().view(-1, WIDTH, weights.shape[1] // DEPTH, DEPTH)


def kept_blocks(weights: Tensor, share: float, progress: float) -> Tensor:
    """A mask for `blocks_of`. Each stripe keeps its largest blocks, and no zero comes back.

    The number that it keeps falls as a cube, from all to this share (Zhu and Gupta, 2017).
    """
    sizes = blocks_of(weights).square().sum((1, 3), keepdim=True)
    share += (1 - share) * max(1 - progress / PRUNING_TIME, 0) ** 3
    largest = sizes.topk(max(round(share * sizes.shape[2]), 1), 2).indices
    return torch.zeros_like(sizes).scatter_(2, largest, 1) * (sizes > 0)
