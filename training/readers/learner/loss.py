"""The span head of `training/readers/spans.py` in PyTorch, and a student's loss on a batch."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from collins._core.training.readers.learner.lessons import NO_TAG, Batch
from collins._core.training.readers.learner.student import Dropout, Student, dense
from collins._core.training.readers.spans import MAX_SPAN

TAG_LOSS_WEIGHT = 2.0
SPANS_AT_ONCE = 1024  # so that their vectors stay in the processor's cache


def batch_loss(student: Student, batch: Batch, rng: np.random.Generator, drop: Dropout) -> Tensor:
    """The cross-entropy of the hopeful spans' gates and roles, and of the tags, summed."""
    tags, spans, targets, outputs = map(torch.from_numpy, batch[1:])
    tag_logits, boundaries = student.read(batch.sentences, rng, drop)
    tag_loss = functional.cross_entropy(tag_logits, tags, ignore_index=NO_TAG, reduction="sum")
    return _span_loss(student, boundaries, spans, targets, outputs) + TAG_LOSS_WEIGHT * tag_loss


def _span_loss(
    student: Student, boundaries: Tensor, spans: Tensor, targets: Tensor, outputs: Tensor
) -> Tensor:
    lengths, gate, roles = student.span_head
    starts, ends = (half.contiguous() for half in boundaries.chunk(2, 1))

    def vectors(spans: Tensor) -> Tensor:
        start, end = spans.T.contiguous()
        sums = lengths.index_select(0, (end - start).clamp(max=MAX_SPAN) - 1)
        return sums.add_(starts.index_select(0, start)).add_(ends.index_select(0, end)).relu_()

    with torch.no_grad():
        gates = torch.cat([vectors(some) @ gate[:-1, 0] for some in spans.split(SPANS_AT_ONCE)])
        hopeful = gates + gate[-1] > student.course.hopeless
    hopeful[targets] = True
    logits = dense(vectors(spans[hopeful]), torch.cat([gate, roles], 1))
    rows, true = hopeful.cumsum(0)[targets] - 1, torch.zeros_like(logits)
    true[rows, 0] = true[rows, 1 + outputs] = 1
    return functional.binary_cross_entropy_with_logits(logits, true, reduction="sum")
