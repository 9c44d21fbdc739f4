"""Listing a chart's derivations in order of cost.

A derivation costs the best one's cost plus the slack of each edge that it uses, and every item has
an edge with no slack. So a best-first search from the top down, ordered by slack so far, is exact.
"""

import heapq
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from decoding.model1.chart import ITEM, NONE

Links = tuple[Any, ...]  # a linked list: () or (first, rest)
Edge = tuple[float, int, int, int]  # slack, target, left, right


def derivations(
    edges: np.ndarray, roots: list[tuple[float, int]]
) -> Iterator[tuple[float, list[Edge]]]:
    """Each derivation's cost and edges, the last child first. `roots` are (cost, item) pairs."""
    edges = edges[np.lexsort((edges["cost"], edges["target"]))]
    targets = np.ascontiguousarray(edges["target"])
    newest_first = itertools.count(0, -1)
    agenda: list[tuple[float, int, int, Links, Links]] = []

    def expand(cost: float, pending: Links, chosen: Links) -> None:
        best = int(targets.searchsorted(np.int32(pending[0])))
        heapq.heappush(agenda, (cost, next(newest_first), best, pending[1], chosen))

    for cost, item in roots:
        expand(cost, (item, ()), ())
    while agenda:
        cost, _, index, pending, chosen = heapq.heappop(agenda)
        slack, target, left, right = edge = edges[index].item()
        if index + 1 < len(edges) and targets[index + 1] == target:
            next_best = cost + (float(edges[index + 1]["cost"]) - slack)
            heapq.heappush(agenda, (next_best, next(newest_first), index + 1, pending, chosen))
        for child in (right, left):
            pending = pending if child == NONE else (child, pending)
        if pending:
            expand(cost, pending, (edge, chosen))
        else:
            yield cost, list(_unlink((edge, chosen)))


def as_items(derivation: list[Edge], items: np.ndarray) -> np.ndarray:
    """A derivation as a table of items of its own, with the root last."""
    rows: list[tuple[int, int, int]] = []
    finished: list[int] = []
    for _, target, left, right in derivation:
        children = [NONE if child == NONE else finished.pop() for child in (left, right)]
        finished.append(len(rows))
        rows.append((items[target]["signature"], children[0], children[1]))
    return np.array(rows, ITEM)


def _unlink(links: Links) -> Iterator[Edge]:
    while links:
        first, links = links
        yield first
