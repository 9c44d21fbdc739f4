"""The reader of a model with an LSTM. A word's clues are its rows of the table."""

import struct
import threading
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import itemgetter

import numpy as np

from collins._core.decoding.model1.chart import MAX_LENGTH
from collins._core.decoding.readers.lstm.layers import RUN, read_runs
from collins._core.decoding.readers.lstm.weights import new_activations, prepare
from collins._core.decoding.readers.reader import (
    NETWORK_TAG_BEAM,
    WIDEST_TAG_BEAM,
    PackedSentence,
    Reader,
    Readout,
    check_range,
    clues_of,
)
from collins._core.training.model import Model
from collins._core.training.readers.lstm.lexicon import INPUTS
from collins._core.training.readers.lstm.network import LstmNetwork

CLUE_FIELDS = struct.Struct(f"={INPUTS}i")


class LstmReader(Reader):
    def __init__(self, model: Model, network: LstmNetwork) -> None:
        super().__init__(model)
        self._lexicon, self._width = network.lexicon, 2 * network.sizes().span
        self._weights = prepare(network, model.symbols.first_tag)
        self._local = threading.local()

    def read(
        self, sentences: Sequence[PackedSentence], is_fed: bool = False, all_tags: bool = False
    ) -> Readout:
        if not hasattr(self._local, "work"):
            self._local.work = new_activations(self._weights)
        bounds, tokens, vectors = reading = Readout.unread(sentences, self._width)
        runs = np.array(sorted(_runs(bounds.tolist()), key=itemgetter(1), reverse=True), RUN)
        clues, beam = clues_of(sentences, INPUTS), WIDEST_TAG_BEAM if all_tags else NETWORK_TAG_BEAM
        read_runs(self._weights, self._local.work, runs, clues, tokens, vectors, beam)
        return reading

    def check(self, sentence: PackedSentence) -> None:
        super().check(sentence)
        check_range(
            clues_of([sentence], INPUTS).reshape(sentence.length, INPUTS), self._lexicon.size
        )

    def _clue_row(self, word: str) -> bytes:
        return CLUE_FIELDS.pack(*self._lexicon.rows(word))


def _runs(bounds: list[int]) -> Iterator[tuple[int, int, bool]]:
    for start, end in pairwise(bounds):
        for first in range(start, end, MAX_LENGTH):
            yield first, min(end - first, MAX_LENGTH), end - start <= MAX_LENGTH
