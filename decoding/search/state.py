"""A derived grammar as an immutable value, and the workspace in which one is derived further."""

from __future__ import annotations

from operator import floordiv, mul
from typing import NamedTuple

import numpy as np

from decoding.model1.chart import (
    Chart,
    Room,
    column_arrays,
    column_ends,
    new_chart,
    room_of,
    room_wanted,
)
from decoding.model1.derivative import Search, derive
from decoding.model1.tables import Tables
from decoding.search.tokens import PackedTokens, shared_length


class State(NamedTuple):
    """The grammar after `length` tokens: its parent's `first` columns, and then its own."""

    parent: State | None
    tokens: PackedTokens  # all that its columns read
    first: int
    length: int
    starts: tuple[int, ...]  # where its own columns lie in a chart's column arrays, in bytes
    parts: tuple[bytes, ...]  # and what they hold


def reusable(tokens: PackedTokens, others: PackedTokens, columns: int, search: Search) -> int:
    """How many of the columns derived for `others` hold for `tokens` too."""
    return max(0, min(columns, shared_length(tokens, others) - search.lookahead))


class Workspace:
    """A chart that grows as it needs to. Each thread has its own."""

    def __init__(self, tables: Tables, room: Room | None = None) -> None:
        self.tables = tables
        self.length = 0  # the number of columns in the chart
        self._tokens: PackedTokens = ()
        self._search: Search | None = None
        self._adopt(new_chart(tables, room or Room()))

    def derive(self, tokens: PackedTokens, length: int, search: Search, done: int = 0) -> None:
        """Add the columns after the first `done`, up to `length` or until the work runs out."""
        if length > len(self.chart.chosen_tags):
            self._grow(Room(length=2 * length))
        data = b"".join(tokens[: length + search.lookahead])
        self._token_bytes[: len(data)] = data
        self.length, self._tokens, self._search = 0, tokens, search
        while (done := derive(self.tables, self.chart, search, done, length)) < length:
            if not self.chart.tally[0]["full"]:
                break
            self._grow(room_wanted(self.chart))
        self.length = done

    def capture(self, parent: State | None, first: int) -> State:
        """The chart's columns, of which `parent` holds the `first` earliest."""
        starts = self._byte_ends(first) if first else (0,) * len(self._views)
        bounds = zip(self._views, starts, self._byte_ends(self.length), strict=True)
        parts = tuple([view[start:end].tobytes() for view, start, end in bounds])
        return State(parent if first else None, self._tokens, first, self.length, starts, parts)

    def restore(self, state: State | None, tokens: PackedTokens, search: Search) -> int:
        """Put into the chart those of a state's columns that hold for `tokens`; return how many."""
        wanted = reusable(tokens, state.tokens, state.length, search) if state else 0
        if not wanted:
            return 0
        held, missing = self.held(tokens, search), []
        while state and held < wanted and held < state.length:
            missing.append(state)
            state = state.parent if held < state.first else None
        self.length = 0  # until `derive` says what the chart holds
        for state in reversed(missing):  # a child overwrites its parent from where they part
            self._paste(state)
        return wanted

    def held(self, tokens: PackedTokens, search: Search) -> int:
        """How many of the chart's columns hold for these tokens."""
        return reusable(tokens, self._tokens, self.length, search) if search == self._search else 0

    def _paste(self, state: State) -> None:
        ends = [start + len(part) for start, part in zip(state.starts, state.parts, strict=True)]
        if any(end > len(view) for end, view in zip(ends, self._views, strict=True)):
            _, _, items, offers, _ = map(floordiv, ends, self._sizes)
            self._grow(Room(state.length, max(items, offers)))
        for view, start, part in zip(self._views, state.starts, state.parts, strict=True):
            view[start : start + len(part)] = part

    def work_up_to(self, column: int) -> int:
        return self.chart.columns.item(column)[-1]

    def _byte_ends(self, length: int) -> tuple[int, ...]:
        return tuple(map(mul, column_ends(self.chart, length), self._sizes))

    def _grow(self, wanted: Room) -> None:
        old, old_views = self.chart, (self._token_bytes, *self._views)
        larger = new_chart(self.tables, Room(*map(max, wanted, room_of(old))))
        larger.edges[: len(old.edges)] = old.edges
        self._adopt(larger._replace(memo=old.memo, required=old.required))
        for view, old_view in zip((self._token_bytes, *self._views), old_views, strict=True):
            view[: len(old_view)] = old_view

    def _adopt(self, chart: Chart) -> None:
        """Columns are copied as bytes, which is far quicker than as NumPy records."""
        self.chart = chart
        self._token_bytes = _as_bytes(chart.tokens)
        self._views = [_as_bytes(array) for array in column_arrays(chart)]
        self._sizes = [array.strides[0] for array in column_arrays(chart)]


def _as_bytes(array: np.ndarray) -> memoryview:
    return array.reshape(-1).view(np.uint8).data
