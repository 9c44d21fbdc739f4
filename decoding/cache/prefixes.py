"""The prefix cache from Python: its size, what it has saved, and its entries."""

from dataclasses import dataclass

import numpy as np

from decoding.cache.columns import FIRST_CREDIT
from decoding.cache.forks import call_after_fork
from decoding.cache.store import MISSING, STATISTICS, Store, new_store, reserve
from training.compiled import kernel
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
        if self.store.lock[0]:
            self.resize(self.capacity)

    def resize(self, capacity: int) -> None:
        """Start afresh. Memory is taken as it is used, but the system may refuse to promise it."""
        try:
            self.store, self.capacity = new_store(capacity, FIRST_CREDIT), capacity
        except MemoryError:
            self.resize(capacity // 2)

    def keep_all_columns(self) -> None:
        self.store.ledger["credit"] = ENDLESS_CREDIT

    def stats(self) -> CacheStats:
        [ledger], room = self.store.ledger, len(self.store.ring)
        held = min(int(ledger["written"]) - 2 * room, room)
        return CacheStats(*(int(ledger[name]) for name in STATISTICS), bytes_held=held)  # type: ignore[misc]

    def reset_counts(self) -> None:
        self.store.ledger[list(STATISTICS)] = 0

    def entries(self) -> tuple[np.ndarray, np.ndarray]:
        """The slots of what it holds, oldest first, and a ring in which their positions lie."""
        slots, ring = np.zeros_like(self.store.slots), np.zeros(len(self.store.ring), np.uint8)
        written = _copy_out(self.store, slots, ring)
        live = slots[(written - slots["position"] <= len(ring)) & (slots["size"] > 0)]
        live = live[np.argsort(live["position"])]
        live["position"] %= max(len(ring), 1)
        return live, ring

    def refill(self, slots: np.ndarray, contents: np.ndarray) -> None:
        """Add entries whose bytes lie end to end."""
        _copy_in(self.store, slots, contents)


@kernel
def _copy_out(store: Store, slots: np.ndarray, ring: np.ndarray) -> int:
    acquire(store.lock)
    written = store.ledger[0].written
    read(slots, store.slots, 0)
    write(store.ring[: written - 2 * len(ring)], ring, 0)
    release(store.lock)
    return written


@kernel
def _copy_in(store: Store, slots: np.ndarray, contents: np.ndarray) -> None:
    start = 0
    for slot in slots:
        acquire(store.lock)
        at = reserve(store, slot.key, slot.size + 0, slot.tokens + 0)
        if at != MISSING:
            write(contents[start : start + slot.size], store.ring, at)
        release(store.lock)
        start += slot.size
