"""A derived grammar as an immutable value, and the workspace in which one is derived further."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from decoding.chart import FRINGE_FULL, STORE_FULL, TOKEN, cell_index, enlarged, new_chart
from decoding.derivative import Search, derive
from decoding.grammar import Grammar

Token = bytes  # one TOKEN record

PARTS = ("columns", "cells", "items", "offers")  # the arrays of a chart that hold its columns


class State(NamedTuple):
    """The grammar after `length` tokens. States with one prefix share the parent that holds it."""

    parent: State | None
    length: int
    starts: tuple[int, ...]  # where its own columns begin in each of PARTS
    parts: tuple[bytes, ...]


class Workspace:
    """A chart that grows as it needs to. Each thread has its own."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.chart = new_chart()

    def derive(self, tokens: Sequence[Token], search: Search, done: int = 0) -> int:
        """Derive by the tokens after the first `done`; return how many columns the work allowed."""
        if len(tokens) > len(self.chart.tokens):
            self.chart = enlarged(self.chart, length=2 * len(tokens))
        self.chart.tokens[: len(tokens)] = np.frombuffer(b"".join(tokens), TOKEN)
        while (done := derive(self.grammar, self.chart, search, done, len(tokens))) < len(tokens):
            full = self.chart.tally[0]["full"]
            if not full:
                break
            store = 2 * len(self.chart.items) if full & STORE_FULL else 0
            fringe = 4 * len(self.chart.candidates) if full & FRINGE_FULL else 0
            self.chart = enlarged(self.chart, store=store, fringe=fringe)
        return done

    def capture(self, parent: State | None, length: int) -> State:
        """The chart's first `length` columns, of which `parent` holds the earliest."""
        starts = self._ends(parent.length if parent else 0)
        bounds = zip(PARTS, starts, self._ends(length), strict=True)
        parts = tuple(getattr(self.chart, name)[start:end].tobytes() for name, start, end in bounds)
        return State(parent, length, starts, parts)

    def restore(self, state: State | None) -> None:
        """Put a state's columns back into the chart."""
        while state:
            for name, start, part in zip(PARTS, state.starts, state.parts, strict=True):
                values = np.frombuffer(part, getattr(self.chart, name).dtype)
                end = start + len(values)
                if end > len(getattr(self.chart, name)):
                    self.chart = enlarged(self.chart, state.length, end)
                getattr(self.chart, name)[start:end] = values
            state = state.parent

    def _ends(self, length: int) -> tuple[int, ...]:
        stored, offers, _ = self.chart.columns[length].item()
        return length + 1, cell_index(0, length + 1), stored, offers
