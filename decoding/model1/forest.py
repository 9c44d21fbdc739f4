"""Recording every path that the search tries, and not just the best, for k-best parsing."""

from decoding.model1.chart import EDGES_FULL, Chart
from training.compiled import inline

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
    for edge in chart.edges[first : chart.tally[0].edges]:
        candidate = chart.candidates[edge.target]
        edge.target, edge.cost = candidate.item, edge.cost - candidate.cost
