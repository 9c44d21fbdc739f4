"""The kernel that reads trees, with their phrases' confidence, out of a finished chart."""

from math import inf

import numpy as np

from collins._core.base.compiled import inline, kernel, subroutine
from collins._core.base.compiled.heap import heap_pop
from collins._core.decoding.forest.consensus import SHARPNESS, choose_consensus
from collins._core.decoding.forest.kbest import (
    build_derivation,
    queue_followers,
    start_listing,
    turn_of,
)
from collins._core.decoding.forest.nodes import Forest, order_edges
from collins._core.decoding.forest.sums import find_confidences
from collins._core.decoding.model1.chart import NONE, Chart, cell_of
from collins._core.decoding.model1.stepback import cost_as_root, step_back
from collins._core.decoding.model1.tables import Tables


@kernel
def read_forest(
    tables: Tables,
    chart: Chart,
    forest: Forest,
    length: int,
    k: int,
    root: int,
    temperature: float,
    slope: float,
    trust: float,
    consensus: bool,
    confidence: bool,
) -> int:
    """Put out the consensus tree or the k best, and return how many there are.

    `root` is a required label.
    """
    cell = cell_of(chart, 0, length)
    roots, best, best_cost = chart.offers[cell.finished : cell.rightward], NONE, inf
    for place, offer in enumerate(roots):
        forest.root_costs[place] = cost_as_root(tables, chart, offer, root)
        if forest.root_costs[place] < best_cost:
            best, best_cost = offer.item + 0, forest.root_costs[place]
    if best == NONE:
        return 0
    if consensus or confidence:
        order = forest.order[: order_edges(chart, forest)]
        if consensus:
            find_confidences(
                tables, chart, forest, order, roots, SHARPNESS * temperature, slope, trust
            )
            best, best_cost = choose_consensus(tables, chart, forest, order, roots)
        if confidence:
            find_confidences(tables, chart, forest, order, roots, temperature, slope, trust)
    if k > 1:
        return _put_out_best(tables, chart, forest, roots, k)
    put_out(tables, chart, forest, 0, best, best_cost)
    return 1


@inline
def _put_out_best(tables: Tables, chart: Chart, forest: Forest, roots: np.ndarray, k: int) -> int:
    queued, picked, count = start_listing(chart, forest, roots), 0, 0
    while queued and count < k:
        cost, queued = forest.queue[0].cost, queued - 1
        value = heap_pop(forest.queue, queued)
        size = build_derivation(chart, forest, value, picked)
        if chart.tally[0].full:
            break
        put_out(tables, chart, forest, count, chart.tally[0].stored, cost)
        places = range(picked + turn_of(value), picked + size)
        queued = queue_followers(chart, forest, queued, cost, picked, places)
        picked, count = picked + size, count + 1
    return count


@subroutine
def put_out(
    tables: Tables, chart: Chart, forest: Forest, number: int, root: int, cost: float
) -> None:
    tree, tally = forest.trees[number], chart.tally[0]
    first, tally.outlined = forest.trees[number - 1].end if number else 0, 0
    tree.cost, tree.model_cost = cost, step_back(tables, chart, root)
    tree.end = first + tally.outlined
    for index in range(tally.outlined):
        mark = forest.marks[first + index] = chart.outline[index]
        if 0 <= mark < tables.first_tag:
            forest.confidences[first + index] = forest.nodes[chart.sources[index]].confidence
