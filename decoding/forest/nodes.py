"""A chart's edges as a forest, whose nodes are its items.

An edge's cost is its slack: how much more it costs than its target's best edge. So a derivation
costs what its root's best one does, plus the slack of every edge that it uses.
"""

from dataclasses import dataclass

import numpy as np

from collins._core.base.compiled import Record, inline, subroutine
from collins._core.base.compiled.heap import QUEUED
from collins._core.base.compiled.structs import Struct
from collins._core.decoding.model1.chart import NONE, Chart
from collins._core.decoding.model1.signatures import LEXEME, PREVIOUS, TAG_CHOICES, get

NODE = np.dtype(
    [
        ("start", "i4"),
        ("end", "i4"),
        ("inside", "f8"),  # ln of its derivations' total weight, against that of the best
        ("use", "f8"),  # the probability that the tree has this node
        ("share", "f8"),  # and that it has any with this label and span
        ("logit", "f8"),  # the guide's opinion of the same
        ("confidence", "f8"),  # what `sums.py` makes of those two
        ("gain", "f8"),  # for the consensus: the worth of the chosen derivation,
        ("slack", "f8"),  # its slack,
        ("stacked", "i8"),  # and a bit for each label that it has over the whole span
        ("first_edge", "i8"),  # for k-best lists: its cheapest
    ]
)
TREE = np.dtype([("cost", "f8"), ("model_cost", "f8"), ("end", "i8")])
BRANCH = np.dtype([("item", "i8"), ("parent", "i8")])


@dataclass(frozen=True, eq=False)
class Forest(Struct):
    nodes: np.ndarray  # [item] NODE
    order: np.ndarray  # edges, each after all that lead to its children
    root_costs: np.ndarray  # [offer] for those over the whole sentence
    by_label: np.ndarray  # NODE, for the span in hand
    # For k-best lists.
    next_edges: np.ndarray  # [edge] the next cheapest with the same target
    picks: np.ndarray  # the edges of each derivation so far, parents first
    branches: np.ndarray  # BRANCH, a stack
    queue: np.ndarray  # QUEUED
    # The trees that have been read off.
    trees: np.ndarray  # TREE
    marks: np.ndarray  # their outlines, end to end
    confidences: np.ndarray  # for each mark that opens a phrase


def new_forest(chart: Chart, labels: int) -> Forest:
    items, edges = len(chart.items), len(chart.edges)
    return Forest(
        nodes=np.zeros(items, NODE),
        order=np.zeros(edges, np.int32),
        root_costs=np.zeros(items),
        by_label=np.zeros(labels, NODE),
        next_edges=np.zeros(edges, np.int32),
        picks=np.zeros(edges, np.int32),
        branches=np.zeros(items + 2, BRANCH),
        queue=np.zeros(edges + items, QUEUED),
        trees=np.zeros(edges, TREE),
        marks=np.zeros(2 * edges, np.int16),
        confidences=np.zeros(2 * edges),
    )


@subroutine
def order_edges(chart: Chart, forest: Forest) -> int:
    """Find each node's span, and list the edges from the bottom up; return how many are listed.

    A span's edges lie together. Its joins go first, then the finishing of what they made, and then
    the other unary rules. Of those, any whose child settled after its target could close a cycle,
    such as NP over NP without end, and is left out.
    """
    _find_spans(chart, forest)
    edges, first, count = chart.edges[: chart.tally[0].edges], 0, 0
    while first < len(edges):
        last = first + 1
        while last < len(edges) and same_span(forest, edges[first].target, edges[last].target):
            last += 1
        for stage in range(3):
            for index in range(first, last):
                if _stage(chart, edges[index]) == stage:
                    forest.order[count] = index
                    count += 1
        first = last
    return count


@inline
def _find_spans(chart: Chart, forest: Forest) -> None:
    for index in range(chart.tally[0].stored):
        item, node = chart.items[index], forest.nodes[index]
        if item.left == NONE:
            node.start = get(item.signature, LEXEME) // TAG_CHOICES
            node.end = node.start + 1
        else:
            node.start = forest.nodes[item.left].start
            node.end = forest.nodes[item.left if item.right == NONE else item.right].end


@inline
def same_span(forest: Forest, one: int, other: int) -> bool:
    nodes = forest.nodes
    return nodes[one].start == nodes[other].start and nodes[one].end == nodes[other].end


@inline
def _stage(chart: Chart, edge: Record) -> int:
    if edge.right != NONE or edge.left == NONE:
        return 0
    if chart.items[edge.left].signature & PREVIOUS:
        return 1
    return 2 if edge.left < edge.target else NONE
