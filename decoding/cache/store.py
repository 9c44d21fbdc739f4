"""A table from 64-bit keys to bytes, in bounded memory, that compiled threads share.

Entries are written one after another around a ring, over the oldest. A position counts all the
bytes ever written, so an entry is whole for as long as its position is within a ring of the latest.
"""

from dataclasses import dataclass

import numpy as np

from training.compiled import inline, subroutine
from training.compiled.structs import Struct

MISSING = -1
SLOT = np.dtype([("key", "i8"), ("position", "i8"), ("size", "i4"), ("tokens", "i4")])
WAYS = 4  # slots in which a key may lie
BYTES_PER_SLOT = 300
STATISTICS = ("sentences", "repeats", "prefix_hits", "tokens", "tokens_saved", "work", "work_saved")
LEDGER = np.dtype([(name, "i8") for name in ("written", "credit", *STATISTICS)])


@dataclass(frozen=True, eq=False)
class Store(Struct):
    lock: np.ndarray  # held for every use of the rest
    ring: np.ndarray
    slots: np.ndarray  # SLOT; `tokens` is a result's length, and 0 for other entries
    ledger: np.ndarray  # one LEDGER


def new_store(capacity: int, credit: int) -> Store:
    slots = np.zeros(capacity // BYTES_PER_SLOT + WAYS, SLOT)
    ring, ledger = np.zeros(max(capacity - slots.nbytes, 0), np.uint8), np.zeros(1, LEDGER)
    ledger["written"], ledger["credit"] = 2 * len(ring), credit  # so that empty slots look stale
    return Store(np.zeros(1, np.int64), ring, slots, ledger)


@inline
def _first_slot(store: Store, key: int) -> int:
    return (key >> 2 & 0x7FFFFFFF) * (len(store.slots) - WAYS + 1) >> 31


@subroutine
def find(store: Store, key: int) -> tuple[int, bool]:
    """Where a key's bytes lie in the ring, or MISSING; and whether they are in its older half."""
    first, size = _first_slot(store, key), len(store.ring)
    for index in range(first, first + WAYS):
        slot = store.slots[index]
        age = store.ledger[0].written - slot.position
        if slot.key == key and age <= size:
            return slot.position % size, 2 * age > size
    return MISSING, False


@subroutine
def reserve(store: Store, key: int, size: int, tokens: int) -> int:
    """Where to write a key's bytes in the ring, or MISSING if they could never fit."""
    ledger, room = store.ledger[0], len(store.ring)
    if size > room:
        return MISSING
    if ledger.written % room + size > room:
        ledger.written += room - ledger.written % room
    first = chosen = _first_slot(store, key)
    for index in range(first, first + WAYS):  # the key's own slot, or else the oldest
        if store.slots[index].key == key:
            chosen = index
            break
        if store.slots[index].position < store.slots[chosen].position:
            chosen = index
    slot = store.slots[chosen]
    slot.key, slot.position, slot.size, slot.tokens = key, ledger.written, size, tokens
    ledger.written += size
    return slot.position % room
