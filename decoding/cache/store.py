"""A table from 64-bit keys to bytes, in bounded memory, that compiled threads share.

Entries are written one after another around a ring, over the oldest. A position counts all the
bytes ever written, so an entry is whole for as long as its position is within a ring of the latest.
"""

from dataclasses import dataclass

import numpy as np

from collins._core.base.compiled import inline, subroutine
from collins._core.base.compiled.memory import acquire, read, release, write
from collins._core.base.compiled.structs import Struct

MISSING = -1
SLOT = np.dtype([("key", "i8"), ("position", "i8"), ("size", "i4"), ("tokens", "i4")])
WAYS = 4  # slots in which a key may lie
BYTES_PER_SLOT = 300
LEDGER = np.dtype([("written", "i8"), ("credit", "i8")])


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
def _slot_of(store: Store, key: int) -> tuple[int, bool]:
    """A key's slot, or MISSING; and whether its bytes are in the older half of the ring."""
    first, size = _first_slot(store, key), len(store.ring)
    for index in range(first, first + WAYS):
        age = store.ledger[0].written - store.slots[index].position
        if store.slots[index].key == key and age <= size:
            return index, 2 * age > size
    return MISSING, False


@inline
def find(store: Store, key: int) -> tuple[int, bool]:
    """Likewise, but with the place of its bytes."""
    slot, is_old = _slot_of(store, key)
    return MISSING if slot == MISSING else store.slots[slot].position % len(store.ring), is_old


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


@subroutine
def keep(store: Store, key: int, contents: np.ndarray, tokens: int) -> None:
    acquire(store.lock)
    at = reserve(store, key, contents.nbytes, tokens)
    if at != MISSING:
        write(contents, store.ring, at)
    release(store.lock)


@inline
def size_of(store: Store, key: int) -> int:
    acquire(store.lock)
    slot, _ = _slot_of(store, key)
    size = 0 if slot == MISSING else store.slots[slot].size
    release(store.lock)
    return size


@inline
def recall(store: Store, key: int, room: np.ndarray) -> int:
    """Copy a key's bytes to the start of an array, and return how many: 0 if none, or too many."""
    acquire(store.lock)
    slot, is_old = _slot_of(store, key)
    size = 0 if slot == MISSING or store.slots[slot].size > room.nbytes else store.slots[slot].size
    contents, tokens = room[: size // room.itemsize], store.slots[max(slot, 0)].tokens + 0
    if size:
        read(contents, store.ring, store.slots[slot].position % len(store.ring))
    release(store.lock)
    if size and is_old:
        keep(store, key, contents, tokens)  # so that what is in use stays
    return size
