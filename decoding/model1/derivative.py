"""The derivative of the U/F grammar by one token, which adds one column to the chart.

Deriving by token j gives, for each start i and split point k,

    D(i..j)[U] → δ(D(i..k)[U]) D(k..j)[F]  |  δ(D(i..k)[F]) D(k..j)[U]  |  D(i..j)[F]
    D(i..j)[F] → D(i..j)[U]  |  ε, if i = j - 1

where δ is a best null path from an earlier column. Shorter spans come first, so the joins of a span
read only settled items, and folded Dijkstra is needed just for the cycle between its U and F.
"""

from math import inf
from typing import NamedTuple

from collins._core.base.compiled import Record, inline, subroutine
from collins._core.decoding.model1.chart import NONE, STORE_FULL, Chart, cell_of
from collins._core.decoding.model1.edges import close_edges
from collins._core.decoding.model1.fringe import clear, pop, push, relax
from collins._core.decoding.model1.offers import publish
from collins._core.decoding.model1.required_spans import (
    apply_required_spans,
    may_finish,
    unmet_after_finishing,
)
from collins._core.decoding.model1.rules import (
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
from collins._core.decoding.model1.signatures import (
    HEAD,
    LABEL,
    LEFTWARD,
    TAG_CHOICES,
    UNFINISHED,
    UNMET,
    get,
)
from collins._core.decoding.model1.span_head import judge_roles, may_build, span_gate
from collins._core.decoding.model1.tables import Tables
from collins._core.training.model1.probabilities import Frame
from collins._core.training.readers.spans import FINISHED

CONTEXT_GAIN = 2.0  # nats by which a modifier's weight is taken to fall below its prior, at most
WORK_PER_ITEM = 100  # against 1 for a join that is tried, so that the work limit bounds memory too


class Search(NamedTuple):
    """How hard to look. Like the tokens, these decide what a column holds."""

    beam: float  # drop what ranks this many nats below a span's best
    max_work: int  # give up after this many steps in one sentence
    tag_weight: float  # the cost of a candidate tag, for each nat of the tagger's
    lookahead: int  # how many tokens past its end a column depends on
    guide_weight: float  # 0 leaves the guide out
    threshold: float  # the guide closes spans and roles with lower logits
    opens_prefixes: bool = False  # except spans from the first word, so that run-ons can be joined


@subroutine
def derive(tables: Tables, chart: Chart, search: Search, end: int) -> bool:
    """Add column `end` after the earlier ones; False if it runs out of room, work or time."""
    tally = chart.tally[0]
    _copy_totals(chart.columns[end - 1], tally)
    tally.beam = search.beam
    for start in range(end - 1, -1, -1):
        cell = cell_of(chart, start, end)
        cell.finished = cell.rightward = cell.leftward = cell.end = 0
        if _is_open(tables, chart, search, start, end):
            _derive_span(tables, chart, search, start, end)
            if tally.full or tally.work > search.max_work or chart.clock[0] > tally.deadline:
                return False
    _copy_totals(tally, chart.columns[end])
    return True


@inline
def _copy_totals(source: Record, target: Record) -> None:
    target.stored, target.offers = source.stored, source.offers
    target.edges, target.work = source.edges, source.work


@inline
def _is_open(tables: Tables, chart: Chart, search: Search, start: int, end: int) -> bool:
    """Whether a span crosses no required one and, unless required itself, passes the guide."""
    if not apply_required_spans(chart, start, end):
        return False
    is_exempt = chart.tally[0].unmet or (search.opens_prefixes and start == 0)
    weight, threshold = search.guide_weight, -inf if is_exempt else search.threshold
    if not weight:
        return True
    gate = span_gate(tables.span_head, chart.guide, start, end)
    if end - start > 1 and (gate < threshold or not _has_join(chart, start, end)):
        return False
    judge_roles(tables.span_head, chart.guide, gate, weight, threshold)
    return True


@inline
def _has_join(chart: Chart, start: int, end: int) -> bool:
    """Without one the span stays empty, whatever the guide thinks of its roles."""
    for split in range(start + 1, end):
        left, right = cell_of(chart, start, split), cell_of(chart, split, end)
        if _joins_rightward(left, right) or _joins_leftward(left, right):
            return True
    return False


@inline
def _joins_rightward(left: Record, right: Record) -> bool:
    return left.rightward < left.leftward and right.finished < right.rightward


@inline
def _joins_leftward(left: Record, right: Record) -> bool:
    return right.leftward < right.end and left.finished < left.rightward


@subroutine
def _derive_span(tables: Tables, chart: Chart, search: Search, start: int, end: int) -> None:
    first_edge = chart.tally[0].edges
    clear(chart)
    if end - start == 1:
        _read_token(tables, chart, start, search.tag_weight)
    for split in range(start + 1, end):
        left, right = cell_of(chart, start, split), cell_of(chart, split, end)
        if _joins_rightward(left, right):
            _join_cells(tables, chart, left.rightward, left.leftward, right)  # U → U F
        if _joins_leftward(left, right):
            _join_cells(tables, chart, right.leftward, right.end, left)  # U → F U
    _settle(tables, chart)
    if not chart.tally[0].full:
        publish(tables, chart, cell_of(chart, start, end))
        close_edges(chart, first_edge)


@inline
def _read_token(tables: Tables, chart: Chart, position: int, tag_weight: float) -> None:
    """F → *, once for each candidate tag."""
    token = chart.tokens[position]
    for choice in range(TAG_CHOICES):
        if token.tags[choice]:
            signature = pos_extract(tables, token.tags[choice], position * TAG_CHOICES + choice)
            cost, prior = tag_weight * token.costs[choice], prior_of(tables, chart, signature)
            relax(chart, signature | chart.tally[0].unmet, cost, prior, NONE, NONE)


@subroutine
def _join_cells(tables: Tables, chart: Chart, first: int, last: int, modifiers: Record) -> None:
    """Try a run of U offers against the F offers of the cell on their open side."""
    for head in chart.offers[first:last]:
        if _hopeless(chart, head, chart.offers[modifiers.finished]):
            break  # and so is the rest, as each run is in order of rank
        if not may_build(chart.guide, get(head.signature, LABEL)):
            continue
        pair = tables.pairs[get(head.signature, LABEL), get(head.signature, HEAD)]
        allowed = tables.may_modify[pair, get(head.signature, LEFTWARD)]
        frame = frame_of(tables, chart, head.signature)
        for modifier in chart.offers[modifiers.finished : modifiers.rightward]:
            if _hopeless(chart, head, modifier):
                break
            chart.tally[0].work += 1
            if allowed[get(modifier.signature, LABEL)]:
                _join(tables, chart, head, frame, modifier)


@inline
def _hopeless(chart: Chart, head: Record, modifier: Record) -> bool:
    """Whether a join is sure enough to miss the beam that its weight need not be looked up."""
    return head.rank + modifier.rank - CONTEXT_GAIN > chart.tally[0].worst_rank


@inline
def _join(tables: Tables, chart: Chart, head: Record, frame: Frame, modifier: Record) -> None:
    """U → U F or U → F U"""
    budget = chart.tally[0].worst_rank - head.rank - modifier.cost
    cost = head.cost + modifier.cost + join_weight(tables, chart, frame, modifier.signature, budget)
    signature = join_extract(tables, head.signature, modifier.signature) | chart.tally[0].unmet
    is_left = head.signature & LEFTWARD
    left, right = (modifier.item, head.item) if is_left else (head.item, modifier.item)
    relax(chart, signature, cost, head.rank - head.cost, left, right)


@subroutine
def _settle(tables: Tables, chart: Chart) -> None:
    """Folded Dijkstra: fix the span's signatures in cost order, and apply the unary rules."""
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
        if best.signature & UNFINISHED:
            _finish(tables, chart, best)
        else:
            _project(tables, chart, best)


@inline
def _survives(chart: Chart, candidate: Record) -> bool:
    return candidate.left == NONE or candidate.cost + candidate.prior <= chart.tally[0].worst_rank


@inline
def _store(chart: Chart, settled: Record) -> None:
    tally = chart.tally[0]
    settled.item = tally.stored
    item = chart.items[settled.item]
    item.signature, item.left, item.right = settled.signature, settled.left, settled.right
    tally.stored += 1
    tally.work += WORK_PER_ITEM


@inline
def _finish(tables: Tables, chart: Chart, unfinished: Record) -> None:
    """F → U"""
    cost = unfinished.cost + chart.guide.opinion[FINISHED, get(unfinished.signature, LABEL)]
    is_in_beam = cost + unfinished.prior <= chart.tally[0].worst_rank and cost < inf
    if is_in_beam and may_finish(tables, chart, unfinished.signature):
        cost += finish_weight(tables, chart, unfinished.signature)
        signature = finish_extract(tables, unfinished.signature)
        signature |= unmet_after_finishing(tables, chart, unfinished.signature)
        push(chart, relax(chart, signature, cost, unfinished.prior, unfinished.item, NONE))


@inline
def _project(tables: Tables, chart: Chart, head: Record) -> None:
    """U_P → F, for each label P that this F's label was seen to head."""
    for parent in tables.parents[get(head.signature, LABEL)]:
        if not parent:
            break
        if not may_build(chart.guide, parent):
            continue
        signature = head_extract(tables, parent + 0, head.signature) | head.signature & UNMET
        cost = head.cost + head_weight(tables, chart, parent + 0, head.signature)
        prior = prior_of(tables, chart, signature)
        push(chart, relax(chart, signature, cost, prior, head.item, NONE))
