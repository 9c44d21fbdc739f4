"""Trees as the incremental network's inputs and targets."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from collins._core.training.model1.symbols import Symbols
from collins._core.training.packed import PackedTrees
from collins._core.training.readers.incremental.inputs import (
    FIRST_LABEL_ROW,
    LOOKAHEAD,
    TAG_INPUT,
    word_rows,
)
from collins._core.training.readers.spans import all_spans, span_numbers, targets_of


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
