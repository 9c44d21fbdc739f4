"""The encoder in PyTorch, with an update to each linear map of its top layers."""

from collections.abc import Callable, Sequence

import torch
from torch import Tensor
from torch.nn import functional

from collins._core.training.readers.encoder.network import MAPS
from collins._core.training.readers.encoder.pretrained import Affine, Pretrained
from collins._core.training.readers.learner.products import fixed_product, updated_product
from collins._core.training.readers.learner.student import Dropout

Updates = Sequence[tuple[Tensor, Tensor]]  # down and up, for each of the MAPS

ROWS_IN_A_BLOCK = 16


class Transformer:
    def __init__(self, pretrained: Pretrained, in_bytes: bool) -> None:
        self._architecture, self._norm = pretrained.architecture, pretrained.norm
        self._pieces = torch.from_numpy(pretrained.pieces)
        self._positions = torch.from_numpy(pretrained.positions)
        self._norms = [(layer.attention_norm, layer.norm) for layer in pretrained.layers]
        self._products = [
            [fixed_product(getattr(layer, name), in_bytes) for name in MAPS]
            for layer in pretrained.layers
        ]

    def states(self, pieces: Tensor, is_real: Tensor, updates: Updates, drop: Dropout) -> Tensor:
        """From pieces[window, position], padded, to a row for each of them."""
        embedded = self._pieces[pieces] + self._positions[: pieces.shape[1]]
        states = drop(self._normalize(_in_blocks(embedded.flatten(0, 1)), self._norm))
        for layer, (attention_norm, norm) in enumerate(self._norms):
            project, mix, widen, narrow = self._maps(layer, updates)
            attended = mix(self._attend(project(states), is_real))
            states = self._normalize(states + drop(attended), attention_norm)
            states = self._normalize(states + drop(narrow(functional.gelu(widen(states)))), norm)
        return states

    def _maps(self, layer: int, updates: Updates) -> list[Callable[[Tensor], Tensor]]:
        frozen = len(self._products) - len(updates[0][0])
        if layer < frozen:
            return self._products[layer]
        return [
            updated_product(product, down[layer - frozen], up[layer - frozen])
            for product, (down, up) in zip(self._products[layer], updates, strict=True)
        ]

    def _attend(self, projected: Tensor, is_real: Tensor) -> Tensor:
        by_head = projected[: is_real.numel()].view(*is_real.shape, 3, self._architecture.heads, -1)
        queries, keys, values = (part.transpose(1, 2) for part in by_head.unbind(2))
        mask = is_real[:, None, None, :]
        attended = functional.scaled_dot_product_attention(queries, keys, values, mask)
        return _in_blocks(attended.transpose(1, 2).reshape(is_real.numel(), -1))

    def _normalize(self, states: Tensor, norm: Affine) -> Tensor:
        scale, shift = map(torch.from_numpy, norm)
        return functional.layer_norm(states, scale.shape, scale, shift, self._architecture.epsilon)


def _in_blocks(rows: Tensor) -> Tensor:
    """With idle rows added, since PyTorch compiles a product for each shape that it meets."""
    return functional.pad(rows, (0, 0, 0, -len(rows) % ROWS_IN_A_BLOCK))
