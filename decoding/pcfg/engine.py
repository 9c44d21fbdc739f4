"""The compiled parser from outside: a column for each token, and the tree or the sum at the end."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from functools import cache, lru_cache
from math import inf

import numpy as np

from collins._core.decoding.general.cache import StepCache
from collins._core.decoding.general.rules import ANY, Rule, Token, Word
from collins._core.decoding.general.stepback import Parse
from collins._core.decoding.pcfg.column import ITEM, WAITING, Column, ColumnSpace, derive, new_chart
from collins._core.decoding.pcfg.stepback import step_back
from collins._core.decoding.pcfg.tables import RISE, RuleIndex

WORTH_COMPILING = 3_000_000  # moves times the cube of a sentence's length
EVERY_TOKEN = object()  # a token that anything can begin with, and that is nothing


class Engine:
    """One grammar in one semiring. Threads may share it."""

    def __init__(
        self, rules: Sequence[Rule], start: str, is_sum: bool, cache_size: int, is_large: bool
    ) -> None:
        self.layout = RuleIndex(rules, start, is_sum)
        self._is_large, self._local = is_large, threading.local()
        self._begun_by: list[set[int]] = [set() for _ in self.layout.names]
        for opening in self.layout.openings:
            self._begun_by[opening.symbol] |= {
                self.layout.ids[r.parent] for r in opening.node.rules_below()
            }
        self._starters = cache(self._starters_of)
        self.readings = lru_cache(1 << 14)(self._readings_of)
        empty = np.zeros(1, np.int64)
        root = Column(None, None, 0, np.zeros(0, WAITING), empty, np.zeros(0, ITEM), empty)
        self.cache = StepCache(root, cache_size, self.derive, Column.size)

    def weight(self, columns: list[Column]) -> float:
        """The start symbol's cost over all of these columns' tokens."""
        if not columns[-1].end:
            return self.layout.empty_costs.get(0, inf)
        return (columns[-1].item(0, 0) or (inf,))[0]

    def parse(self, tokens: Sequence[Token]) -> Parse | None:
        columns = self.cache.steps(tokens)
        if not tokens:
            return self.layout.empty_parses.get(self.layout.names[0])
        return step_back(self.layout, columns) if self.weight(columns) < inf else None

    def _readings_of(self, token: Token) -> tuple[np.ndarray, np.ndarray]:
        """The symbols that are just this token, and a mark on each that can begin with it."""
        ids, terminals = self.layout.ids, (Word(token), ANY)
        readings = [(0.0, ids[terminal]) for terminal in terminals if terminal in ids]
        readings += ((rule.cost(()), ids[rule.parent]) for rule in self.layout.lexical_rules(token))
        starters = np.full(len(ids), token is EVERY_TOKEN)
        for _, symbol in readings:
            starters |= self._starters(symbol)
        return np.array(readings, RISE), starters

    def _starters_of(self, symbol: int) -> np.ndarray:
        found, fresh = {symbol}, {symbol}
        while fresh := {parent for child in fresh for parent in self._begun_by[child]} - found:
            found |= fresh
        return np.isin(np.arange(len(self._begun_by)), list(found))

    def derive(self, previous: Column, token: Token) -> Column:
        end, tables = previous.end + 1, self.layout.tables
        readings, starters = self.readings(token)
        pays = self._is_large or len(tables.moves) * end**3 > WORTH_COMPILING
        step, room = derive if pays else derive.py_func, 0  # type: ignore[attr-defined]
        given = end, previous.items, previous.item_starts, starters, readings
        try:
            while not step(tables, chart := self._chart(previous, room), *given):
                room = chart.waiting_starts[end - 1, -1]
        except BaseException:  # such as Ctrl-C, which may leave the chart's rows half used
            self._local.chart = None
            raise
        starts = chart.waiting_starts[end - 1].copy()
        item_starts = chart.item_starts[: end + 1].copy()
        waiting = _copied(chart.waiting[starts[0] : starts[-1]])
        items = _copied(chart.items[: item_starts[-1]])
        self._local.held.append(Column(previous, token, end, waiting, starts, items, item_starts))
        return self._local.held[-1]

    def _chart(self, last: Column, room: int) -> ColumnSpace:
        """This thread's chart, holding all that waits in these columns, with room for another."""
        local, room = self._local, max(room, last.waiting_starts[-1])
        chart = getattr(local, "chart", None)
        length, size = (len(chart.waiting_starts), len(chart.waiting)) if chart else (0, 0)
        if not chart or last.end >= length or room > size:
            length, size = max(length, 16 + 3 * last.end // 2), max(size, 2 * room)
            chart = local.chart = new_chart(self.layout.tables, self.layout.is_sum, length, size)
            local.held = []
        missing, column = [], last
        while column.previous and local.held[column.end - 1 : column.end] != [column]:
            missing.append(column)
            column = column.previous
        local.held[column.end :] = reversed(missing)
        for column in missing:
            chart.waiting_starts[column.end - 1] = starts = column.waiting_starts
            chart.waiting[starts[0] : starts[-1]] = column.waiting
        return chart


def _copied(records: np.ndarray) -> np.ndarray:
    """NumPy copies bytes far more quickly than records."""
    return records.view(np.uint8).copy().view(records.dtype)
