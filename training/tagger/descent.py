"""Fitting a log-linear model over hashed features by AdaGrad. Features are dropped at random."""

from math import exp, sqrt

import numpy as np

from collins._core.base.compiled import inline, kernel
from collins._core.training.model1.smoothing import fingerprint
from collins._core.training.tagger.features import TAG, find_features
from collins._core.training.tagger.tagger import UNIT, best_of

LEARNING_RATE, DROPOUT = 0.35, 0.25
SMALLEST_ERROR = 0.01  # a token that is this near certain of its tag teaches nothing
SMALLEST_WEIGHT = 2  # in units; leaving out smaller ones halves the file
SETTLED = 30.0  # the sum of squared errors that a trained weight is taken to have met
NEGLIGIBLE = 8.0  # nats below the best tag, where exp is not worth its time


class Descent:
    def __init__(self, buckets: int, tags: int, first_tag: int, offsets: np.ndarray) -> None:
        self._weights = np.zeros((buckets, tags), np.float32)
        self._squares = np.full(buckets, 1.0, np.float32)
        self._first_tag, self._offsets = first_tag, offsets

    def start_from(self, finished: np.ndarray) -> None:
        """The inverse of `finish`, for the first tags. Such weights move in small steps."""
        self._weights[:, : finished.shape[1]] = finished * (UNIT / (1 - DROPOUT))
        self._squares[finished.any(axis=1)] = SETTLED

    def learn(
        self, clues: np.ndarray, tags: np.ndarray, order: np.ndarray, epoch: int, epochs: int
    ) -> None:
        """One epoch, over these rows of clues with their right tags."""
        rate = LEARNING_RATE * (1 - epoch / epochs)
        work = np.empty(len(self._offsets), np.int64), np.empty(self._weights.shape[1], np.float32)
        model = self._weights, self._squares, self._offsets
        _epoch(*model, clues, tags, order, self._first_tag, epoch, rate, DROPOUT, *work)

    def finish(self) -> np.ndarray:
        """The weights, in whole units."""
        weights = self._weights
        weights *= (1 - DROPOUT) / UNIT  # in parsing, no feature is dropped
        steps = weights.round(out=weights).clip(-127, 127, out=weights).astype(np.int8)
        steps[abs(steps) < SMALLEST_WEIGHT] = 0
        return steps


@kernel
def _epoch(
    weights: np.ndarray,
    squares: np.ndarray,
    offsets: np.ndarray,
    clues: np.ndarray,
    tags: np.ndarray,
    order: np.ndarray,
    first_tag: int,
    epoch: int,
    rate: float,
    dropout: float,
    features: np.ndarray,
    errors: np.ndarray,
) -> None:
    """One step for each token. Its guess stays in its row, so later tokens learn to bear errors."""
    for row in order:
        find_features(clues, row, offsets, len(weights), features)
        noise = fingerprint(fingerprint(epoch + 1, 0), row)
        kept = features[: _drop_some(features, noise, dropout)]
        _add_up(weights, kept, errors)
        best, right = best_of(errors), tags[row] - first_tag
        clues[row, TAG] = first_tag + best
        _softmax(errors, errors[best])
        errors[right] -= 1
        if -errors[right] > SMALLEST_ERROR:
            for bucket in kept:
                squares[bucket] += errors[right] ** 2
                step, target = np.float32(rate / sqrt(squares[bucket])), weights[bucket]
                for tag in range(len(errors)):
                    target[tag] -= step * errors[tag]


@inline
def _drop_some(features: np.ndarray, noise: int, dropout: float) -> int:
    """Move the features that are kept to the front, and count them."""
    kept = 0
    for bucket in features:
        noise = fingerprint(noise, 1)
        features[kept] = bucket
        kept += noise & 0xFFFF >= dropout * 0x10000
    return kept


@inline
def _add_up(weights: np.ndarray, features: np.ndarray, scores: np.ndarray) -> None:
    scores[:] = 0
    for bucket in features:
        row = weights[bucket]
        for tag in range(len(scores)):
            scores[tag] += row[tag]


@inline
def _softmax(scores: np.ndarray, top: float) -> None:
    total = 0.0
    for tag in range(len(scores)):
        scores[tag] = exp(scores[tag] - top) if scores[tag] > top - NEGLIGIBLE else 0.0
        total += scores[tag]
    for tag in range(len(scores)):
        scores[tag] /= total
