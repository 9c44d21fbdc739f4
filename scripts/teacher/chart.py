"""Trees as tables of span labels, and a chart parser that gets a tree back from such a table.

A span's label is the chain of phrases over it, outermost first; most spans have the empty chain.
Spans are numbered in the order of `np.triu_indices(length + 1, 1)`.

The network judges each span by itself. Left at that, it omits a PP whose end it is unsure of, and
builds shapes that no treebank has. So a tree also pays for its rare pairs of siblings:

    score = Σ spans (log odds of the chain) - Σ siblings WEIGHT · max(0, -ln p - FREE)

where p is the treebank's P(child | parent, the child before).
"""

from collections.abc import Iterable, Sequence

import numba
import numpy as np

from treebank.brackets import families
from treebank.scoring.spans import FlatTree
from treebank.tree import TOP
from treebank.writer import format_brackets

Chain = tuple[str, ...]

WEIGHT, FREE = 0.4, 2.0
MIN_LOG_ODDS, CHAINS_FOR_A_WORD = -5.0, 4  # only the likeliest are tried
EDGE = 0  # the label before a first child and after a last one
NONE = -1
ITEM = np.dtype([("start", "i8"), ("end", "i8"), ("top", "i8"), ("bottom", "i8"), ("score", "f8")])


def chains_of(tree: FlatTree) -> dict[tuple[int, int], Chain]:
    chains: dict[tuple[int, int], Chain] = {}
    for label, start, end in tree.spans():
        chains[start, end] = (label, *chains.get((start, end), ()))
    return chains


def span_number(start: int, end: int, length: int) -> int:
    return start * length - start * (start - 1) // 2 + end - start - 1


class ChartParser:
    def __init__(self, gold: Iterable[FlatTree], chains: Sequence[Chain]) -> None:
        """`chains` are those that the network has outputs for, less the empty one."""
        self._chains, self._ids = chains, {"": EDGE}
        triples = np.array([triple for tree in gold for triple in self._siblings(tree)])
        ends = [[self._id(chain[0]), self._id(chain[-1])] for chain in chains]
        self._tops, self._bottoms = np.array(ends).T
        counts = np.full((len(self._ids),) * 3, 0.01)
        np.add.at(counts, tuple(triples.T), 1)
        surprises = -np.log(counts / (counts.sum(axis=2, keepdims=True) + 1))
        self._costs = WEIGHT * np.maximum(surprises - FREE, 0)

    def _id(self, label: str) -> int:
        return self._ids.setdefault(label, len(self._ids))

    def _siblings(self, tree: FlatTree) -> Iterable[tuple[int, int, int]]:
        parents_first = [*tree.spans()][::-1]
        brackets = sorted(parents_first, key=lambda span: (span[1], -span[2]))
        phrases = [(*span, 0) for span in [(TOP, 0, len(tree.words)), *brackets]]
        for phrase, children in zip(phrases, families(tree.tags, phrases), strict=True):
            labels = [EDGE, *(self._id(child[0]) for child in children), EDGE]
            yield from (
                (self._id(phrase[0]), *labels[at : at + 2]) for at in range(len(labels) - 1)
            )

    def best_tree(self, words: Sequence[str], tags: Sequence[str], log_odds: np.ndarray) -> str:
        """`log_odds[span, chain]` are against the empty chain."""
        length = len(words)
        starts, ends = np.triu_indices(length + 1, 1)
        spans, chains = np.nonzero(log_odds > MIN_LOG_ODDS)
        likeliest = np.argsort(-log_odds[spans, chains])[: CHAINS_FOR_A_WORD * (length + 1)]
        order = likeliest[np.argsort((ends - starts)[spans[likeliest]], kind="stable")]
        spans, chains = spans[order], chains[order]
        items = np.zeros(length + len(spans) + 1, ITEM)  # words, phrases by width, and the root
        items["start"] = [*range(length), *starts[spans], 0]
        items["end"] = [*range(1, length + 1), *ends[spans], length]
        items["top"][:-1] = [*map(self._ids.__getitem__, tags), *self._tops[chains]]
        items["bottom"][length:] = [*self._bottoms[chains], self._ids[TOP]]
        items["score"][length:-1] = log_odds[spans, chains]
        brackets = [
            (label, int(items[item]["start"]), int(items[item]["end"]), 0)
            for item in _best_phrases(items, length, self._costs)[1:]
            for label in self._chains[chains[item - length]]
        ]
        return format_brackets(words, tags, brackets)


@numba.njit
def _best_phrases(items: np.ndarray, length: int, costs: np.ndarray) -> list[int]:
    """The root and phrases of the best tree, parents first. Adds inside scores to the items'."""
    by_end = np.argsort(items["end"], kind="mergesort")
    firsts = np.searchsorted(items["end"][by_end], np.arange(length + 2))
    before = np.zeros(len(items), np.int64)
    for parent in range(length, len(items)):
        items[parent].score += _best_children(items, parent, by_end, firsts, costs, before)
    phrases, waiting = [], [len(items) - 1]
    while waiting:
        parent = waiting.pop()
        phrases.append(parent)
        _best_children(items, parent, by_end, firsts, costs, before)
        child = before[parent]
        while child != NONE:
            if child >= length:
                waiting.append(child)
            child = before[child]
    return phrases


@numba.njit
def _best_children(
    items: np.ndarray,
    parent: int,
    by_end: np.ndarray,
    firsts: np.ndarray,
    costs: np.ndarray,
    before: np.ndarray,
) -> float:
    """The score of the best row of children. `before` leads back through it from the parent.

    row[c] = score(c) + max over b that ends where c starts of (row[b] - costs[parent, b, c])
    """
    start, end, pairs = items[parent].start, items[parent].end, costs[items[parent].bottom]
    row = np.full(len(items), -np.inf)

    def extend(item: int, position: int, label: int) -> float:
        best, before[item] = -pairs[EDGE, label] if position == start else -np.inf, NONE
        for last in by_end[firsts[position] : firsts[position + 1]]:
            if row[last] - pairs[items[last].top, label] > best:
                best, before[item] = row[last] - pairs[items[last].top, label], last
        return best

    for child in by_end[firsts[start + 1] : firsts[end + 1]]:
        item = items[child]
        # Only a word, or the root's child, may cover all of its parent: chains hold the rest.
        may_fill = item.bottom == EDGE or (parent == len(items) - 1 and child != parent)
        if item.start >= start and (item.end - item.start < end - start or may_fill):
            row[child] = item.score + extend(child, item.start, item.top)
    return extend(parent, end, EDGE)
