"""The cache of a model with an encoder. Every column there depends on the whole sentence, so only
exact repeats can be reused, and they are looked up before the encoder runs."""

import json
import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from collins._reading.sentence import Sentence
from decoding.cache.forks import call_after_fork
from decoding.cache.prefixes import CacheStats
from decoding.search.results import Decoding

ENTRY_BYTES = 400  # Python's own, beside the key and the outline


class Repeats:
    """Any number of threads may share it. Work is counted in tokens."""

    def __init__(self, capacity: int) -> None:
        self._capacity, self._stats, self._lock = capacity, CacheStats(), threading.Lock()
        self._entries: OrderedDict[str, Decoding] = OrderedDict()  # the last used comes last
        call_after_fork(self)

    def after_fork(self) -> None:
        if self._lock.locked():
            self._stats, self._lock, self._entries = CacheStats(), threading.Lock(), OrderedDict()

    def decode(
        self, sentences: Sequence[Sentence], anew: Callable[[list[int]], list[Decoding]]
    ) -> list[Decoding]:
        """`anew` decodes the sentences that have these indices."""
        if not self._capacity:
            return anew([*range(len(sentences))])
        keys = [json.dumps([[*each.words], [*each.tags]]) for each in sentences]
        with self._lock:
            found = {key: self._entries[key] for key in keys if key in self._entries}
        missing = {key: index for index, key in enumerate(keys) if key not in found}
        found.update(zip(missing, anew([*missing.values()]), strict=True))
        with self._lock:
            for index, key in enumerate(keys):
                self._keep(key, found[key])
                self._count(len(sentences[index].words), is_repeat=missing.get(key) != index)
        return [found[key] for key in keys]

    def stats(self) -> CacheStats:
        return replace(self._stats)

    def reset_counts(self) -> None:
        self._stats = CacheStats(bytes_held=self._stats.bytes_held)

    def keep_all_columns(self) -> None:
        """It has none."""

    def arrays(self) -> dict[str, np.ndarray]:
        with self._lock:
            keys, found = [*self._entries], [*self._entries.values()]
        return {
            "sentences": np.frombuffer("\n".join(keys).encode(), np.uint8),
            "outlines": np.frombuffer(b"".join(each.outline for each in found), np.uint8),
            "sizes": np.array([len(each.outline) for each in found], "<i4"),
            "verdicts": np.array([each[1:4] for each in found], "<f8"),
        }

    def refill(self, arrays: dict[str, np.ndarray]) -> None:
        outlines = np.split(arrays["outlines"], np.cumsum(arrays["sizes"]))[:-1]
        entries = zip(_keys(arrays), outlines, arrays["verdicts"].tolist(), strict=True)
        with self._lock:
            for key, outline, (cost, model_cost, fallback) in entries:
                self._keep(key, Decoding(outline.tobytes(), cost, model_cost, bool(fallback)))

    def _keep(self, key: str, decoding: Decoding) -> None:
        if key not in self._entries:
            self._entries[key] = decoding
            self._stats.bytes_held += _size(key, decoding)
        self._entries.move_to_end(key)
        while self._stats.bytes_held > self._capacity:
            self._stats.bytes_held -= _size(*self._entries.popitem(last=False))

    def _count(self, tokens: int, is_repeat: bool) -> None:
        stats = self._stats
        stats.sentences += tokens > 0
        stats.repeats += is_repeat and tokens > 0
        stats.work = stats.tokens = stats.tokens + tokens
        stats.work_saved = stats.tokens_saved = stats.tokens_saved + tokens * is_repeat


def stored_sentences(arrays: dict[str, np.ndarray]) -> list[list[tuple[str, Any]]]:
    return [[*zip(*json.loads(key), strict=True)] for key in _keys(arrays)]


def _keys(arrays: dict[str, np.ndarray]) -> list[str]:
    return arrays["sentences"].tobytes().decode().splitlines()


def _size(key: str, decoding: Decoding) -> int:
    return ENTRY_BYTES + len(key) + len(decoding.outline)
