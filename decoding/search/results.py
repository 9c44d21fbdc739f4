"""Reading trees out of a chart."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from decoding.model1.chart import NONE, Chart, cell_index
from decoding.model1.required_spans import ANY_LABEL
from decoding.model1.stepback import COVER, best_covers, best_root, step_back
from decoding.model1.tables import Tables
from decoding.search.kbest import as_items, derivations
from training.model import Model
from treebank.brackets import Bracket
from treebank.transforms import PENN_LABELS
from treebank.tree import TOP

FALLBACK_LABEL = "FRAG"


class Decoding(NamedTuple):
    brackets: list[Bracket]
    tags: list[int]
    cost: float  # all that the search added up; infinite if this is no whole parse
    model_cost: float  # Model 1's part of it
    fallback: bool = False


class TreeReader:
    def __init__(self, model: Model, tables: Tables) -> None:
        self._tables = tables
        self._labels = [PENN_LABELS.get(label, label) for label in model.symbols.labels]

    def best(self, chart: Chart, length: int) -> Decoding | None:
        root, cost = best_root(self._tables, chart, length, ANY_LABEL, NONE)
        return None if root == NONE else self._tree(chart, root, length, cost)

    def in_order(self, chart: Chart, length: int, root_label: int) -> Iterator[Decoding]:
        """Every tree of a chart that has kept its edges, best first."""
        cell = chart.cells[cell_index(0, length)]
        ranks = range(cell["rightward"] - cell["finished"])
        found = (best_root(self._tables, chart, length, root_label, rank) for rank in ranks)
        roots = [(cost, item) for item, cost in found if item != NONE]
        for cost, edges in derivations(chart.edges[: chart.tally[0]["edges"]], roots):
            items = as_items(edges, chart.items)
            phrases, stack = np.zeros((len(items), 4), np.int32), np.zeros(len(items) + 2, np.int32)
            alone = chart._replace(items=items, phrases=phrases, stack=stack)
            yield self._tree(alone, len(items) - 1, length, cost)

    def pieces(self, chart: Chart, columns: int, likeliest_tags: list[int]) -> Decoding:
        """The best phrases side by side. Words past the chart's last column stay bare."""
        covers = np.zeros(columns + 1, COVER)
        best_covers(self._tables, chart, covers)
        brackets: list[Bracket] = []
        tags, end = list(likeliest_tags), columns
        while end:
            _, item, start = covers[end].item()
            if item != NONE:
                count, _ = step_back(self._tables, chart, item, start)
                brackets[:0] = self._brackets(chart, count)
                tags[start:end] = chart.chosen_tags[start:end].tolist()
            end = start
        return Decoding(brackets, tags, inf, inf)

    def _tree(self, chart: Chart, root: int, length: int, cost: float) -> Decoding:
        count, model_cost = step_back(self._tables, chart, root, 0)
        brackets = self._brackets(chart, count)
        if brackets and brackets[0][0] == TOP:
            del brackets[0]
        return Decoding(brackets, chart.chosen_tags[:length].tolist(), cost, model_cost)

    def _brackets(self, chart: Chart, count: int) -> list[Bracket]:
        labels, rows = self._labels, chart.phrases[:count].tolist()
        return [(labels[label], start, end, head) for label, start, end, head in rows]


def as_fallback(pieces: Decoding) -> Decoding:
    """The pieces under one phrase, which the longest of them heads."""
    if not pieces.tags:
        return pieces
    longest = max(pieces.brackets, key=lambda each: each[2] - each[1], default=("", 0, 0, 0))
    whole = FALLBACK_LABEL, 0, len(pieces.tags), longest[3]
    return pieces._replace(brackets=[whole, *pieces.brackets], fallback=True)
