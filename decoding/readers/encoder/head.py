"""The head of `training/readers/encoder/network.py`, for one sentence.

Its products are our own, since a BLAS takes every core, and rounds in ways that depend on how many.
"""

import numpy as np

from collins._core.base.compiled import kernel, vectorized
from collins._core.decoding.model1.signatures import TAG_CHOICES
from collins._core.training.readers.encoder.network import EPSILON, Head
from collins._core.training.tagger.tagger import TagChoices

ROWS_AT_ONCE = 8  # that share each row of a matrix while it is in the nearest cache


def word_vectors(head: Head, firsts: np.ndarray, lasts: np.ndarray) -> np.ndarray:
    """w, from the states of each word's first and last piece."""
    words, (scale, shift) = firsts + lasts, head.norm
    words -= words.mean(axis=1, keepdims=True)
    words /= np.sqrt(np.square(words).mean(axis=1, keepdims=True) + EPSILON)
    return words * scale + shift


def boundaries(head: Head, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each word but the marks, the vectors of the spans that start and that end with it."""
    hidden = np.maximum(dense(np.hstack([words[:-1], words[1:]]), head.hidden), 0)
    starts, ends = np.hsplit(dense(hidden, head.boundary), 2)
    return starts[:-1], ends[1:]


def tag_choices(head: Head, words: np.ndarray, first_tag: int, beam: float) -> TagChoices:
    """For each word but the marks. The costs are -ln p among the tags that are offered."""
    logits = dense(words[1:-1], head.tags)
    logits = np.pad(logits, [(0, 0), (0, TAG_CHOICES)], constant_values=-np.inf)
    best = np.argsort(-logits, axis=1, kind="stable")[:, :TAG_CHOICES]
    gaps = logits.max(axis=1, keepdims=True) - np.take_along_axis(logits, best, 1)
    offered = gaps <= beam
    costs = gaps + np.log((np.exp(-gaps) * offered).sum(axis=1, keepdims=True))
    return TagChoices(np.where(offered, first_tag + best, 0), np.where(offered, costs, 0))


def dense(inputs: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    outputs = np.tile(matrix[-1], (len(inputs), 1))
    _add_product(inputs, matrix, outputs)
    return outputs


@kernel
def _add_product(inputs: np.ndarray, matrix: np.ndarray, outputs: np.ndarray) -> None:
    for first in range(0, len(inputs), ROWS_AT_ONCE):
        _add_rows(inputs[first : first + ROWS_AT_ONCE], matrix, outputs[first:])


@vectorized
def _add_rows(inputs: np.ndarray, matrix: np.ndarray, outputs: np.ndarray) -> None:
    for k in range(inputs.shape[1]):
        weights = matrix[k]
        for row in range(len(inputs)):
            scale, sums = inputs[row, k], outputs[row]
            for column in range(len(weights)):
                sums[column] += scale * weights[column]
