"""Remembering a derivative. A column depends on a prefix alone, so any sentence's copy will do.

Copying columns out is wasted on ordinary prose. So it takes credit, which sentences earn by
starting with a long prefix that has been seen before, and that the chart does not hold anyway.
"""

import numpy as np

from collins._core.base.compiled import inline, subroutine
from collins._core.base.compiled.memory import acquire, read, release, write
from collins._core.decoding.cache.store import MISSING, Store, find, reserve
from collins._core.decoding.model1.chart import Chart, cell_index

LONG_PREFIX = 6  # tokens
FIRST_CREDIT, MAX_CREDIT, REWARD = 30, 100, 3  # sentences


@inline
def _parts(chart: Chart, end: int) -> tuple[np.ndarray, ...]:
    """A column's share of each array. Its totals say where some of those end."""
    before, after = chart.columns[end - 1], chart.columns[end]
    return (
        chart.cells[cell_index(0, end) : cell_index(0, end + 1)],
        chart.items[before.stored : after.stored],
        chart.offers[before.offers : after.offers],
    )


@subroutine
def keep_column(store: Store, key: int, chart: Chart, end: int) -> None:
    totals, (cells, items, offers) = chart.columns[end : end + 1], _parts(chart, end)
    size = totals.nbytes + cells.nbytes + items.nbytes + offers.nbytes
    acquire(store.lock)
    at = reserve(store, key, size, 0)
    if at != MISSING:
        at = write(cells, store.ring, write(totals, store.ring, at))
        write(offers, store.ring, write(items, store.ring, at))
    release(store.lock)


@subroutine
def recall_column(store: Store, key: int, chart: Chart, end: int) -> bool:
    """Put a column into the chart, if the store has it and the chart has room."""
    acquire(store.lock)
    at, is_old = find(store, key)
    if at != MISSING:
        at, totals = read(chart.columns[end : end + 1], store.ring, at), chart.columns[end]
        if max(totals.stored, totals.offers) <= len(chart.items):
            cells, items, offers = _parts(chart, end)
            at = read(items, store.ring, read(cells, store.ring, at))
            read(offers, store.ring, at)
        else:
            at = MISSING
    release(store.lock)
    if at != MISSING and is_old:
        keep_column(store, key, chart, end)  # so that what is in use stays
    return at != MISSING


@inline
def is_worth_keeping(store: Store, prefix_key: int, may_earn: bool) -> bool:
    """Spend or earn credit for a new sentence, given the key of its long prefix."""
    acquire(store.lock)
    ledger = store.ledger[0]
    if not may_earn or find(store, prefix_key)[0] == MISSING:
        ledger.credit = max(ledger.credit - 1, 0)
        reserve(store, prefix_key, 1, 0)
    elif ledger.credit < MAX_CREDIT:
        ledger.credit += REWARD
    has_credit = ledger.credit > 0
    release(store.lock)
    return has_credit
