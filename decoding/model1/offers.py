"""Laying out a span's settled items in the three runs that the join rules read.

An offer's cost is all of a join's that one side can know: the item's own, the guide's opinion of
its role and, for a U that turns left, the right STOP.
"""

from math import inf

from collins._core.base.compiled import Record, inline, subroutine
from collins._core.decoding.model1.chart import NONE, STORE_FULL, Chart
from collins._core.decoding.model1.rules import turn_left
from collins._core.decoding.model1.signatures import (
    BARE_NP,
    LABEL,
    LEFTWARD,
    UNFINISHED,
    UNMET,
    get,
)
from collins._core.decoding.model1.tables import Tables
from collins._core.training.readers.spans import BARE_WORD, MODIFIER, TAKES_LEFT, TAKES_RIGHT


@subroutine
def publish(tables: Tables, chart: Chart, cell: Record) -> None:
    """Offer the settled items that are inside the span's final beam."""
    cell.finished = _publish_run(tables, chart, MODIFIER)
    cell.rightward = _publish_run(tables, chart, TAKES_RIGHT)
    cell.leftward = _publish_run(tables, chart, TAKES_LEFT)
    cell.end = chart.tally[0].offers


@inline
def _publish_run(tables: Tables, chart: Chart, role: int) -> int:
    """Offer the items that can play a role; return where their run starts."""
    tally = chart.tally[0]
    first = tally.offers
    for found in chart.candidates[: tally.candidates]:
        if found.item == NONE or found.signature & UNMET or not _can_play(found.signature, role):
            continue
        is_word = found.left == NONE
        opinion = chart.guide.opinion[role, BARE_WORD if is_word else get(found.signature, LABEL)]
        if opinion == inf:
            continue
        signature, stop = found.signature, 0.0
        if role == TAKES_LEFT:
            signature, stop = turn_left(tables, chart, signature)
        if is_word or found.cost + stop + found.prior <= tally.worst_rank:
            _insert(chart, first, found, signature, found.cost + stop + opinion)
    return first


@inline
def _can_play(signature: int, role: int) -> bool:
    if role == MODIFIER:
        return not signature & UNFINISHED
    barred = BARE_NP | LEFTWARD if role == TAKES_RIGHT else BARE_NP
    return signature & (UNFINISHED | barred) == UNFINISHED


@inline
def _insert(chart: Chart, first: int, found: Record, signature: int, cost: float) -> None:
    """Add an offer, keeping those from `first` on in order of rank."""
    tally, offers = chart.tally[0], chart.offers
    if tally.offers == len(offers):
        tally.full |= STORE_FULL
        return
    rank = cost + found.prior
    hole = tally.offers
    tally.offers += 1
    while hole > first and offers[hole - 1].rank > rank:
        offers[hole] = offers[hole - 1]
        hole -= 1
    offer = offers[hole]
    offer.signature, offer.cost, offer.rank, offer.item = signature, cost, rank, found.item
