"""The trees as batches of pieces, with the spans, roles and tags that they teach."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from training.encoder.pieces import PieceCutter, Pieces
from training.guide.examples import all_spans, span_numbers, targets_of
from training.model1.symbols import CLOSING_QUOTE, OPENING_QUOTE, STRAIGHT_QUOTE, Symbols
from training.packed import PackedTrees
from training.tagger.tagger import own_tags

PIECES_IN_A_BATCH = 400
NO_TAG = -1
# People type in lower case and with straight quotes more often than treebanks show.
LOWER_CASE_SHARE, STRAIGHT_QUOTE_SHARE = 0.04, 0.5


class Batch(NamedTuple):
    """Sentences end to end, with a row for each word and mark. A position is the row before it."""

    pieces: np.ndarray  # [window, position] padded
    is_real: np.ndarray
    firsts: np.ndarray  # [row] the place of its first piece
    lasts: np.ndarray
    tags: np.ndarray  # [row] counted from the first tag
    spans: np.ndarray  # [span] the positions of its start and its end
    target_spans: np.ndarray  # [k]
    target_outputs: np.ndarray  # [k]


class Lessons:
    def __init__(self, trees: PackedTrees, symbols: Symbols, cutter: PieceCutter) -> None:
        self._cutter, ends = cutter, np.cumsum(trees.lengths)[:-1]
        words = np.array(trees.spellings, object)[trees.leaves()["word"]]
        tags = np.maximum(own_tags(trees, symbols).tags[:, 0] - symbols.first_tag, NO_TAG)
        targets, first_targets = targets_of(trees, symbols)
        self._words, self._tags = np.split(words, ends), np.split(tags, ends)
        self._targets = np.split(targets, first_targets[1:-1])
        self._sizes = np.array([cutter.cut([*each]).windows.size for each in self._words])

    def groups(self, numbers: np.ndarray) -> list[list[int]]:
        """The trees in batches of like length, which need little padding."""
        groups: list[list[int]] = []
        for number in numbers[np.argsort(self._sizes[numbers], kind="stable")]:
            if not groups or (len(groups[-1]) + 0.5) * self._sizes[number] > PIECES_IN_A_BATCH:
                groups.append([])
            groups[-1].append(number)
        return groups

    def batch(self, group: Sequence[int], rng: np.random.Generator | None = None) -> Batch:
        """With random numbers, some sentences are spelled as people type."""
        written = [[*self._words[number]] for number in group]
        sentences = [self._cutter.cut(_as_typed(each, rng) if rng else each) for each in written]
        spans, target_spans, rows, span_count = [], [], 0, 0
        for number, words in zip(group, written, strict=True):
            spans.append(all_spans(len(words)) + np.array([rows, rows + 1]))
            target_spans.append(span_count + span_numbers(self._targets[number]))
            rows, span_count = rows + len(words) + 2, span_count + len(spans[-1])
        tags = [np.pad(self._tags[number], 1, constant_values=NO_TAG) for number in group]
        outputs = [self._targets[number][:, 2] for number in group]
        taught = (
            np.concatenate(each, dtype=np.int64) for each in (tags, spans, target_spans, outputs)
        )
        return Batch(*_padded(sentences), *taught)


def _as_typed(words: list[str], rng: np.random.Generator) -> list[str]:
    if rng.random() < LOWER_CASE_SHARE:
        words = [word if word.startswith("-") else word.lower() for word in words]  # as -LRB- does
    if rng.random() < STRAIGHT_QUOTE_SHARE:
        quotes = (OPENING_QUOTE, CLOSING_QUOTE)
        words = [STRAIGHT_QUOTE if word in quotes else word for word in words]
    return words


def _padded(sentences: list[Pieces]) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The first four fields of a Batch."""
    sizes = np.array([len(window) for each in sentences for window in each.windows])
    is_real = np.arange(sizes.max()) < sizes[:, None]
    pieces, places = np.zeros(is_real.shape, np.int64), np.flatnonzero(is_real)
    pieces[is_real] = np.concatenate([each.windows.ravel() for each in sentences])
    starts = np.cumsum([0, *(each.windows.size for each in sentences[:-1])])
    firsts = np.concatenate([at + each.firsts for at, each in zip(starts, sentences, strict=True)])
    lasts = np.concatenate([at + each.lasts for at, each in zip(starts, sentences, strict=True)])
    return pieces, is_real, places[firsts], places[lasts]
