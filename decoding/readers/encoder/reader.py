"""The reader of a model with a pretrained encoder. A sentence's clues are its words, in JSON."""

import json
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import ctranslate2
import numpy as np

from collins._core.base.compiled.lanes import padded
from collins._core.base.compiled.sparse import widened
from collins._core.decoding.cache.forks import call_after_fork
from collins._core.decoding.model1.chart import MAX_LENGTH
from collins._core.decoding.readers.encoder.engine import Engine
from collins._core.decoding.readers.encoder.head import boundaries, tag_choices, word_vectors
from collins._core.decoding.readers.reader import (
    NETWORK_TAG_BEAM,
    WIDEST_TAG_BEAM,
    PackedSentence,
    Reader,
    Readout,
)
from collins._core.training.model import Model
from collins._core.training.modelfile import strings
from collins._core.training.readers.encoder.network import EncoderNetwork

# The engine's threads take turns, and each keeps working memory. So more come only when needed.
FIRST_THREADS = 4


class EncoderReader(Reader):
    prefers_threads = True  # the engine takes nearly all the time, and threads share its weights
    library = ctranslate2.__version__

    def __init__(self, model: Model, network: EncoderNetwork, folder: Path | None) -> None:
        super().__init__(model)
        self._network, self._folder = network, folder
        self._engine = Engine(network, folder, FIRST_THREADS)
        self._callers = 0
        self._starting = threading.Lock()
        call_after_fork(self)

    def after_fork(self) -> None:
        self._starting, self._callers = threading.Lock(), 0

    def read(
        self, sentences: Sequence[PackedSentence], is_fed: bool = False, all_tags: bool = False
    ) -> Readout:
        with self._running_engine() as engine:
            cut = [engine.cutter.cut(json.loads(each.clues)) for each in sentences]
            by_window = iter(engine.states([window for each in cut for window in each.windows]))
        reading = Readout.unread(sentences, 2 * padded(self._network.head.lengths.shape[1]))
        for sentence, (windows, firsts, lasts) in zip(reading.each(), cut, strict=True):
            states = np.concatenate([*islice(by_window, len(windows))])
            words = word_vectors(self._network.head, states[firsts], states[lasts])
            self._fill(sentence, words, WIDEST_TAG_BEAM if all_tags else NETWORK_TAG_BEAM)
        return reading

    def check(self, sentence: PackedSentence) -> None:
        super().check(sentence)
        if len(strings(json.loads(sentence.clues))) != sentence.length:
            raise ValueError("a sentence's words do not fit its tokens")

    def _clues(self, words: Sequence[str], tags: Sequence[str | None]) -> bytes:
        return json.dumps([*words]).encode()

    def _fill(self, sentence: Readout, words: np.ndarray, tag_beam: float) -> None:
        head, tokens = self._network.head, sentence.tokens
        choices = tag_choices(head, words, self._model.symbols.first_tag, tag_beam)
        bare = tokens["tags"][:, 0] == 0
        tokens["tags"][bare], tokens["costs"][bare] = choices.tags[bare], choices.costs[bare]
        if len(tokens) <= MAX_LENGTH:
            halves = [head.lengths.shape[1]] * 2
            sentence.vectors[:] = widened(np.hstack(boundaries(head, words)), [], halves)

    @contextmanager
    def _running_engine(self) -> Iterator[Engine]:
        with self._starting:
            is_short = self._engine.threads <= self._callers < (os.cpu_count() or 1)
            if is_short or self._engine.process != os.getpid():
                threads = self._engine.threads * (4 if is_short else 1)
                self._engine = Engine(self._network, self._folder, threads)
            engine, self._callers = self._engine, self._callers + 1
        try:
            yield engine
        finally:
            with self._starting:
                self._callers -= 1
