"""Giving sentences the encoder's tags and vectors, which the kernel then reads."""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import numpy as np

from decoding.cache.forks import call_after_fork
from decoding.encoder.engine import Engine
from decoding.encoder.head import boundaries, tag_choices, word_vectors
from decoding.search.tokens import PackedSentence, tokens_of, with_vectors
from training.guide.encoder import EncoderNetwork

# The engine's threads take turns, and each keeps working memory. So more come only when needed.
FIRST_THREADS = 4


class SentenceReader:
    """Any number of threads may share it. A sentence's result depends on no other sentence."""

    def __init__(self, network: EncoderNetwork, first_tag: int, folder: Path | None) -> None:
        self._network, self._first_tag, self._folder = network, first_tag, folder
        self._engine = Engine(network, folder, FIRST_THREADS)
        self._callers = 0
        self._starting = threading.Lock()
        call_after_fork(self)

    def after_fork(self) -> None:
        self._starting, self._callers = threading.Lock(), 0

    def read(
        self, words: Sequence[Sequence[str]], sentences: Sequence[PackedSentence]
    ) -> list[PackedSentence]:
        with self._running_engine() as engine:
            cut = [engine.cutter.cut(each) for each in words]
            by_window = iter(engine.states([window for each in cut for window in each.windows]))
        found = []
        for sentence, (windows, firsts, lasts) in zip(sentences, cut, strict=True):
            states = np.concatenate([*islice(by_window, len(windows))])
            vectors = word_vectors(self._network.head, states[firsts], states[lasts])
            found.append(self._completed(sentence, vectors))
        return found

    def _completed(self, sentence: PackedSentence, words: np.ndarray) -> PackedSentence:
        head, tokens = self._network.head, tokens_of(sentence).copy()
        bare, choices = tokens["tags"][:, 0] == 0, tag_choices(head, words, self._first_tag)
        tokens["tags"][bare], tokens["costs"][bare] = choices.tags[bare], choices.costs[bare]
        return with_vectors(tokens, *boundaries(head, words))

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
