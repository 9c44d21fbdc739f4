"""The derivative of the U/F grammar by one token, which adds one column to the chart.

Deriving by token j gives, for each start i and split point k,

    D(i..j)[U] → δ(D(i..k)[U]) D(k..j)[F]  |  δ(D(i..k)[F]) D(k..j)[U]  |  D(i..j)[F]
    D(i..j)[F] → D(i..j)[U]  |  ε, if i = j - 1

where δ is a best null path from an earlier column. Shorter spans come first, so the joins of a span
read only settled items, and folded Dijkstra is needed just for the cycle between its U and F.
"""

from typing import NamedTuple

from decoding.chart import NONE, STORE_FULL, Chart, cell_of
from decoding.fringe import clear, pop, push, relax
from decoding.grammar import Grammar
from decoding.offers import publish
from decoding.rules import (
    finish_extract,
    finish_weight,
    frame_of,
    head_extract,
    head_weight,
    join_extract,
    join_weight,
    pos_extract,
    prior_of,
)
from decoding.tags import HEAD, LABEL, LEFTWARD, TAG_CHOICES, UNFINISHED, get
from training.compiled import Record, inline, kernel

WORK_PER_ITEM = 100  # against 1 for a join that is tried, so that the work limit bounds memory too


class Search(NamedTuple):
    """How hard to look. Like the tokens, these decide what a column holds."""

    beam: float  # drop what ranks this many nats below a span's best
    max_work: int  # give up after this many steps in one sentence


@kernel
def derive(grammar: Grammar, chart: Chart, search: Search, done: int, length: int) -> int:
    """Add the columns after `done`, up to `length`; return how many the chart now has.

    That is fewer if the chart runs out of room or the search out of work.
    """
    tally = chart.tally[0]
    column = chart.columns[done]
    tally.stored, tally.offers, tally.work = column.stored, column.offers, column.work
    tally.beam, tally.full = search.beam, 0
    for end in range(done + 1, length + 1):
        for start in range(end - 1, -1, -1):
            _derive_span(grammar, chart, start, end)
            if tally.full or tally.work > search.max_work:
                return end - 1
        column = chart.columns[end]
        column.stored, column.offers, column.work = tally.stored, tally.offers, tally.work
    return length


@inline
def _derive_span(grammar: Grammar, chart: Chart, start: int, end: int) -> None:
    clear(chart)
    if end - start == 1:
        _read_token(grammar, chart, start)
    for split in range(start + 1, end):
        left, right = cell_of(chart, start, split), cell_of(chart, split, end)
        for heads, modifiers in (
            ((left.rightward, left.leftward), right),  # U → U F
            ((right.leftward, right.end), left),  # U → F U
        ):
            if modifiers.finished < modifiers.rightward:
                for index in range(heads[0], heads[1]):
                    _join(grammar, chart, chart.offers[index], modifiers)
    _settle(grammar, chart)
    publish(grammar, chart, cell_of(chart, start, end))


@inline
def _read_token(grammar: Grammar, chart: Chart, position: int) -> None:
    """F → *, once for each candidate tag."""
    token = chart.tokens[position]
    for choice in range(TAG_CHOICES):
        if token.tags[choice]:
            tag = pos_extract(grammar, token.tags[choice], position * TAG_CHOICES + choice)
            relax(chart, tag, token.costs[choice], prior_of(grammar, chart, tag), NONE, NONE)


@inline
def _join(grammar: Grammar, chart: Chart, head: Record, modifiers: Record) -> None:
    """Join a U to each F of the cell on its open side."""
    tally = chart.tally[0]
    leftward = get(head.tag, LEFTWARD)
    pair = grammar.pairs[get(head.tag, LABEL), get(head.tag, HEAD)]
    frame = frame_of(grammar, chart, head.tag)
    for index in range(modifiers.finished, modifiers.rightward):
        modifier = chart.offers[index]
        tally.work += 1
        budget = tally.worst_rank - head.rank - modifier.cost
        if budget < 0:
            break  # the modifiers come cheapest first
        if grammar.may_modify[pair, leftward, get(modifier.tag, LABEL)]:
            weight = join_weight(grammar, chart, frame, modifier.tag, budget)
            left, right = (modifier.item, head.item) if leftward else (head.item, modifier.item)
            tag = join_extract(grammar, head.tag, modifier.tag)
            cost = head.cost + modifier.cost + weight
            relax(chart, tag, cost, head.rank - head.cost, left, right)


@inline
def _settle(grammar: Grammar, chart: Chart) -> None:
    """Folded Dijkstra: fix the span's tags in cost order, applying the unary rules to each."""
    tally = chart.tally[0]
    for index in range(tally.candidates):
        if _survives(chart, chart.candidates[index]):
            push(chart, index)
    while tally.queued:
        best = chart.candidates[pop(chart)]
        if best.item != NONE or not _survives(chart, best):
            continue
        if tally.stored == len(chart.items):
            tally.full |= STORE_FULL
            return
        _store(chart, best)
        if best.tag & UNFINISHED:
            _finish(grammar, chart, best)
        else:
            _project(grammar, chart, best)


@inline
def _survives(chart: Chart, candidate: Record) -> bool:
    return candidate.left == NONE or candidate.cost + candidate.prior <= chart.tally[0].worst_rank


@inline
def _store(chart: Chart, settled: Record) -> None:
    tally = chart.tally[0]
    settled.item = tally.stored
    item = chart.items[settled.item]
    item.tag, item.left, item.right = settled.tag, settled.left, settled.right
    tally.stored += 1
    tally.work += WORK_PER_ITEM


@inline
def _finish(grammar: Grammar, chart: Chart, unfinished: Record) -> None:
    """F → U"""
    tag = finish_extract(grammar, unfinished.tag)
    cost = unfinished.cost + finish_weight(grammar, chart, unfinished.tag)
    push(chart, relax(chart, tag, cost, unfinished.prior, unfinished.item, NONE))


@inline
def _project(grammar: Grammar, chart: Chart, head: Record) -> None:
    """U_P → F, for each label P that this F's label was seen to head."""
    for parent in grammar.parents[get(head.tag, LABEL)]:
        if not parent:
            break
        tag = head_extract(grammar, parent + 0, head.tag)
        cost = head.cost + head_weight(grammar, chart, parent + 0, head.tag)
        push(chart, relax(chart, tag, cost, prior_of(grammar, chart, tag), head.item, NONE))
