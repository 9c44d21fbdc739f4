"""Inside and outside sums, which give each phrase's probability.

A tree weighs exp(-cost / temperature). Outside weights are kept multiplied by the inside ones and
divided by the total, and so are probabilities, which flow from the roots down:

    inside(v) = Σ edges e into v   weight(e) · Π inside(children of e)
    use(c)    = Σ edges e out of c use(v) · weight(e) · Π inside(children of e) / inside(v)

That gives a phrase's share of the forest. But pruning may have lost the true tree, most often where
the guide was unsure. So

    confidence = share · sigmoid(slope · the guide's logit + trust)
"""

from math import exp, inf, log1p

import numpy as np

from collins._core.base.compiled import Record, inline, subroutine
from collins._core.decoding.forest.nodes import Forest, same_span
from collins._core.decoding.model1.chart import NONE, Chart
from collins._core.decoding.model1.signatures import LABEL, get
from collins._core.decoding.model1.stepback import is_phrase
from collins._core.decoding.model1.tables import Tables


@subroutine
def find_confidences(
    tables: Tables,
    chart: Chart,
    forest: Forest,
    order: np.ndarray,
    roots: np.ndarray,
    temperature: float,
    slope: float,
    trust: float,
) -> None:
    nodes = forest.nodes
    for node in nodes[: chart.tally[0].stored]:
        node.inside, node.use = -inf, 0.0
    for index in order:
        edge = chart.edges[index]
        nodes[edge.target].logit = edge.logit
        nodes[edge.target].inside = _log_sum(
            nodes[edge.target].inside, _inside(forest, edge, temperature)
        )
    _share_among_roots(forest, roots, temperature)
    for index in order[::-1]:
        edge = chart.edges[index]
        target = nodes[edge.target]
        if target.use:
            flow = target.use * exp(_inside(forest, edge, temperature) - target.inside)
            for child in (edge.left, edge.right):
                if child != NONE:
                    nodes[child].use += flow
    _add_up_by_label(tables, chart, forest, slope, trust)


@inline
def _inside(forest: Forest, edge: Record, temperature: float) -> float:
    inside = -edge.cost / temperature
    for child in (edge.left, edge.right):
        if child != NONE:
            inside += forest.nodes[child].inside
    return inside


@inline
def _log_sum(one: float, other: float) -> float:
    high, low = max(one, other), min(one, other)
    return high if low == -inf else high + log1p(exp(low - high))


@inline
def _share_among_roots(forest: Forest, roots: np.ndarray, temperature: float) -> None:
    total = -inf
    for place, offer in enumerate(roots):
        node = forest.nodes[offer.item]
        node.use = node.inside - forest.root_costs[place] / temperature
        total = _log_sum(total, node.use)
    for offer in roots:
        forest.nodes[offer.item].use = exp(forest.nodes[offer.item].use - total)


@inline
def _add_up_by_label(
    tables: Tables, chart: Chart, forest: Forest, slope: float, trust: float
) -> None:
    """A phrase may have many signatures: heads, tags and so on. A span's items lie together."""
    nodes, first, stored = forest.nodes, 0, chart.tally[0].stored
    while first < stored:
        last = first
        while last < stored and same_span(forest, first, last):
            phrase = forest.by_label[penn_label(tables, chart.items[last])]
            phrase.share, phrase.logit = 0.0, -inf
            last += 1
        for item in range(first, last):
            if is_phrase(chart.items[item]):
                phrase = forest.by_label[penn_label(tables, chart.items[item])]
                phrase.share += nodes[item].use
                phrase.logit = max(phrase.logit, nodes[item].logit)
        for item in range(first, last):
            phrase = forest.by_label[penn_label(tables, chart.items[item])]
            if is_phrase(chart.items[item]):
                doubt = exp(-slope * phrase.logit - trust)
                nodes[item].confidence = min(phrase.share, 1.0) / (1 + doubt)
        first = last


@inline
def penn_label(tables: Tables, item: Record) -> int:
    return tables.traits[get(item.signature, LABEL)].penn_label
