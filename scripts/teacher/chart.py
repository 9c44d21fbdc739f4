"""Trees as tables of span labels, and CKY to get a tree back from such a table.

A span's label is the chain of phrases over it, outermost first; most spans have the empty chain.
Spans are numbered in the order of `np.triu_indices(length + 1, 1)`.
"""

from collections.abc import Sequence

import numba
import numpy as np

from treebank.scoring.spans import FlatTree
from treebank.writer import format_brackets

Chain = tuple[str, ...]


def chains_of(tree: FlatTree) -> dict[tuple[int, int], Chain]:
    chains: dict[tuple[int, int], Chain] = {}
    for label, start, end in tree.spans():
        chains[start, end] = (label, *chains.get((start, end), ()))
    return chains


@numba.njit
def span_number(start: int, end: int, length: int) -> int:
    return start * length - start * (start - 1) // 2 + end - start - 1


@numba.njit
def best_spans(gains: np.ndarray, length: int) -> list[tuple[int, int, int]]:
    """The start, end and number of each span of the best binary tree, parents first.

    best[i, j] = max(gain[i, j], 0) + max over k of (best[i, k] + best[k, j])
    """
    best = np.zeros((length + 1, length + 1))
    splits = np.zeros((length + 1, length + 1), np.int64)
    for width in range(1, length + 1):
        for start in range(length - width + 1):
            end, inside = start + width, 0.0
            for split in range(start + 1, end):
                if best[start, split] + best[split, end] >= inside:
                    inside, splits[start, end] = best[start, split] + best[split, end], split
            best[start, end] = max(gains[span_number(start, end, length)], 0.0) + inside
    spans, waiting = [], [(0, length)]
    while waiting:
        start, end = waiting.pop()
        spans.append((start, end, span_number(start, end, length)))
        if end - start > 1:
            waiting += [(splits[start, end], end), (start, splits[start, end])]
    return spans


def best_tree(
    words: Sequence[str], tags: Sequence[str], gains: np.ndarray, chains: Sequence[Chain]
) -> str:
    """`chains` holds each span's best chain, and `gains` its log odds against the empty one."""
    brackets = [
        (label, start, end, start)
        for start, end, number in best_spans(gains, len(words))
        if gains[number] > 0 or end - start == len(words)
        for label in chains[number]
    ]
    return format_brackets(words, tags, brackets)
