"""Recording every path that the search tries, and not just the best, to make a forest."""

from collins._core.base.compiled import inline
from collins._core.decoding.model1.chart import EDGES_FULL, NONE, Chart
from collins._core.decoding.model1.signatures import LABEL, get
from collins._core.decoding.model1.span_head import finished_logit

WORK_PER_EDGE = 50


@inline
def record_edge(chart: Chart, target: int, cost: float, left: int, right: int) -> None:
    """Note a way to make a candidate, if the chart keeps edges."""
    tally = chart.tally[0]
    if tally.edges < len(chart.edges):
        edge = chart.edges[tally.edges]
        edge.target, edge.cost, edge.left, edge.right = target, cost, left, right
        tally.edges += 1
        tally.work += WORK_PER_EDGE
    elif len(chart.edges):
        tally.full |= EDGES_FULL


@inline
def close_edges(chart: Chart, first: int) -> None:
    """Point a span's edges at items, and leave each its cost above that of the item's best edge."""
    tally, last = chart.tally[0], chart.tally[0].edges
    tally.edges = first
    for edge in chart.edges[first:last]:
        candidate = chart.candidates[edge.target]
        if candidate.item != NONE:
            edge.target, edge.cost = candidate.item, edge.cost - candidate.cost
            edge.logit = finished_logit(chart.guide, get(candidate.signature, LABEL))
            chart.edges[tally.edges] = edge
            tally.edges += 1
