"""The derivative by one token, which adds one column. With ⊕ for min or for sum, and k < j:

    wait      s over i..k,  a move s → t by B that can begin with token k  ⊢  t waits for B at k
    join      t from i waits for B at k,  B over k..j                      ⊢  t over i..j
    complete  t over i..j,  A → t                                          ⊢  A as a base
    chain     A as a base,  C ⇒* A                                         ⊢  C over i..j

Spans go from the shortest, so each is whole before it is joined. Fields are read by subscript so
that a small grammar can run this as plain Python, and need not wait for the compiler.
"""

from dataclasses import dataclass
from math import inf, log2
from typing import Any

import numpy as np

from collins._core.base.compiled import inline, kernel
from collins._core.base.compiled.structs import Struct
from collins._core.decoding.general.rules import Token
from collins._core.decoding.pcfg.tables import RuleTables

NONE = -1
BYTES_PER_COLUMN = 1000  # Python's own objects
# A running ⊕. For the best parse, `note` says where it came from. A sum is note · 2^-cost.
TOTAL = np.dtype([("cost", "f8"), ("note", "f8")])
WAITING = np.dtype(
    [("cost", "f8"), ("start", "i4"), ("state", "i4"), ("move", "i4"), ("back", "i4")]
)
# `back` is the last join's WAITING. For a symbol that join made `node`, which completed `base`.
ITEM = np.dtype([("cost", "f8"), ("state", "i4"), ("back", "i4"), ("node", "i4"), ("base", "i4")])


@dataclass(frozen=True, eq=False)
class ColumnSpace(Struct):
    is_sum: bool
    waiting: np.ndarray  # WAITING, by position and then by symbol
    waiting_starts: np.ndarray  # [position, symbol + 1]
    # The column in hand. Row `start` is that span; the last two are its bases and symbols.
    totals: np.ndarray  # [row, state] TOTAL
    touched: np.ndarray  # [row] the states that have a total
    counts: np.ndarray  # [row] how many
    items: np.ndarray  # ITEM, from the shortest span
    item_starts: np.ndarray  # [width - 1]


@dataclass(frozen=True, slots=True, eq=False)
class Column:
    """What the derivative by one token adds. It never changes."""

    previous: "Column | None"
    token: Token
    end: int
    waiting: np.ndarray  # for this token
    waiting_starts: np.ndarray
    items: np.ndarray
    item_starts: np.ndarray

    def size(self) -> int:
        return (
            BYTES_PER_COLUMN + self.waiting.nbytes + self.waiting_starts.nbytes + self.items.nbytes
        )

    def item(self, start: int, symbol: int) -> tuple[Any, ...] | None:
        items = self.items[
            self.item_starts[self.end - start - 1] : self.item_starts[self.end - start]
        ]
        found = items[items["state"] == symbol]
        return found.item() if len(found) else None


def new_chart(tables: RuleTables, is_sum: bool, length: int, waiting: int) -> ColumnSpace:
    shape = length + 2, len(tables.move_starts) - 1
    totals = np.zeros(shape, TOTAL)
    totals["cost"] = inf
    return ColumnSpace(
        is_sum=is_sum,
        waiting=np.zeros(waiting, WAITING),
        waiting_starts=np.zeros((length, tables.symbols + 1), np.int64),
        totals=totals,
        touched=np.zeros(shape, np.int32),
        counts=np.zeros(length + 2, np.int64),
        items=np.zeros(length * shape[1], ITEM),
        item_starts=np.zeros(length + 1, np.int64),
    )


@kernel
def derive(
    tables: RuleTables,
    chart: ColumnSpace,
    end: int,
    items: np.ndarray,
    item_starts: np.ndarray,
    starters: np.ndarray,
    readings: np.ndarray,
) -> bool:
    """Go on from the last column's items; False if the chart has too little room for those waiting.

    `readings` are the token's symbols, and `starters` marks all that can begin with one of those.
    """
    if not _wait(tables, chart, end - 1, items, item_starts, starters):
        return False
    bases, symbols = len(chart.counts) - 2, len(chart.counts) - 1
    for reading in readings:
        _add(chart, bases, reading["symbol"], reading["cost"], NONE)
    count = 0
    for start in range(end - 1, -1, -1):
        _rise(chart, start, tables.completions, tables.completion_starts, bases)
        _rise(chart, bases, tables.chains, tables.chain_starts, symbols)
        _join(chart, start, symbols)
        count = chart.item_starts[end - start] = _publish(tables, chart, start, count)
    return True


@inline
def _add(chart: ColumnSpace, row: int, state: int, cost: float, source: int) -> None:
    """total ⊕= cost. This and `_finished` are all that the two semirings differ in."""
    total = chart.totals[row, state]
    if total["cost"] == inf:
        chart.touched[row, chart.counts[row]] = state
        chart.counts[row] += 1
        total["cost"], total["note"] = cost, 1.0 if chart.is_sum else source
    elif not chart.is_sum:
        if cost < total["cost"]:
            total["cost"], total["note"] = cost, source
    elif cost < total["cost"]:
        total["cost"], total["note"] = cost, 1.0 + total["note"] * np.exp2(cost - total["cost"])
    else:
        total["note"] += np.exp2(total["cost"] - cost)


@inline
def _finished(chart: ColumnSpace, row: int, state: int) -> float:
    total = chart.totals[row, state]
    if chart.is_sum and total["note"] != 1:
        total["cost"], total["note"] = total["cost"] - log2(total["note"]), 1.0
    return total["cost"]


@inline
def _wait(
    tables: RuleTables,
    chart: ColumnSpace,
    position: int,
    items: np.ndarray,
    item_starts: np.ndarray,
    starters: np.ndarray,
) -> bool:
    """A counting sort by symbol: count the moves, and then put each at the end of its run."""
    ends = chart.waiting_starts[position]
    ends[:] = 0
    for item in items:
        for move in range(tables.move_starts[item["state"]], tables.move_starts[item["state"] + 1]):
            ends[tables.moves[move]["symbol"]] += 1
    total = chart.waiting_starts[position - 1, tables.symbols] if position else 0
    for symbol in range(tables.symbols + 1):
        total += ends[symbol] if symbol < tables.symbols and starters[symbol] else 0
        ends[symbol] = total
    if total > len(chart.waiting):
        return False
    for width in range(1, position + 1):
        for item in items[item_starts[width - 1] : item_starts[width]]:
            back = item["back"] if item["state"] >= tables.symbols else NONE
            for index in range(
                tables.move_starts[item["state"]], tables.move_starts[item["state"] + 1]
            ):
                move = tables.moves[index]
                if starters[move["symbol"]]:
                    ends[move["symbol"]] -= 1
                    new = chart.waiting[ends[move["symbol"]]]
                    new["cost"], new["start"] = item["cost"] + move["cost"], position - width
                    new["state"], new["move"], new["back"] = move["state"], index, back
    return True


@inline
def _rise(chart: ColumnSpace, row: int, rises: np.ndarray, starts: np.ndarray, target: int) -> None:
    for state in chart.touched[row, : chart.counts[row]]:
        cost = _finished(chart, row, state)
        for rise in rises[starts[state] : starts[state + 1]]:
            _add(chart, target, rise["symbol"], cost + rise["cost"], state)


@inline
def _join(chart: ColumnSpace, start: int, symbols: int) -> None:
    for symbol in chart.touched[symbols, : chart.counts[symbols]]:
        cost = _finished(chart, symbols, symbol)
        for index in range(
            chart.waiting_starts[start, symbol], chart.waiting_starts[start, symbol + 1]
        ):
            left = chart.waiting[index]
            _add(chart, left["start"], left["state"], left["cost"] + cost, index)


@inline
def _publish(tables: RuleTables, chart: ColumnSpace, start: int, count: int) -> int:
    """List the span's symbols, and those of its nodes that can go on; then clear its rows."""
    bases, symbols = len(chart.counts) - 2, len(chart.counts) - 1
    for symbol in chart.touched[symbols, : chart.counts[symbols]]:
        item, total = chart.items[count], chart.totals[symbols, symbol]
        item["state"], item["cost"] = symbol, total["cost"]
        if not chart.is_sum:
            item["base"] = total["note"]
            item["node"] = chart.totals[bases, item["base"]]["note"]
            item["back"] = (
                NONE if item["node"] == NONE else chart.totals[start, item["node"]]["note"]
            )
        count += 1
    for state in chart.touched[start, : chart.counts[start]]:
        if tables.move_starts[state] < tables.move_starts[state + 1]:
            item, total = chart.items[count], chart.totals[start, state]
            item["state"], item["cost"], item["back"] = state, total["cost"], total["note"]
            count += 1
    for row in (start, bases, symbols):
        for state in chart.touched[row, : chart.counts[row]]:
            chart.totals[row, state]["cost"] = inf
        chart.counts[row] = 0
    return count
