"""The best tree through each item of a forest.

A k-best list fills with every combination of a few cheap changes. This list has each change once,
so it soon reaches those that cost more.
"""

from math import inf

from collins._core.base.compiled import inline, kernel
from collins._core.base.compiled.heap import heap_pop, heap_push
from collins._core.decoding.forest.nodes import Forest, order_edges
from collins._core.decoding.forest.reading import put_out
from collins._core.decoding.model1.chart import NONE, Chart, cell_of
from collins._core.decoding.model1.required_spans import ANY_LABEL
from collins._core.decoding.model1.stepback import cost_as_root
from collins._core.decoding.model1.tables import Tables

MARKS_FOR_A_WORD = 64  # far more than any outline has
SAME_TREE = 1e-6  # all the new items of one tree have the same cost, but for rounding


@kernel
def read_rivals(tables: Tables, chart: Chart, forest: Forest, length: int, most: int) -> int:
    """Put out up to so many, cheapest first, and return how many there are."""
    _find_ways_up(tables, chart, forest, length)
    queued, count, last = 0, 0, -inf
    for item in range(chart.tally[0].stored):
        if forest.nodes[item].slack < inf:
            heap_push(forest.queue, queued, forest.nodes[item].slack, item)
            queued += 1
    while queued and count < most:
        cost, queued = forest.queue[0].cost, queued - 1
        item = heap_pop(forest.queue, queued)
        written = forest.trees[count - 1].end if count else 0
        if cost > last + SAME_TREE and written + MARKS_FOR_A_WORD * length <= len(forest.marks):
            put_out(tables, chart, forest, count, _swap_way_up(chart, forest, item), cost)
            _swap_way_up(chart, forest, item)
            count, last = count + 1, cost
    return count


@inline
def _find_ways_up(tables: Tables, chart: Chart, forest: Forest, length: int) -> None:
    """Give each node the cost of the best tree that has it, and the edge above it in that tree."""
    nodes, cell = forest.nodes, cell_of(chart, 0, length)
    order = forest.order[: order_edges(chart, forest)]
    for node in nodes[: chart.tally[0].stored]:
        node.slack, node.first_edge = inf, NONE
    for offer in chart.offers[cell.finished : cell.rightward]:
        nodes[offer.item].slack = cost_as_root(tables, chart, offer, ANY_LABEL)
    for index in order[::-1]:
        edge = chart.edges[index]
        cost = nodes[edge.target].slack + edge.cost
        for child in (edge.left, edge.right):
            if child != NONE and cost < nodes[child].slack:
                nodes[child].slack, nodes[child].first_edge = cost, index


@inline
def _swap_way_up(chart: Chart, forest: Forest, item: int) -> int:
    """Make each item above this one take its edge, and return the root. A second call undoes it."""
    while forest.nodes[item].first_edge != NONE:
        edge = chart.edges[forest.nodes[item].first_edge]
        above, item = chart.items[edge.target], edge.target + 0
        above.left, edge.left = edge.left, above.left
        above.right, edge.right = edge.right, above.right
    return item
