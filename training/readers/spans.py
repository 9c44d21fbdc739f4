"""The span head, and what it learns from a tree: each span's part in the U/F derivation.

A reader gives each word a start vector s and an end vector e. For the span from word i to word j,

    v(i, j) = relu(s[i] + e[j] + lengths[j - i])

The logit that the span is used at all is gate(v), and those of its roles are roles(v).
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from collins._core.base.compiled import inline, kernel
from collins._core.training.model1.symbols import Numbering, Symbols
from collins._core.training.packed import PackedTrees
from collins._core.training.readers import NEW_LABEL

MAX_WORDS = 150  # training passes over longer sentences, which have very many spans
MAX_SPAN = 24  # longer spans share a length vector
UNLIKELY = -5.0  # the logit that a new output starts with, since most are false

# The guide has one output for each role and phrase label.
FINISHED = 0  # a phrase with this label covers the span
MODIFIER = 1  # and is a modifier or the root; label 0 stands for a bare word
TAKES_RIGHT = 2  # a U with this label covers the span, and takes its next modifier on the right
TAKES_LEFT = 3
ROLES = 4
BARE_WORD = 0

# Where a node lies in its sentence, and its label; a word's is BARE_WORD.
EXTENT = np.dtype([(name, "i8") for name in ("start", "end", "label")])


class SpanHead(NamedTuple):
    """The last row of `gate` and of `roles` is its bias."""

    lengths: np.ndarray
    gate: np.ndarray
    roles: np.ndarray  # an output's number is role · labels + label

    @staticmethod
    def shapes(span: int, outputs: int) -> list[tuple[int, int]]:
        return [(MAX_SPAN, span), (span + 1, 1), (span + 1, outputs)]

    @staticmethod
    def random(span: int, outputs: int, rng: np.random.Generator) -> "SpanHead":
        shapes = SpanHead.shapes(span, outputs)
        lengths, gate, roles = (rng.standard_normal(shape, np.float32) for shape in shapes)
        head = SpanHead(0.1 * lengths, gate * (3 * span) ** -0.5, roles * (3 * span) ** -0.5)
        head.gate[-1], head.roles[-1] = -2, UNLIKELY
        return head

    def with_labels(self, labels: list[int]) -> "SpanHead":
        """For the phrase labels that had these numbers, or NEW_LABEL."""
        roles = np.pad(self.roles.reshape(len(self.roles), ROLES, -1), [(0, 0), (0, 0), (0, 1)])
        roles[-1, :, NEW_LABEL] = UNLIKELY
        roles = roles.take(labels, 2)
        return self._replace(roles=roles.reshape(len(roles), -1))


def targets_of(trees: PackedTrees, symbols: Symbols) -> tuple[np.ndarray, np.ndarray]:
    """All the trees' targets, and where each tree's begin."""
    # A phrase has two for each modifier and one for its finish, and the root has one.
    counts = trees.sum_by_tree(np.maximum(2 * trees.nodes["children"] - 1, 0)) + 1
    targets, stack = np.zeros((counts.sum(), 3), np.int32), np.zeros(trees.sizes.max(), EXTENT)
    labels = Numbering(trees, symbols).phrases
    _write_targets(trees.nodes, trees.sizes, labels, symbols.first_tag, stack, targets)
    return targets, np.concatenate([[0], np.cumsum(counts)])


@kernel
def _write_targets(
    nodes: np.ndarray,
    sizes: np.ndarray,
    labels: np.ndarray,
    stride: int,
    stack: np.ndarray,
    targets: np.ndarray,
) -> None:
    written = read = 0
    for size in sizes:
        depth = position = 0
        for node in nodes[read : read + size]:
            depth -= node.children
            extent = stack[depth]
            if node.children:
                children, label = stack[depth : depth + node.children], labels[node.label]
                _derive_phrase(children, node.head, label, stride, targets[written:])
                written += 2 * node.children - 1
                extent.end, extent.label = position, label
            else:
                extent.start, extent.end, extent.label = position, position + 1, BARE_WORD
                position += 1
            depth += 1
        _note(targets[written], 0, position, MODIFIER * stride + stack[0].label)
        written, read = written + 1, read + size


@inline
def _derive_phrase(
    children: np.ndarray, head: int, label: int, stride: int, targets: np.ndarray
) -> None:
    """The U takes its right modifiers, then its left ones, and finishes."""
    start, end, right = children[head].start, children[head].end, len(children) - head - 1
    for step in range(len(children) - 1):
        role = TAKES_RIGHT if step < right else TAKES_LEFT
        child = children[head + 1 + step if step < right else head - 1 - (step - right)]
        _note(targets[2 * step], start, end, role * stride + label)
        _note(targets[2 * step + 1], child.start, child.end, MODIFIER * stride + child.label)
        start, end = min(start, child.start), max(end, child.end)
    _note(targets[2 * len(children) - 2], start, end, FINISHED * stride + label)


@inline
def _note(target: np.ndarray, start: int, end: int, output: int) -> None:
    target[0], target[1], target[2] = start, end, output


@cache
def all_spans(length: int) -> np.ndarray:
    """Each span's first and last token, in order of the last."""
    last, first = np.tril_indices(length)
    return np.stack([first, last], axis=1)


def span_numbers(targets: np.ndarray) -> np.ndarray:
    """Where each target's span is among `all_spans`."""
    start, last = targets[:, 0], targets[:, 1] - 1
    return last * (last + 1) // 2 + start
