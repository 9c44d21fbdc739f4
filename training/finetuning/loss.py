"""The head of `training/guide/encoder.py` in PyTorch, and its loss on a batch."""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from training.finetuning.lessons import NO_TAG, Batch
from training.finetuning.transformer import Dropout, Transformer, Updates
from training.guide.encoder import EPSILON
from training.guide.network import MAX_SPAN

HOPELESS = -6.0  # an unused span is not trained once its gate logit is under this
TAG_LOSS_WEIGHT = 2.0


class Parameters(NamedTuple):
    """An EncoderNetwork's arrays, as tensors that are trained."""

    updates: Updates
    head: dict[str, Tensor]

    def of_updates(self) -> list[Tensor]:
        return [tensor for update in self.updates for tensor in update]

    def all(self) -> list[Tensor]:
        return [*self.of_updates(), *self.head.values()]


def batch_loss(
    transformer: Transformer, parameters: Parameters, batch: Batch, drop: Dropout
) -> Tensor:
    """The cross-entropy of the hopeful spans' gates and roles, and of the tags, summed."""
    pieces, is_real, firsts, lasts, tags, spans, targets, outputs = map(torch.from_numpy, batch)
    head, states = parameters.head, transformer.states(pieces, is_real, parameters.updates, drop)
    scale, shift = head["norm"]
    words = states[firsts] + states[lasts]
    words = drop(functional.layer_norm(words, scale.shape, scale, shift, EPSILON))
    tag_loss = functional.cross_entropy(
        _dense(words, head["tags"]), tags, ignore_index=NO_TAG, reduction="sum"
    )
    hidden = _dense(torch.cat([words[:-1], words[1:]], 1), head["hidden"]).relu()
    boundaries = _dense(hidden, head["boundary"])
    return _span_loss(head, boundaries, spans, targets, outputs) + TAG_LOSS_WEIGHT * tag_loss


def _span_loss(
    head: dict[str, Tensor], boundaries: Tensor, spans: Tensor, targets: Tensor, outputs: Tensor
) -> Tensor:
    with torch.no_grad():
        hopeful = _dense(_span_vectors(head, boundaries, spans), head["gate"])[:, 0] > HOPELESS
    hopeful[targets] = True
    vectors = _span_vectors(head, boundaries, spans[hopeful])
    logits = _dense(vectors, torch.cat([head["gate"], head["roles"]], 1))
    rows, true = hopeful.cumsum(0)[targets] - 1, torch.zeros_like(logits)
    true[rows, 0] = true[rows, 1 + outputs] = 1
    return functional.binary_cross_entropy_with_logits(logits, true, reduction="sum")


def _span_vectors(head: dict[str, Tensor], boundaries: Tensor, spans: Tensor) -> Tensor:
    (starts, ends), (start, end) = boundaries.chunk(2, 1), spans.T
    lengths = head["lengths"].index_select(0, (end - start).clamp(max=MAX_SPAN) - 1)
    return (starts.index_select(0, start) + ends.index_select(0, end) + lengths).relu()


def _dense(inputs: Tensor, matrix: Tensor) -> Tensor:
    return torch.addmm(matrix[-1], inputs, matrix[:-1])
