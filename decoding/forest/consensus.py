"""The tree of the forest whose phrases are most likely to be right (Goodman, 1996).

Each phrase gains its probability, less a price. With no price, a tree would gain by any phrase at
all. The price that serves F1 best is about half of the F1 that is reached.
"""

from math import inf

import numpy as np

from collins._core.base.compiled import Record, inline, subroutine
from collins._core.decoding.forest.nodes import Forest
from collins._core.decoding.forest.sums import penn_label
from collins._core.decoding.model1.chart import NONE, Chart
from collins._core.decoding.model1.stepback import is_phrase
from collins._core.decoding.model1.tables import Tables

PRICE = 0.42
SHARPNESS = 0.65  # of the temperature; sums that are a little too sure choose better trees
TIE_BREAK = 1e-4  # for each nat: among equal brackets, take the likeliest heads and tags


@subroutine
def choose_consensus(
    tables: Tables, chart: Chart, forest: Forest, order: np.ndarray, roots: np.ndarray
) -> tuple[int, float]:
    """Give each item the children that gain most. Returns the best root, and its tree's cost."""
    for node in forest.nodes[: chart.tally[0].stored]:
        node.gain = -inf
    for index in order:
        _try_edge(tables, chart, forest, chart.edges[index])
    best, best_gain, best_cost = NONE, -inf, inf
    for place, offer in enumerate(roots):
        node, cost = forest.nodes[offer.item], forest.root_costs[place]
        if node.gain - TIE_BREAK * cost > best_gain:
            best = offer.item + 0
            best_gain = node.gain - TIE_BREAK * cost
            best_cost = cost + node.slack
    return best, best_cost


@inline
def _try_edge(tables: Tables, chart: Chart, forest: Forest, edge: Record) -> None:
    item, node = chart.items[edge.target], forest.nodes[edge.target]
    gain, slack = -TIE_BREAK * edge.cost, edge.cost
    for child in (edge.left, edge.right):
        if child != NONE:
            gain, slack = gain + forest.nodes[child].gain, slack + forest.nodes[child].slack
    stacked = forest.nodes[edge.left].stacked if edge.left != NONE and edge.right == NONE else 0
    if is_phrase(item):
        label = 1 << penn_label(tables, item) % 63
        gain += (0.0 if stacked & label else node.confidence) - PRICE  # it is right only once
        stacked |= label
    if gain > node.gain:
        node.gain, node.slack, node.stacked = gain, slack, stacked
        item.left, item.right = edge.left, edge.right
