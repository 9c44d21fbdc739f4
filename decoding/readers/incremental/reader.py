"""The reader of a model that `collins train` makes by default: a tagger, and then the network."""

import struct
import threading
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from collins._core.base.compiled import kernel
from collins._core.decoding.cache.prefixes import PrefixCache
from collins._core.decoding.readers.incremental.rows import new_activations, read_sentences
from collins._core.decoding.readers.incremental.weights import prepare
from collins._core.decoding.readers.reader import (
    WIDEST_TAG_BEAM,
    PackedSentence,
    Reader,
    Readout,
    check_range,
    clues_of,
    tokens_of,
)
from collins._core.training.model import Model
from collins._core.training.model1.symbols import directed_quotes
from collins._core.training.readers.incremental.inputs import first_word_row, table_size, word_rows
from collins._core.training.readers.incremental.network import Network
from collins._core.training.tagger.features import CLUES, TAG, WINDOW, word_clues
from collins._core.training.tagger.tagger import TAG_BEAM, Tagging, start_tagging, tag_token

CLUE_FIELDS = struct.Struct(f"={len(CLUES)}i")
MARGIN = bytes(WINDOW * CLUE_FIELDS.size)  # what the tagger sees past a sentence's ends


class IncrementalReader(Reader):
    """A sentence has clues only while it has words for the tagger to tag."""

    def __init__(self, model: Model, network: Network | None, cache: PrefixCache) -> None:
        super().__init__(model)
        symbols, tagger, self._cache = model.symbols, model.tagger, cache
        self._first_word_row = first_word_row(symbols)
        self._lexicon = tagger.lexicon.tolist() if tagger else []
        self._tagging = start_tagging(tagger.weights, symbols.first_tag) if tagger else None
        counts = np.bincount(model.events["word"], model.times, len(symbols.words) + 1)
        self._weights = prepare(network, counts) if network else None
        self._local = threading.local()

    def as_cached(self, sentences: Sequence[PackedSentence]) -> Sequence[PackedSentence]:
        """With the tagger's choices, since those and not the words' letters decide a column."""
        return self._tagged(sentences, TAG_BEAM)

    def _tagged(self, sentences: Sequence[PackedSentence], beam: float) -> Sequence[PackedSentence]:
        if not (self._tagging and (bare := [each for each in sentences if each.clues])):
            return sentences
        if not hasattr(self._local, "tagging"):
            self._local.tagging = self._tagging.fork()
        bounds, tokens, _ = Readout.unread(bare, 0)
        _tag(self._local.tagging, bounds, tokens, clues_of(bare, len(CLUES)), beam)
        contents = tokens.tobytes()
        tagged = (contents[a:b] for a, b in pairwise((bounds * tokens.itemsize).tolist()))
        return [PackedSentence(next(tagged)) if each.clues else each for each in sentences]

    def read(
        self, sentences: Sequence[PackedSentence], is_fed: bool = False, all_tags: bool = False
    ) -> Readout:
        sentences = self._tagged(sentences, WIDEST_TAG_BEAM if all_tags else TAG_BEAM)
        if not self._weights:
            return super().read(sentences)
        if not hasattr(self._local, "work"):
            self._local.work = new_activations(self._weights)
        reading = Readout.unread(sentences, self._weights.boundary.shape[1])
        read_sentences(self._weights, self._local.work, self._cache.store, *reading, is_fed)
        return reading

    def check(self, sentence: PackedSentence) -> None:
        super().check(sentence)
        check_range(tokens_of([sentence])["rows"], table_size(self._model.symbols))
        if sentence.clues:
            raise ValueError("a sentence has clues that its reader does not take")

    def _word_and_rows(self, word: str) -> tuple[int, int, int, int]:
        rows = word_rows(self._model.symbols, word)
        return rows[0] - self._first_word_row, *rows

    def _clues(self, words: Sequence[str], tags: Sequence[str | None]) -> bytes:
        if None not in tags or not self._tagging:
            return b""
        return MARGIN + super()._clues(directed_quotes(words, tags), tags) + MARGIN

    def _clue_row(self, word: str) -> bytes:
        return CLUE_FIELDS.pack(*word_clues(word, self._model.symbols, self._lexicon))


@kernel
def _tag(
    tagging: Tagging, bounds: np.ndarray, tokens: np.ndarray, clues: np.ndarray, beam: float
) -> None:
    for sentence in range(len(bounds) - 1):
        for word in range(bounds[sentence], bounds[sentence + 1]):
            token, row = tokens[word], word + (2 * sentence + 1) * WINDOW
            clues[row, TAG] = token.tags[0]
            if not token.tags[0]:
                tag_token(tagging, clues, row, beam, token.tags, token.costs)
