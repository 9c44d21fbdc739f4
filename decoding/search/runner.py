"""Running the batch kernel in a workspace that grows as it needs to. Each thread has its own."""

from collections.abc import Sequence
from contextvars import ContextVar
from math import inf
from typing import NamedTuple

from collins._core.decoding.cache.store import Store, new_store
from collins._core.decoding.model1.chart import CLOCK, TOKENS_FULL, Room
from collins._core.decoding.model1.tables import Tables
from collins._core.decoding.readers.reader import Readout
from collins._core.decoding.search.batch import parse_batch
from collins._core.decoding.search.plan import Plan
from collins._core.decoding.search.workspace import new_workspace

ROOM_TO_KEEP = 1 << 20  # items, or edges
NO_STORE = new_store(0, 0)
DEADLINE = ContextVar("deadline", default=inf)  # once CLOCK passes it, a search raises TimeoutError


class Constraint(NamedTuple):
    start: int
    end: int
    label: int
    is_forbidden: bool


Required = Sequence[Constraint]


class Runner:
    def __init__(self, tables: Tables, room: Room) -> None:
        self._tables, self._first_room, self._room = tables, room, room
        self._required: Required = ()
        self.space = new_workspace(tables, room)

    def run(
        self, plan: Plan, store: Store, reading: Readout, goal: int, is_fed: bool = False
    ) -> bytes:
        """The output for all the sentences, end to end."""
        (bounds, tokens, vectors), outputs = reading, []
        while len(bounds) > 1:
            self.space.chart.tally["deadline"] = deadline = DEADLINE.get()
            done = parse_batch(
                self._tables, plan, store, self.space, bounds, tokens, vectors, goal, is_fed
            )
            if CLOCK[0] > deadline:  # what was cut short is no result, and must reach no cache
                raise TimeoutError
            outputs.append(self.space.output[: self.space.progress.item()[-1]].tobytes())
            if len(bounds := bounds[done:]) > 1:
                self.grow_if_full()
        return b"".join(outputs)

    @property
    def columns(self) -> int:
        """How far the last search got."""
        return self.space.progress.item()[0]

    @property
    def work(self) -> int:
        return int(self.space.chart.tally["work"][0])

    def require(self, spans: Required) -> None:
        while len(spans) > len(self.space.chart.required):
            self._grow(TOKENS_FULL)
        if spans or self._required:
            self.space.chart.required[: len(spans)] = [*map(tuple, spans)]
            self.space.chart.tally["required"], self._required = len(spans), spans

    def grow_if_full(self) -> bool:
        if full := self.space.chart.tally.item()[-1]:
            self._grow(full)
        return bool(full)

    def shrink(self) -> bool:
        """Give back the room that a rare sentence needed, if that is much."""
        if is_large := max(self._room.store, self._room.edges) > ROOM_TO_KEEP:
            self._move_to(self._first_room)
        return is_large

    def _grow(self, full: int) -> None:
        self._move_to(self._room.grown(full))

    def _move_to(self, room: Room) -> None:
        self._room, self.space = room, new_workspace(self._tables, room)
        self.require(self._required)
