"""The trees as batches of sentences, with the spans, roles and tags that they teach."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from collins._core.training.model1.symbols import (
    CLOSING_QUOTE,
    OPENING_QUOTE,
    STRAIGHT_QUOTE,
    Symbols,
)
from collins._core.training.packed import PackedTrees
from collins._core.training.readers.spans import all_spans, span_numbers, targets_of
from collins._core.training.tagger.tagger import own_tags

NO_TAG = -1
# People type in lower case and with straight quotes more often than treebanks show.
LOWER_CASE_SHARE, STRAIGHT_QUOTE_SHARE = 0.04, 0.5
STRAIGHT = dict.fromkeys((OPENING_QUOTE, CLOSING_QUOTE), STRAIGHT_QUOTE)


class Batch(NamedTuple):
    """Sentences end to end, with a row for each word and mark. A position is the row before it."""

    sentences: list[list[str]]
    tags: np.ndarray  # [row] counted from the first tag
    spans: np.ndarray  # [span] the positions of its start and its end
    target_spans: np.ndarray  # [k]
    target_outputs: np.ndarray  # [k]


class Lessons:
    def __init__(
        self, trees: PackedTrees, symbols: Symbols, size_of: Callable[[list[str]], int]
    ) -> None:
        self._first_words = np.concatenate([[0], np.cumsum(trees.lengths)])
        self._words = np.array(trees.spellings, object)[trees.leaves()["word"]]
        self._tags = np.maximum(own_tags(trees, symbols).tags[:, 0] - symbols.first_tag, NO_TAG)
        self._targets, self._first_targets = targets_of(trees, symbols)
        self._sizes = np.array([size_of(self._sentence(each)) for each in range(len(trees))])

    def groups(self, numbers: np.ndarray, batch_size: int) -> list[list[int]]:
        """The trees in batches of like length, which need little padding."""
        groups: list[list[int]] = []
        numbers = numbers[np.argsort(self._sizes[numbers], kind="stable")]
        for number, size in zip(numbers.tolist(), self._sizes[numbers].tolist(), strict=True):
            if not groups or (len(groups[-1]) + 0.5) * size > batch_size:
                groups.append([])
            groups[-1].append(number)
        return groups

    def batch(self, group: Sequence[int], rng: np.random.Generator) -> Batch:
        """Some of its sentences are spelled as people type."""
        sentences = [_as_typed(self._sentence(number), rng) for number in group]
        lengths, numbers = np.array([*map(len, sentences)]), np.array(group)
        first_rows, span_counts = _starts(lengths + 2), lengths * (lengths + 1) // 2
        tags = np.full(first_rows[-1] + lengths[-1] + 2, NO_TAG)
        tags[_runs(first_rows + 1, lengths)] = self._tags[
            _runs(self._first_words[numbers], lengths)
        ]
        spans = np.concatenate([*map(all_spans, lengths.tolist())])
        spans += np.repeat(first_rows, span_counts)[:, None] + [0, 1]
        counts = self._first_targets[numbers + 1] - self._first_targets[numbers]
        targets = self._targets[_runs(self._first_targets[numbers], counts)].astype(np.int64)
        target_spans = np.repeat(_starts(span_counts), counts) + span_numbers(targets)
        return Batch(sentences, tags, spans, target_spans, targets[:, 2])

    def _sentence(self, number: int) -> list[str]:
        return self._words[self._first_words[number] : self._first_words[number + 1]].tolist()


def _starts(sizes: np.ndarray) -> np.ndarray:
    return np.cumsum(sizes) - sizes


def _runs(starts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """So many numbers from each start on, end to end."""
    return np.repeat(starts - _starts(sizes), sizes) + np.arange(sizes.sum())


def _as_typed(words: list[str], rng: np.random.Generator) -> list[str]:
    if rng.random() < LOWER_CASE_SHARE:
        words = [word if word.startswith("-") else word.lower() for word in words]  # as -LRB- does
    return [*map(STRAIGHT.get, words, words)] if rng.random() < STRAIGHT_QUOTE_SHARE else words
