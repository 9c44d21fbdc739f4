"""Laying out a span's settled items in the three runs that the join rules read.

An offer's cost is all of a join's that one side can know: the item's own, the guide's opinion of
its role and, for a U that turns left, the right STOP.
"""

from math import inf

from decoding.chart import NONE, STORE_FULL, Chart
from decoding.grammar import Grammar
from decoding.rules import turn_left
from decoding.tags import BARE_NP, LABEL, LEFTWARD, UNFINISHED, UNMET, get
from training.compiled import Record, inline
from training.guide.examples import BARE_WORD, MODIFIER, TAKES_LEFT, TAKES_RIGHT


@inline
def publish(grammar: Grammar, chart: Chart, cell: Record) -> None:
    """Offer the settled items that are inside the span's final beam."""
    cell.finished = _publish_run(grammar, chart, MODIFIER)
    cell.rightward = _publish_run(grammar, chart, TAKES_RIGHT)
    cell.leftward = _publish_run(grammar, chart, TAKES_LEFT)
    cell.end = chart.tally[0].offers


@inline
def _publish_run(grammar: Grammar, chart: Chart, role: int) -> int:
    """Offer the items that can play a role; return where their run starts."""
    tally = chart.tally[0]
    first = tally.offers
    for found in chart.candidates[: tally.candidates]:
        if found.item == NONE or found.tag & UNMET or not _can_play(found.tag, role):
            continue
        is_word = found.left == NONE
        opinion = chart.guide.opinion[role, BARE_WORD if is_word else get(found.tag, LABEL)]
        if opinion == inf:
            continue
        tag, stop = turn_left(grammar, chart, found.tag) if role == TAKES_LEFT else (found.tag, 0.0)
        if is_word or found.cost + stop + found.prior <= tally.worst_rank:
            _insert(chart, first, found, tag, found.cost + stop + opinion)
    return first


@inline
def _can_play(tag: int, role: int) -> bool:
    if role == MODIFIER:
        return not tag & UNFINISHED
    barred = BARE_NP | LEFTWARD if role == TAKES_RIGHT else BARE_NP
    return tag & (UNFINISHED | barred) == UNFINISHED


@inline
def _insert(chart: Chart, first: int, found: Record, tag: int, cost: float) -> None:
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
    offer.tag, offer.cost, offer.rank, offer.item = tag, cost, rank, found.item
