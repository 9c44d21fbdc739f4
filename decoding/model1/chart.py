"""The memory in which the compiled decoder holds a derived grammar.

After j tokens the derived symbols are D(i..j)[U] and D(i..j)[F] for each start i. Their productions
follow from i, j and a split point, so only their best null paths are stored. Column j holds those
of the spans that end at j. Columns lie one after another in each array, and never change.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from collins._core.base.compiled import Record, inline
from collins._core.base.compiled.heap import QUEUED
from collins._core.base.compiled.structs import Struct
from collins._core.decoding.model1.signatures import TAG_CHOICES
from collins._core.decoding.model1.span_head import Judging, new_judging
from collins._core.decoding.model1.tables import Tables

NONE = -1
MAX_FORBIDDEN = 1000
MAX_LENGTH = 1000  # tokens; the lexeme field of a signature has room for 2048

# `rows` are an incremental reader's. The candidate tags, each with -ln p, end at the first 0.
TOKEN = np.dtype(
    [("word", "i4"), ("rows", "i4", 3), ("tags", "i2", TAG_CHOICES), ("costs", "f4", TAG_CHOICES)]
)

# A best null path: its signature and the items that it was made from. A leaf has neither child.
ITEM = np.dtype([("signature", "i8"), ("left", "i4"), ("right", "i4")], align=True)

# An item as the join rules see it. Its `rank` is its cost plus its prior.
OFFER = np.dtype([("signature", "i8"), ("cost", "f8"), ("rank", "f8"), ("item", "i4")], align=True)

# A span's offers lie in three runs: F items, U items open to the right, U items open to the left.
CELL = np.dtype([("finished", "i4"), ("rightward", "i4"), ("leftward", "i4"), ("end", "i4")])

# Running totals up to the end of a column.
COLUMN = np.dtype([("stored", "i8"), ("offers", "i8"), ("edges", "i8"), ("work", "i8")])

# A signature that the span in hand has reached. `item` is NONE until it is settled.
CANDIDATE = np.dtype(
    [
        ("signature", "i8"),
        ("cost", "f8"),
        ("prior", "f8"),
        ("left", "i4"),
        ("right", "i4"),
        ("item", "i4"),
        ("slot", "i4"),
    ],
    align=True,
)
# One way to make an item. Where that is a phrase, `logit` is the guide's for it.
EDGE = np.dtype(
    [("cost", "f8"), ("target", "i4"), ("left", "i4"), ("right", "i4"), ("logit", "f4")]
)
REQUIRED = np.dtype([("start", "i8"), ("end", "i8"), ("label", "i8"), ("is_forbidden", "i8")])
# The best way to cover a suffix with finished pieces: the first piece, and where it ends.
COVER = np.dtype([("cost", "f8"), ("item", "i8"), ("end", "i8")])
MEMO = np.dtype([("key", "i8"), ("cost", "f8")])
TALLY = np.dtype(
    [
        ("stored", "i8"),
        ("offers", "i8"),
        ("work", "i8"),
        ("candidates", "i8"),
        ("queued", "i8"),
        ("beam", "f8"),
        ("worst_rank", "f8"),  # the best rank in the span so far, plus the beam
        ("edges", "i8"),
        ("start", "i8"),  # of the span in hand
        ("end", "i8"),
        ("unmet", "i8"),  # the UNMET bit, if it is required
        ("wanted", "i8"),  # and the label that it must have
        ("required", "i8"),  # how many spans are required or forbidden
        ("outlined", "i8"),  # the length of the outline so far
        ("deadline", "f8"),  # by the clock
        ("full", "i8"),  # which arrays ran out of room
    ]
)
STORE_FULL, FRINGE_FULL, EDGES_FULL, TOKENS_FULL = 1, 2, 4, 8
MEMO_SIZE = 1 << 16
# Compiled code cannot ask the time, so whoever sets deadlines keeps this at `time.monotonic()`.
CLOCK = np.full(1, -np.inf)


@dataclass(frozen=True, eq=False)
class Chart(Struct):
    # The derived grammar.
    tokens: np.ndarray  # [position] TOKEN
    columns: np.ndarray  # [end] COLUMN
    cells: np.ndarray  # [cell_index(start, end)] CELL
    items: np.ndarray  # ITEM
    offers: np.ndarray  # OFFER
    # Empty, but for k-best lists and required spans.
    edges: np.ndarray  # EDGE
    required: np.ndarray  # REQUIRED
    # Working space.
    candidates: np.ndarray  # CANDIDATE
    slots: np.ndarray  # a hash table from signature to candidate
    queue: np.ndarray  # QUEUED, a binary heap
    memo: np.ndarray  # MEMO: recent probabilities, valid for any sentence
    tally: np.ndarray  # one TALLY
    clock: np.ndarray  # CLOCK, which all charts share
    guide: Judging
    # For reading a tree off.
    outline: np.ndarray  # as `stepback.py` writes it
    sources: np.ndarray  # for each mark that opens a phrase, its item
    stack: np.ndarray
    covers: np.ndarray  # [start] COVER


class Room(NamedTuple):
    """How much a chart can hold. Memory that is never touched costs nothing."""

    length: int = 256  # tokens
    store: int = 1 << 16  # items, and offers
    fringe: int = 1 << 10  # signatures in one span; a power of two
    edges: int = 0

    def grown(self, full: int) -> "Room":
        """With more wherever a chart ran out."""
        return Room(
            self.length * (4 if full & TOKENS_FULL else 1),
            self.store * (4 if full & STORE_FULL else 1),
            self.fringe * (4 if full & FRINGE_FULL else 1),
            self.edges * (4 if full & EDGES_FULL else 1),
        )


def new_chart(tables: Tables, room: Room) -> Chart:
    length, store, fringe, edges = room
    columns = min(length, MAX_LENGTH)
    return Chart(
        tokens=np.zeros(length, TOKEN),
        columns=np.zeros(columns + 1, COLUMN),
        cells=np.zeros(cell_index(0, columns + 1), CELL),
        items=np.zeros(store, ITEM),
        offers=np.zeros(store, OFFER),
        edges=np.zeros(edges, EDGE),
        required=np.zeros(2 * columns + MAX_FORBIDDEN, REQUIRED),  # no two required ones cross
        candidates=np.zeros(fringe, CANDIDATE),
        slots=np.full(4 * fringe, NONE, np.int32),
        queue=np.zeros(2 * fringe, QUEUED),
        memo=np.zeros(MEMO_SIZE, MEMO),
        tally=np.zeros(1, TALLY),
        clock=CLOCK,
        guide=new_judging(tables.span_head, columns, tables.first_tag),
        outline=np.zeros(length + 2 * store, np.int16),
        sources=np.zeros(length + 2 * store, np.int32),
        stack=np.zeros(store + 2, np.int32),
        covers=np.zeros(columns + 1, COVER),
    )


@inline
def cell_index(start: int, end: int) -> int:
    return end * (end - 1) // 2 + start


@inline
def cell_of(chart: Chart, start: int, end: int) -> Record:
    return chart.cells[cell_index(start, end)]


@inline
def lexeme_of(chart: Chart, lexeme: int) -> tuple[int, int]:
    """A lexeme's tag and word."""
    token = chart.tokens[lexeme // TAG_CHOICES]
    return token.tags[lexeme % TAG_CHOICES] + 0, token.word + 0
