"""What the guide learns from a tree: the part that each span plays in its U/F derivation."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from training.compiled import inline, kernel
from training.guide.inputs import FIRST_LABEL_ROW, LOOKAHEAD, TAG_INPUT, word_rows
from training.model1.symbols import Numbering, Symbols
from training.packed import PackedTrees

# The guide has one output for each role and phrase label.
FINISHED = 0  # a phrase with this label covers the span
MODIFIER = 1  # and is a modifier or the root; label 0 stands for a bare word
TAKES_RIGHT = 2  # a U with this label covers the span, and takes its next modifier on the right
TAKES_LEFT = 3
ROLES = 4
BARE_WORD = 0

# Where a node lies in its sentence, and its label; a word's is BARE_WORD.
EXTENT = np.dtype([(name, "i8") for name in ("start", "end", "label")])


class Example(NamedTuple):
    inputs: np.ndarray  # [token, input] rows of the embedding table, with LOOKAHEAD end marks
    shares: np.ndarray  # [token, choice] the probability of each of its tags, the last inputs
    targets: np.ndarray  # [k] start, end, output


class Batch(NamedTuple):
    """Sentences end to end. A span is the rows from which its start and its end are read."""

    inputs: np.ndarray  # [row, input]
    shares: np.ndarray  # [row, choice]
    positions: np.ndarray  # [row] its position in its sentence
    spans: np.ndarray  # [span] start row, end row
    target_spans: np.ndarray  # [k]
    target_outputs: np.ndarray  # [k]


class Examples:
    """The example of each packed tree, given its words' candidate tags and their costs."""

    def __init__(
        self, trees: PackedTrees, symbols: Symbols, tags: np.ndarray, costs: np.ndarray
    ) -> None:
        self.symbols, self.lengths = symbols, trees.lengths
        self._first_rows = np.concatenate([[0], np.cumsum(trees.lengths + LOOKAHEAD)])
        is_word = np.ones(self._first_rows[-1], bool)
        is_word[self._first_rows[1:, None] - np.arange(1, LOOKAHEAD + 1)] = False
        by_spelling = np.array([word_rows(symbols, word) for word in trees.spellings], np.int32)
        self._inputs = np.zeros((len(is_word), TAG_INPUT + tags.shape[1]), np.int32)
        self._inputs[is_word, :TAG_INPUT] = by_spelling[trees.leaves()["word"]]
        self._inputs[is_word, TAG_INPUT:] = tags
        self._inputs[:, TAG_INPUT:] += FIRST_LABEL_ROW
        self._shares = np.zeros((len(is_word), tags.shape[1]), np.float32)
        self._shares[:, 0] = 1
        self._shares[is_word] = tag_shares(tags, costs)
        self._targets, self._first_targets = targets_of(trees, symbols)

    def __getitem__(self, index: int) -> Example:
        rows = slice(*self._first_rows[index : index + 2])
        targets = self._targets[slice(*self._first_targets[index : index + 2])]
        return Example(self._inputs[rows], self._shares[rows], targets)


def tag_shares(tags: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Candidate tags count by their probabilities. A first tag of 0 is a real input: no tag."""
    shares = np.exp(-costs)
    shares[:, 1:] *= tags[:, 1:] > 0
    return shares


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
    """An output's number is role · stride + label."""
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


def make_batch(examples: Sequence[Example]) -> Batch:
    spans, target_spans, rows, span_count = [], [], 0, 0
    for inputs, _, targets in examples:
        spans.append(all_spans(len(inputs) - LOOKAHEAD) + (rows + LOOKAHEAD))
        target_spans.append(span_count + span_numbers(targets))
        rows, span_count = rows + len(inputs), span_count + len(spans[-1])
    return Batch(
        np.concatenate([example.inputs for example in examples]),
        np.concatenate([example.shares for example in examples]),
        np.concatenate([np.arange(len(example.inputs)) for example in examples]),
        np.concatenate(spans),
        np.concatenate(target_spans),
        np.concatenate([example.targets[:, 2] for example in examples]),
    )
