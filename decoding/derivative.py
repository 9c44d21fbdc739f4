"""The derivative of the U/F grammar by one token, which adds one column to the chart.

Deriving by token j gives, for each start i and split point k,

    D(i..j)[U] → δ(D(i..k)[U]) D(k..j)[F]  |  δ(D(i..k)[F]) D(k..j)[U]  |  D(i..j)[F]
    D(i..j)[F] → D(i..j)[U]  |  ε, if i = j - 1

where δ is a best null path from an earlier column. Shorter spans come first, so the joins of a span
read only settled items, and folded Dijkstra is needed just for the cycle between its U and F.
"""

from math import inf
from typing import NamedTuple

from decoding.chart import NONE, STORE_FULL, Chart, cell_of
from decoding.constraints import apply_constraints, unmet_after_finishing
from decoding.forest import close_edges
from decoding.fringe import clear, pop, push, relax
from decoding.grammar import Grammar
from decoding.guidance import judge_span, may_build, read_row, resume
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
from decoding.tags import HEAD, LABEL, LEFTWARD, TAG_CHOICES, UNFINISHED, UNMET, get
from training.compiled import Record, inline, steady_kernel
from training.guide.examples import FINISHED
from training.guide.inputs import LOOKAHEAD
from training.probabilities import Frame

CONTEXT_GAIN = 2.0  # nats by which a modifier's weight is taken to fall below its prior, at most
WORK_PER_ITEM = 100  # against 1 for a join that is tried, so that the work limit bounds memory too


class Search(NamedTuple):
    """How hard to look. Like the tokens, these decide what a column holds."""

    beam: float  # drop what ranks this many nats below a span's best
    max_work: int  # give up after this many steps in one sentence
    tag_weight: float  # the cost of a candidate tag, for each nat of the tagger's
    lookahead: int  # how many tokens past its end a column reads
    guide_weight: float  # 0 leaves the guide out
    threshold: float  # the guide closes spans and roles with lower logits
    opens_prefixes: bool = False  # except spans from the first word, so that run-ons can be joined


@steady_kernel
def derive(grammar: Grammar, chart: Chart, search: Search, done: int, length: int) -> int:
    """Add the columns after `done`, up to `length`; return how many the chart now has.

    That is fewer if the chart runs out of room or the search out of work.
    """
    tally = chart.tally[0]
    _rewind(grammar, chart, search, done)
    for end in range(done + 1, length + 1):
        if search.guide_weight:
            read_row(grammar.network, chart.guide, chart.tokens, end + LOOKAHEAD - 1)
        for start in range(end - 1, -1, -1):
            cell = cell_of(chart, start, end)
            cell.finished = cell.rightward = cell.leftward = cell.end = 0
            if _is_open(grammar, chart, search, start, end):
                _derive_span(grammar, chart, search, start, end)
            if tally.full or tally.work > search.max_work:
                return end - 1
        _copy_totals(tally, chart.columns[end])
    return length


@inline
def _rewind(grammar: Grammar, chart: Chart, search: Search, done: int) -> None:
    """Forget all that came after column `done`."""
    tally = chart.tally[0]
    _copy_totals(chart.columns[done], tally)
    tally.beam, tally.full = search.beam, 0
    chart.guide.opinion[:] = 0
    if search.guide_weight:
        resume(grammar.network, chart.guide, chart.tokens, done)


@inline
def _copy_totals(source: Record, target: Record) -> None:
    target.stored, target.offers = source.stored, source.offers
    target.edges, target.work = source.edges, source.work


@inline
def _is_open(grammar: Grammar, chart: Chart, search: Search, start: int, end: int) -> bool:
    """Whether the constraints and the guide allow a span. The guide cannot close a required one."""
    if not apply_constraints(chart, start, end):
        return False
    is_exempt = chart.tally[0].unmet or (search.opens_prefixes and start == 0)
    weight, threshold = search.guide_weight, -inf if is_exempt else search.threshold
    return not weight or judge_span(grammar.network, chart.guide, start, end, weight, threshold)


@inline
def _derive_span(grammar: Grammar, chart: Chart, search: Search, start: int, end: int) -> None:
    first_edge = chart.tally[0].edges
    clear(chart)
    if end - start == 1:
        _read_token(grammar, chart, start, search.tag_weight)
    for split in range(start + 1, end):
        left, right = cell_of(chart, start, split), cell_of(chart, split, end)
        _join_cells(grammar, chart, left.rightward, left.leftward, right)  # U → U F
        _join_cells(grammar, chart, right.leftward, right.end, left)  # U → F U
    _settle(grammar, chart)
    if not chart.tally[0].full:
        publish(grammar, chart, cell_of(chart, start, end))
        close_edges(chart, first_edge)


@inline
def _read_token(grammar: Grammar, chart: Chart, position: int, tag_weight: float) -> None:
    """F → *, once for each candidate tag."""
    token = chart.tokens[position]
    for choice in range(TAG_CHOICES):
        if token.tags[choice]:
            tag = pos_extract(grammar, token.tags[choice], position * TAG_CHOICES + choice)
            cost = tag_weight * token.costs[choice]
            relax(
                chart, tag | chart.tally[0].unmet, cost, prior_of(grammar, chart, tag), NONE, NONE
            )


@inline
def _join_cells(grammar: Grammar, chart: Chart, first: int, last: int, modifiers: Record) -> None:
    """Try a run of U offers against the F offers of the cell on their open side."""
    if modifiers.finished == modifiers.rightward:
        return
    for head in chart.offers[first:last]:
        if _hopeless(chart, head, chart.offers[modifiers.finished]):
            break  # and so is the rest, as each run is in order of rank
        if not may_build(chart.guide, get(head.tag, LABEL)):
            continue
        pair = grammar.pairs[get(head.tag, LABEL), get(head.tag, HEAD)]
        allowed = grammar.may_modify[pair, get(head.tag, LEFTWARD)]
        frame = frame_of(grammar, chart, head.tag)
        for modifier in chart.offers[modifiers.finished : modifiers.rightward]:
            if _hopeless(chart, head, modifier):
                break
            chart.tally[0].work += 1
            if allowed[get(modifier.tag, LABEL)]:
                _join(grammar, chart, head, frame, modifier)


@inline
def _hopeless(chart: Chart, head: Record, modifier: Record) -> bool:
    """Whether a join is sure enough to miss the beam that its weight need not be looked up."""
    return head.rank + modifier.rank - CONTEXT_GAIN > chart.tally[0].worst_rank


@inline
def _join(grammar: Grammar, chart: Chart, head: Record, frame: Frame, modifier: Record) -> None:
    """U → U F or U → F U"""
    budget = chart.tally[0].worst_rank - head.rank - modifier.cost
    cost = head.cost + modifier.cost + join_weight(grammar, chart, frame, modifier.tag, budget)
    tag = join_extract(grammar, head.tag, modifier.tag) | chart.tally[0].unmet
    left, right = (modifier.item, head.item) if head.tag & LEFTWARD else (head.item, modifier.item)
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
    cost = unfinished.cost + chart.guide.opinion[FINISHED, get(unfinished.tag, LABEL)]
    if cost + unfinished.prior <= chart.tally[0].worst_rank and cost < inf:
        cost += finish_weight(grammar, chart, unfinished.tag)
        tag = finish_extract(grammar, unfinished.tag)
        tag |= unmet_after_finishing(grammar, chart, unfinished.tag)
        push(chart, relax(chart, tag, cost, unfinished.prior, unfinished.item, NONE))


@inline
def _project(grammar: Grammar, chart: Chart, head: Record) -> None:
    """U_P → F, for each label P that this F's label was seen to head."""
    for parent in grammar.parents[get(head.tag, LABEL)]:
        if not parent:
            break
        if not may_build(chart.guide, parent):
            continue
        tag = head_extract(grammar, parent + 0, head.tag) | head.tag & UNMET
        cost = head.cost + head_weight(grammar, chart, parent + 0, head.tag)
        push(chart, relax(chart, tag, cost, prior_of(grammar, chart, tag), head.item, NONE))
