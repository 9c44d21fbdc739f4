"""Laying out a span's settled items in the three runs that the join rules read."""

from decoding.chart import NONE, STORE_FULL, Chart
from decoding.grammar import Grammar
from decoding.rules import turn_left
from decoding.tags import BARE_NP, LEFTWARD, UNFINISHED
from training.compiled import Record, inline


@inline
def publish(grammar: Grammar, chart: Chart, cell: Record) -> None:
    """Offer the settled items that are inside the span's final beam."""
    tally = chart.tally[0]
    candidates = chart.candidates[: tally.candidates]
    cell.finished = tally.offers
    for found in candidates:
        if found.item != NONE and not found.tag & UNFINISHED:
            _offer(chart, cell.finished, found, found.tag, found.cost)
    cell.rightward = tally.offers
    for found in candidates:
        if _takes_modifiers(found) and not found.tag & LEFTWARD:
            _offer(chart, cell.rightward, found, found.tag, found.cost)
    cell.leftward = tally.offers
    for found in candidates:
        if _takes_modifiers(found):
            turned, stop = turn_left(grammar, chart, found.tag)
            _offer(chart, cell.leftward, found, turned, found.cost + stop)
    cell.end = tally.offers


@inline
def _takes_modifiers(found: Record) -> bool:
    return found.item != NONE and found.tag & (UNFINISHED | BARE_NP) == UNFINISHED


@inline
def _offer(chart: Chart, first: int, found: Record, tag: int, cost: float) -> None:
    """Insert an offer, keeping those from `first` on in order of rank."""
    tally, offers = chart.tally[0], chart.offers
    if found.left != NONE and cost + found.prior > tally.worst_rank:
        return
    if tally.offers == len(offers):
        tally.full |= STORE_FULL
        return
    hole = tally.offers
    tally.offers += 1
    while hole > first and offers[hole - 1].rank > cost + found.prior:
        offers[hole] = offers[hole - 1]
        hole -= 1
    offer = offers[hole]
    offer.tag, offer.cost, offer.rank, offer.item = tag, cost, cost + found.prior, found.item
