"""Listing a forest's derivations in order of cost (Lawler, 1972).

Write a derivation as its edges, parents first. Each one but a root's best follows from just one
other: keep that one's edges up to some place, take the next cheapest edge there, and take the best
from then on. It costs no less, so a queue of such places gives the derivations in order.
"""

from math import inf

import numpy as np

from collins._core.base.compiled import inline, subroutine
from collins._core.base.compiled.heap import heap_push
from collins._core.decoding.forest.nodes import Forest
from collins._core.decoding.model1.chart import EDGES_FULL, NONE, STORE_FULL, Chart

# A queued value is `first << 32 | place`, where both index `picks`; or, for a root's best, ~item.
PLACE_BITS = 32


@subroutine
def start_listing(chart: Chart, forest: Forest, roots: np.ndarray) -> int:
    """Chain each node's edges by cost, queue the roots, and return how many."""
    for node in forest.nodes[: chart.tally[0].stored]:
        node.first_edge = NONE
    for index in range(chart.tally[0].edges):
        _insert_edge(chart, forest, index)
    queued = 0
    for place, offer in enumerate(roots):
        if forest.root_costs[place] < inf:
            heap_push(forest.queue, queued, forest.root_costs[place], ~(offer.item + 0))
            queued += 1
    return queued


@inline
def _insert_edge(chart: Chart, forest: Forest, index: int) -> None:
    node = forest.nodes[chart.edges[index].target]
    before, after = NONE, node.first_edge
    while after != NONE and chart.edges[after].cost <= chart.edges[index].cost:
        before, after = after, forest.next_edges[after] + 0
    forest.next_edges[index] = after
    if before == NONE:
        node.first_edge = index
    else:
        forest.next_edges[before] = index


@subroutine
def build_derivation(chart: Chart, forest: Forest, value: int, picked: int) -> int:
    """Add a queued derivation's edges after the `picked` earlier ones, and return how many.

    Its items are copied, root first, to just after the chart's own.
    """
    tally, branches = chart.tally[0], forest.branches
    earlier, turn = value >> PLACE_BITS, turn_of(value)
    branches[0].item = ~value if value < 0 else chart.edges[forest.picks[earlier]].target
    branches[0].parent, depth, size = NONE, 1, 0
    while depth:
        tally.full |= EDGES_FULL * (picked + size == len(forest.picks))
        tally.full |= STORE_FULL * (tally.stored + size == len(chart.items))
        if tally.full:
            break
        depth -= 1
        item, parent, copy = branches[depth].item, branches[depth].parent, tally.stored + size
        edge = (
            forest.nodes[item].first_edge
            if value < 0 or size > turn
            else forest.picks[earlier + size] + 0
        )
        if value >= 0 and size == turn:
            edge = forest.next_edges[edge] + 0
        forest.picks[picked + size] = edge
        _copy_item(chart, forest, item, copy, parent)
        for child in (chart.edges[edge].right, chart.edges[edge].left):
            if child != NONE:
                branches[depth].item, branches[depth].parent = child, copy
                depth += 1
        size += 1
    return size


@inline
def turn_of(value: int) -> int:
    """How many edges a queued derivation shares with the one that it follows from."""
    return 0 if value < 0 else (value & (1 << PLACE_BITS) - 1) - (value >> PLACE_BITS)


@inline
def _copy_item(chart: Chart, forest: Forest, item: int, copy: int, parent: int) -> None:
    items = chart.items
    items[copy].signature, items[copy].left, items[copy].right = items[item].signature, NONE, NONE
    forest.nodes[copy].confidence = forest.nodes[item].confidence
    if parent != NONE and items[parent].left == NONE:
        items[parent].left = copy
    elif parent != NONE:
        items[parent].right = copy


@inline
def queue_followers(
    chart: Chart, forest: Forest, queued: int, cost: float, first: int, places: range
) -> int:
    """Queue what follows from the derivation whose picks start at `first`; return the new size."""
    for place in places:
        edge = forest.picks[place]
        if forest.next_edges[edge] != NONE:
            extra = chart.edges[forest.next_edges[edge]].cost - chart.edges[edge].cost
            heap_push(forest.queue, queued, cost + extra, first << PLACE_BITS | place)
            queued += 1
    return queued
