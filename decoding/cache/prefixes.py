"""The prefix cache from Python: its size, what it has saved, and its entries."""

import threading
from dataclasses import dataclass, replace
from operator import add

import numpy as np

from collins._core.base.compiled import brief_kernel, kernel
from collins._core.base.compiled.memory import acquire, read, release, write
from collins._core.decoding.cache.columns import FIRST_CREDIT
from collins._core.decoding.cache.forks import call_after_fork
from collins._core.decoding.cache.store import SLOT, Store, keep, new_store, recall, size_of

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

    def recall(self, keys: list[int]) -> list[bytes]:
        """Each key's entry, or no bytes."""
        slots = np.array([(key, 0, 0, 0) for key in keys], SLOT)
        if not (size := _measure(self.store, slots)):
            return [b""] * len(keys)
        _copy_found(self.store, slots, room := np.empty(size, np.uint8))
        contents = room.tobytes()
        return [contents[at : at + size] for _, at, size, _ in slots.tolist()]

    def keep(self, entries: list[tuple[int, bytes, int]]) -> None:
        """Each is a key, its bytes, and the number of tokens for its slot."""
        slots = np.array([(key, 0, len(entry), tokens) for key, entry, tokens in entries], SLOT)
        joined = b"".join([entry for _, entry, _ in entries])
        _copy_in(self.store, slots, np.frombuffer(joined, np.uint8))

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
def _measure(store: Store, slots: np.ndarray) -> int:
    """Give each key a place and a size in one array, and return the size of that."""
    total = 0
    for slot in slots:
        slot.position, slot.size = total, size_of(store, slot.key)
        total += slot.size
    return total


@brief_kernel
def _copy_found(store: Store, slots: np.ndarray, room: np.ndarray) -> None:
    for slot in slots:
        slot.size = recall(store, slot.key, room[slot.position : slot.position + slot.size])


@brief_kernel
def _copy_in(store: Store, slots: np.ndarray, contents: np.ndarray) -> None:
    start = 0
    for slot in slots:
        keep(store, slot.key, contents[start : start + slot.size], slot.tokens + 0)
        start += slot.size
