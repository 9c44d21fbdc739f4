"""Parsing with latent subsymbols, coarse to fine (Petrov and Klein, 2007).

A tree has many derivations, one for each choice of subsymbols, so the best derivation is a poor
guess at the best tree. We take the tree whose rules' probabilities, summed over subsymbols, have
the greatest product.
"""

from collections.abc import Sequence
from math import inf

import numpy as np

from collins._core.decoding.general.rules import Rule, Token
from collins._core.decoding.general.stepback import Parse, fold
from collins._core.decoding.pcfg.coarse import cell_of, choose_edges, fill_inside, list_edges
from collins._core.decoding.pcfg.projection import Projection
from collins._core.training.pcfg.tensors import EDGE, UNIT, WORD_BONUS, inside_outside

THRESHOLDS = (3e-5, 1e-8)  # of an edge's probability in the first pass; then for a retry


class LatentParser:
    """Threads may share one."""

    def __init__(self, rules: Sequence[Rule], start: str) -> None:
        self._grammar = Projection(rules, start)

    def parse(self, tokens: Sequence[Token]) -> Parse | None:
        """The tree, without subsymbols, at the cost of its best derivation. Or None."""
        inside, words = self._first_pass(tokens)
        root = cell_of(0, len(tokens)), self._grammar.root
        if not (tokens and 1e-300 < inside[root] < 1e300):
            return None
        for threshold in THRESHOLDS:
            edges = np.concatenate([words, self._likely_edges(inside, len(tokens), threshold)])
            if parse := self._choose(edges, root[0] * inside.shape[1] + root[1], tokens):
                return parse
        return None

    def _first_pass(self, tokens: Sequence[Token]) -> tuple[np.ndarray, np.ndarray]:
        """The coarse inside weights, and the edges that make the tags."""
        symbols = len(self._grammar.names)
        inside, words = np.zeros((cell_of(0, len(tokens) + 1) + 1, symbols)), []
        for position, rules in enumerate(map(self._grammar.readings, tokens)):
            cell = cell_of(position, position + 1)
            scale = WORD_BONUS / rules["weight"].max(initial=1e-300)
            inside[cell, rules["parent"]] = rules["weight"] * scale
            for tag, tensor in rules[["parent", "tensor"]].tolist():
                words.append((cell * symbols + tag, UNIT, UNIT, tensor, scale))
        fill_inside(*self._grammar.upward, len(tokens), inside)
        return inside, np.array(words, EDGE)

    def _likely_edges(
        self, inside: np.ndarray, length: int, threshold: float, room: int = 1 << 16
    ) -> np.ndarray:
        root = cell_of(0, length), self._grammar.root
        outside, edges = np.zeros(inside.shape), np.empty(room, EDGE)
        outside[root] = 1 / inside[root]
        count = list_edges(*self._grammar.downward, length, inside, outside, threshold, edges)
        if count > room:
            return self._likely_edges(inside, length, threshold, count)
        return edges[:count][::-1]

    def _choose(self, edges: np.ndarray, root: int, tokens: Sequence[Token]) -> Parse | None:
        ends = np.concatenate([[UNIT, root], edges["parent"], edges["left"], edges["right"]])
        nodes, numbers = np.unique(ends, return_inverse=True)
        edges["parent"], edges["left"], edges["right"] = numbers[2:].reshape(3, -1)
        symbols = nodes % len(self._grammar.names)
        sums = inside_outside(
            self._grammar.weights, edges, self._grammar.shapes.sizes[symbols], numbers[1:2]
        )
        best, chosen = np.where(nodes == UNIT, 0, -inf), np.zeros(len(nodes), int)
        with np.errstate(divide="ignore"):
            choose_edges(edges, np.log(sums.posteriors), best, chosen)
        if best[numbers[1]] == -inf:
            return None
        return self._tree(edges[chosen], symbols, numbers[1], tokens)

    def _tree(
        self, edges: np.ndarray, symbols: np.ndarray, root: int, tokens: Sequence[Token]
    ) -> Parse | None:
        words, sizes = iter(tokens), self._grammar.shapes.sizes[symbols].tolist()

        def build(node: int, parts: list[tuple[Parse, np.ndarray]]) -> tuple[Parse, np.ndarray]:
            """With the cost of its best derivation from each subsymbol."""
            _, left, right, first, _ = edges.item(node)
            tensor = self._grammar.weights[first : first + sizes[node] * sizes[left] * sizes[right]]
            costs = -np.log2(tensor).reshape(sizes[node], sizes[left], sizes[right])
            for (_, below), shape in zip(parts, ((-1, 1), (-1,)), strict=False):
                costs += below.reshape(shape)
            costs = costs.min(axis=(1, 2))
            children = tuple(part[0] for part in parts) or (next(words),)
            return Parse(
                self._grammar.names[symbols[node]], None, float(costs.min()), children
            ), costs

        with np.errstate(divide="ignore"):
            parse, _ = fold(
                root, lambda node: [each for each in edges.item(node)[1:3] if each != UNIT], build
            )
        return parse if parse.cost < inf else None
