"""The tagger: a log-linear model that reads left to right and offers the parser a few tags a word.

P(tag | words within WINDOW, two tags before) ∝ exp(UNIT · Σ weights[bucket of feature, tag])
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from collins._core.base.compiled import inline, kernel, subroutine
from collins._core.base.compiled.lanes import LANES, load, padded, spread, store
from collins._core.base.compiled.structs import Struct
from collins._core.training.model1.symbols import Numbering, Symbols
from collins._core.training.packed import PackedTrees
from collins._core.training.tagger.features import OFFSETS, TAG, find_features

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


@dataclass(frozen=True, eq=False)
class Tagging(Struct):
    """A tagger as compiled code reads it, with one thread's working space."""

    weights: np.ndarray
    offsets: np.ndarray
    buckets: int
    tags: int
    first_tag: int
    features: np.ndarray
    scores: np.ndarray

    def fork(self) -> Tagging:
        """The same weights, for another thread."""
        return replace(self, features=self.features.copy(), scores=self.scores.copy())

    def choices(self, clues: np.ndarray, rows: np.ndarray, most: int) -> TagChoices:
        """Up to `most` tags for each of these rows of clues, in turn."""
        tags, costs = np.zeros((len(rows), most), np.int16), np.zeros((len(rows), most), np.float32)
        _tag_rows(self, clues, rows, tags, costs)
        return TagChoices(tags, costs)


def start_tagging(weights: np.ndarray, first_tag: int, offsets: np.ndarray = OFFSETS) -> Tagging:
    buckets, tags = weights.shape
    flat = np.concatenate(
        [weights.ravel(), np.zeros(LANES, np.int8)]
    )  # rows are read as whole lanes
    work = np.zeros(len(offsets), np.int64), np.zeros(padded(tags), np.float32)
    return Tagging(flat, offsets, buckets, tags, first_tag, *work)


@kernel
def _tag_rows(
    tagging: Tagging, clues: np.ndarray, rows: np.ndarray, tags: np.ndarray, costs: np.ndarray
) -> None:
    for token in range(len(rows)):
        tag_token(tagging, clues, rows[token], TAG_BEAM, tags[token], costs[token])


@subroutine
def tag_token(
    tagging: Tagging, clues: np.ndarray, row: int, beam: float, tags: np.ndarray, costs: np.ndarray
) -> None:
    """Write a token's choices over zeros, and note the likeliest in its clues for later tokens."""
    find_features(clues, row, tagging.offsets, tagging.buckets, tagging.features)
    for first in range(0, tagging.tags, LANES):
        scores = spread(0)
        for bucket in tagging.features:
            scores = scores + load(tagging.weights, bucket * tagging.tags + first)
        store(scores, tagging.scores, first)
    choose_tags(tagging.scores[: tagging.tags], UNIT, beam, tagging.first_tag, tags, costs)
    clues[row, TAG] = tags[0]


@inline
def best_of(scores: np.ndarray) -> int:
    best, top = 0, scores[0]
    for tag in range(len(scores)):
        if scores[tag] > top:
            best, top = tag, scores[tag]
    return best


@inline
def choose_tags(
    scores: np.ndarray,
    unit: float,
    beam: float,
    first_tag: int,
    tags: np.ndarray,
    costs: np.ndarray,
) -> None:
    """Write the best tags inside the beam, with probabilities that sum to one over those."""
    best = best_of(scores)
    top, total, chosen = scores[best], 0.0, 0
    while chosen < len(tags) and unit * (top - scores[best]) <= beam:
        cost = unit * (top - scores[best])
        tags[chosen], costs[chosen] = first_tag + best, cost
        total += exp(-cost)
        chosen += 1
        scores[best] = -inf
        best = best_of(scores)
    for choice in range(chosen):
        costs[choice] += log(total)
