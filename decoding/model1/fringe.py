"""The fringe of Dijkstra's algorithm for one span: each signature's best cost so far, queued."""

from math import inf

from collins._core.base.compiled import inline
from collins._core.base.compiled.heap import heap_pop, heap_push
from collins._core.decoding.model1.chart import FRINGE_FULL, NONE, Chart
from collins._core.decoding.model1.edges import record_edge
from collins._core.decoding.model1.signatures import UNMET
from collins._core.training.model1.smoothing import fingerprint


@inline
def clear(chart: Chart) -> None:
    tally = chart.tally[0]
    for index in range(tally.candidates):
        chart.slots[chart.candidates[index].slot] = NONE
    tally.candidates = tally.queued = 0
    tally.worst_rank = inf


@inline
def relax(chart: Chart, signature: int, cost: float, prior: float, left: int, right: int) -> int:
    """Note a path to a signature. Return its candidate if it is the best yet, and in the beam."""
    tally = chart.tally[0]
    if cost == inf or cost + prior > tally.worst_rank:
        return NONE
    slot = _slot_of(chart, signature)
    index = chart.slots[slot] + 0
    record_edge(chart, tally.candidates if index == NONE else index, cost, left, right)
    if index == NONE:
        if tally.candidates == len(chart.candidates):
            tally.full |= FRINGE_FULL
            return NONE
        index = chart.slots[slot] = tally.candidates
        tally.candidates += 1
    elif cost >= chart.candidates[index].cost:
        return NONE
    found = chart.candidates[index]
    found.signature, found.cost, found.prior = signature, cost, prior
    found.left, found.right, found.item, found.slot = left, right, NONE, slot
    if left != NONE and not signature & UNMET:  # a bare word, or what may fail, sets no beam
        tally.worst_rank = min(tally.worst_rank, cost + prior + tally.beam)
    return index


@inline
def _slot_of(chart: Chart, signature: int) -> int:
    mask = len(chart.slots) - 1
    slot = fingerprint(signature, 0) >> 32 & mask
    while chart.slots[slot] != NONE and chart.candidates[chart.slots[slot]].signature != signature:
        slot = (slot + 1) & mask
    return slot


@inline
def push(chart: Chart, candidate: int) -> None:
    """Queue a candidate at its present cost."""
    tally, queue = chart.tally[0], chart.queue
    if candidate == NONE:
        return
    if tally.queued == len(queue):
        tally.full |= FRINGE_FULL
        return
    heap_push(queue, tally.queued, chart.candidates[candidate].cost, candidate)
    tally.queued += 1


@inline
def pop(chart: Chart) -> int:
    """Take the cheapest candidate off the queue."""
    chart.tally[0].queued -= 1
    return heap_pop(chart.queue, chart.tally[0].queued)
