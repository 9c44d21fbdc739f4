"""The tagger: a log-linear model that reads left to right and offers the parser a few tags a word.

P(tag | words within WINDOW, two tags before) ∝ exp(UNIT · Σ weights[bucket of feature, tag])
"""

from __future__ import annotations

from math import exp, log
from typing import NamedTuple

import numpy as np

from training.compiled import inline, kernel
from training.model1.symbols import Numbering, Symbols
from training.packed import PackedTrees
from training.tagger.features import FEATURES, TAG, WINDOW, find_features

UNIT = 1 / 32  # nats for each step of a weight
TAG_BEAM = 3.0  # a tag this many nats less likely than the best is not offered


class TagChoices(NamedTuple):
    tags: np.ndarray  # [token, choice] likeliest first, and then zeros
    costs: np.ndarray  # -ln p


def own_tags(trees: PackedTrees, symbols: Symbols) -> TagChoices:
    """The trees' tags, each as the only choice."""
    tags = Numbering(trees, symbols).tags[trees.leaves()["label"], None]
    return TagChoices(tags, np.zeros(tags.shape, np.float32))


class Tagger(NamedTuple):
    weights: np.ndarray  # [bucket, tag] int8, for a power of two of buckets
    lexicon: np.ndarray  # [word] its usual tag, and a code for all its common ones

    def choices(self, clues: np.ndarray, first_tag: int, most: int) -> TagChoices:
        """Up to `most` tags for each token.

        `clues` has a row for each token between two margins. A tag given there is the only choice.
        """
        shape = len(clues) - 2 * WINDOW, most
        tags, costs = np.zeros(shape, np.int16), np.zeros(shape, np.float32)
        features = np.empty(len(FEATURES), np.int64)
        scores = np.empty(self.weights.shape[1], np.int32)
        _tag_sentence(self.weights, clues, first_tag, TAG_BEAM, features, scores, tags, costs)
        return TagChoices(tags, costs)

    @staticmethod
    def restore(arrays: dict[str, np.ndarray], symbols: Symbols) -> Tagger:
        """The inverse of `_asdict`. Raises ValueError if the arrays do not fit the symbols."""
        weights, lexicon = arrays["weights"], arrays["lexicon"]
        if (weights.dtype, lexicon.dtype) != (np.int8, np.int32):
            raise ValueError("the tagger's arrays have the wrong types")
        if (
            weights.shape[1:] != (len(symbols.tags),)
            or len(weights).bit_count() != 1
            or lexicon.shape != (len(symbols.words) + 1, 2)
        ):
            raise ValueError("the tagger's arrays have the wrong shapes")
        if lexicon[:, 0].min() < 0 or lexicon[:, 0].max() >= len(symbols.labels):
            raise ValueError("a tag in the tagger's lexicon is out of range")
        return Tagger(weights, lexicon)


@kernel
def _tag_sentence(
    weights: np.ndarray,
    clues: np.ndarray,
    first_tag: int,
    beam: float,
    features: np.ndarray,
    scores: np.ndarray,
    tags: np.ndarray,
    costs: np.ndarray,
) -> None:
    for position in range(len(tags)):
        row = WINDOW + position
        if clues[row, TAG]:
            tags[position, 0] = clues[row, TAG]
            continue
        find_features(clues, row, len(weights), features)
        add_up(weights, features, scores)
        _choose(scores, first_tag, beam, tags[position], costs[position])
        clues[row, TAG] = tags[position, 0]


@inline
def add_up(weights: np.ndarray, features: np.ndarray, scores: np.ndarray) -> None:
    scores[:] = 0
    for bucket in features:
        row = weights[bucket]
        for tag in range(len(scores)):
            scores[tag] += row[tag]


@inline
def best_of(scores: np.ndarray) -> int:
    best = 0
    for tag in range(len(scores)):
        if scores[tag] > scores[best]:
            best = tag
    return best


@inline
def _choose(
    scores: np.ndarray, first_tag: int, beam: float, tags: np.ndarray, costs: np.ndarray
) -> None:
    """Write the best tags inside the beam, with probabilities that sum to one over those."""
    top, total, chosen = scores[best_of(scores)], 0.0, 0
    while chosen < min(len(tags), len(scores)):
        best = best_of(scores)
        cost = UNIT * (top - scores[best])
        if cost > beam:
            break
        tags[chosen], costs[chosen] = first_tag + best, cost
        scores[best] = -(1 << 30)
        total += exp(-cost)
        chosen += 1
    for choice in range(chosen):
        costs[choice] += log(total)
