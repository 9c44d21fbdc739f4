"""The prefix cache from Python: its size, what it has saved, and its entries."""

import threading
from dataclasses import dataclass, replace
from operator import add

import numpy as np

from decoding.cache.columns import FIRST_CREDIT
from decoding.cache.forks import call_after_fork
from decoding.cache.store import Store, keep, new_store, recall
from training.compiled import brief_kernel, kernel
from training.compiled.memory import acquire, read, release, write

MAX_CAPACITY = 1 << 36
ENDLESS_CREDIT = 1 << 62


@dataclass
class CacheStats:
    """What a parser's prefix cache has done. Work is counted in search steps."""

    sentences: int = 0
    repeats: int = 0  # sentences answered by a look-up
    prefix_hits: int = 0  # other sentences that reused a column or more
    tokens: int = 0
    tokens_saved: int = 0
    work: int = 0  # what parsing with no cache would have taken
    work_saved: int = 0
    bytes_held: int = 0


class PrefixCache:
    """One cache serves one model and one plan of searches."""

    def __init__(self, capacity: int) -> None:
        self.resize(min(int(capacity), MAX_CAPACITY))
        call_after_fork(self)

    def after_fork(self) -> None:
        """A thread that held the lock is not in this process, and may have left half an entry."""
        self._counting = threading.Lock()
        if self.store.lock[0]:
            self.resize(self.capacity)

    def resize(self, capacity: int) -> None:
        """Start afresh. Memory is taken as it is used, but the system may refuse to promise it."""
        self._counts, self._counting = CacheStats(), threading.Lock()
        try:
            self.store, self.capacity = new_store(capacity, FIRST_CREDIT), capacity
        except MemoryError:
            self.resize(capacity // 2)

    def keep_all_columns(self) -> None:
        self.store.ledger["credit"] = ENDLESS_CREDIT

    def recall(self, key: int, most: int) -> bytes:
        """An entry of up to so many bytes, or none."""
        room = np.empty(most, np.uint8)
        return room[:size].tobytes() if (size := _recall(self.store, key, room)) else b""

    def keep(self, key: int, contents: bytes, tokens: int) -> None:
        _keep(self.store, key, np.frombuffer(contents, np.uint8), tokens)

    def count(self, more: CacheStats) -> None:
        with self._counting:
            self._counts = CacheStats(*map(add, vars(self._counts).values(), vars(more).values()))

    def stats(self) -> CacheStats:
        written, room = int(self.store.ledger["written"][0]), len(self.store.ring)
        return replace(self._counts, bytes_held=min(written - 2 * room, room))

    def reset_counts(self) -> None:
        self._counts = CacheStats()

    def entries(self) -> tuple[np.ndarray, np.ndarray]:
        """The slots of what it holds, oldest first, and a ring in which their positions lie."""
        slots, ring = np.zeros_like(self.store.slots), np.zeros(len(self.store.ring), np.uint8)
        written = _copy_out(self.store, slots, ring)
        live = slots[(written - slots["position"] <= len(ring)) & (slots["size"] > 0)]
        live = live[np.argsort(live["position"])]
        live["position"] %= max(len(ring), 1)
        return live, ring


@kernel
def _copy_out(store: Store, slots: np.ndarray, ring: np.ndarray) -> int:
    acquire(store.lock)
    written = store.ledger[0].written
    read(slots, store.slots, 0)
    write(store.ring[: written - 2 * len(ring)], ring, 0)
    release(store.lock)
    return written


@brief_kernel
def _recall(store: Store, key: int, room: np.ndarray) -> int:
    return recall(store, key, room)


@brief_kernel
def _keep(store: Store, key: int, contents: np.ndarray, tokens: int) -> None:
    keep(store, key, contents, tokens)
