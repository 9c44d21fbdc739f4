"""The first pass for latent subsymbols: CKY's inside and outside sums without them.

It lists the edges whose probability is over a threshold, as a forest for `training.pcfg.tensors`.
"""

import numpy as np

from collins._core.base.compiled import inline, kernel
from collins._core.training.pcfg.tensors import UNIT

# Unary ones come after those that make their child.
RULE = np.dtype(
    [("parent", "i4"), ("left", "i4"), ("right", "i4"), ("tensor", "i4"), ("weight", "f8")]
)


@inline
def cell_of(start: int, end: int) -> int:
    """Cell 0 is left for the node UNIT. A node is cell · symbols + symbol."""
    return 1 + end * (end - 1) // 2 + start


@kernel
def fill_inside(
    binary: np.ndarray, lefts: np.ndarray, unary: np.ndarray, length: int, inside: np.ndarray
) -> None:
    """`inside[cell, symbol]` comes with the words'. `lefts` indexes `binary` by left child."""
    for end in range(1, length + 1):
        for start in range(end - 1, -1, -1):
            whole = inside[cell_of(start, end)]
            for split in range(start + 1, end):
                left, right = inside[cell_of(start, split)], inside[cell_of(split, end)]
                for symbol in range(len(left)):
                    if left[symbol]:
                        for rule in binary[lefts[symbol] : lefts[symbol + 1]]:
                            if right[rule.right]:
                                whole[rule.parent] += rule.weight * left[symbol] * right[rule.right]
            for rule in unary:
                whole[rule.parent] += rule.weight * whole[rule.left]


@kernel
def list_edges(
    binary: np.ndarray,
    parents: np.ndarray,
    unary: np.ndarray,
    length: int,
    inside: np.ndarray,
    outside: np.ndarray,
    threshold: float,
    edges: np.ndarray,
) -> int:
    """Write the likely edges, parents first, as far as there is room; return how many there are.

    `parents` indexes `binary` by parent. `outside` comes with the root's. Nothing flows through the
    other edges, which saves most of the work.
    """
    count, symbols = 0, inside.shape[1]
    for end in range(length, 0, -1):
        for start in range(end):
            cell = cell_of(start, end)
            for rule in unary[::-1]:
                above = outside[cell, rule.parent] * rule.weight
                if above * inside[cell, rule.left] > threshold:
                    outside[cell, rule.left] += above
                    count = _note(
                        edges,
                        count,
                        cell * symbols + rule.parent,
                        cell * symbols + rule.left,
                        UNIT,
                        rule.tensor,
                    )
            for parent in range(symbols):
                if outside[cell, parent] * inside[cell, parent] > threshold:
                    rules = binary[parents[parent] : parents[parent + 1]]
                    count = _split(rules, start, end, inside, outside, threshold, edges, count)
    return count


@inline
def _split(
    rules: np.ndarray,
    start: int,
    end: int,
    inside: np.ndarray,
    outside: np.ndarray,
    threshold: float,
    edges: np.ndarray,
    count: int,
) -> int:
    cell, symbols = cell_of(start, end), inside.shape[1]
    for split in range(start + 1, end):
        left, right = cell_of(start, split), cell_of(split, end)
        for rule in rules:
            above = outside[cell, rule.parent] * rule.weight
            if above * inside[left, rule.left] * inside[right, rule.right] > threshold:
                outside[left, rule.left] += above * inside[right, rule.right]
                outside[right, rule.right] += above * inside[left, rule.left]
                nodes = (
                    cell * symbols + rule.parent,
                    left * symbols + rule.left,
                    right * symbols + rule.right,
                )
                count = _note(edges, count, nodes[0], nodes[1], nodes[2], rule.tensor)
    return count


@inline
def _note(edges: np.ndarray, count: int, parent: int, left: int, right: int, tensor: int) -> int:
    if count < len(edges):
        edge = edges[count]
        edge.parent = parent
        edge.left = left
        edge.right = right
        edge.tensor = tensor
        edge.scale = 1.0
    return count + 1


@kernel
def choose_edges(
    edges: np.ndarray, scores: np.ndarray, best: np.ndarray, chosen: np.ndarray
) -> None:
    """For each node, the last edge of the subtree with the greatest sum of scores."""
    for index in range(len(edges)):
        edge = edges[index]
        score = scores[index] + best[edge.left] + best[edge.right]
        if score > best[edge.parent]:
            best[edge.parent], chosen[edge.parent] = score, index
