"""Parsing with latent subsymbols, coarse to fine (Petrov and Klein, 2007).

A tree has many derivations, one for each choice of subsymbols, so the best derivation is a poor
guess at the best tree. We take the tree whose rules' probabilities, summed over subsymbols, have
the greatest product.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np

from decoding.general.rules import Rule, Symbol, Token, Word
from decoding.general.stepback import Parse, fold
from decoding.pcfg.coarse import RULE, cell_of, choose_edges, fill_inside, list_edges
from training.pcfg.counting import ANCESTOR
from training.pcfg.tensors import EDGE, UNIT, WORD_BONUS, Shapes, inside_outside
from treebank.errors import CollinsError

THRESHOLDS = (3e-5, 1e-8)  # of an edge's probability in the first pass; then for a retry
COUNTING_STEPS = 100


class LatentParser:
    """Threads may share one."""

    def __init__(self, rules: Sequence[Rule], start: str) -> None:
        ids, subsymbols = self._number(rules)
        keys: dict[tuple[Any, ...], int] = {}  # the rules without subsymbols
        numbers = np.array(
            [[ids.get(each, UNIT) for each in (r.parent, *r.children, "", "")[:3]] for r in rules]
        )
        words = (rule.children[0] if rule.is_lexical else None for rule in rules)
        owners = np.array(
            [
                keys.setdefault((*row, word), len(keys))
                for row, word in zip(subsymbols[numbers].tolist(), words, strict=True)
            ]
        )
        self._shapes = shapes = Shapes(np.array([key[:3] for key in keys]), np.bincount(subsymbols))
        weights = np.exp2([-rule.cost(()) for rule in rules])
        self._weights = np.bincount(shapes.index(owners, numbers), weights, shapes.tensors[-1])
        self._root = int(subsymbols[ids[start]])
        times = _expected_times(numbers, weights, ids[start])
        used = np.bincount(owners, times[numbers[:, 0]] * weights)
        coarse = np.zeros(len(keys), RULE)
        coarse["parent"], coarse["left"], coarse["right"] = shapes.rules.T
        coarse["tensor"], coarse["weight"] = (
            shapes.tensors[:-1],
            used / np.bincount(subsymbols, times)[coarse["parent"]],
        )
        self._index(coarse, used, [key[3] for key in keys])

    def _number(self, rules: Sequence[Rule]) -> tuple[dict[Symbol, int], np.ndarray]:
        """Each subsymbol's number, and each number's symbol."""
        groups: dict[str, list[str]] = {"": [""]}
        parents = dict.fromkeys(rule.parent for rule in rules)
        for name in parents:
            groups.setdefault(name.rpartition(ANCESTOR)[0] or name, []).append(name)
        for rule in rules:
            if not (
                rule.is_lexical
                or (0 < len(rule.children) < 3 and all(c in parents for c in rule.children))
            ):
                raise CollinsError(f"{rule} is no rule of a latent grammar; --exact takes any")
        self._names = list(groups)
        ids: dict[Symbol, int] = {
            name: n for n, name in enumerate(n for group in groups.values() for n in group)
        }
        return ids, np.repeat(np.arange(len(groups)), [len(group) for group in groups.values()])

    def _index(self, coarse: np.ndarray, used: np.ndarray, words: list[Word | None]) -> None:
        self._coarse, self._lexicon = coarse, defaultdict(list)
        for number, word in enumerate(words):
            if word:
                self._lexicon[word.token].append(number)
        binary, symbols = coarse[coarse["right"] != UNIT], np.arange(len(self._names) + 1)
        by_left, by_parent = (np.sort(binary, order=name) for name in ("left", "parent"))
        is_unary = (coarse["left"] != UNIT) & (coarse["right"] == UNIT)
        unary = _without_cycles(
            coarse[is_unary][np.argsort(-used[is_unary], kind="stable")], len(self._names)
        )
        self._upward = by_left, np.searchsorted(by_left["left"], symbols), unary
        self._downward = by_parent, np.searchsorted(by_parent["parent"], symbols), unary

    def parse(self, tokens: Sequence[Token]) -> Parse | None:
        """The tree, without subsymbols, at the cost of its best derivation. Or None."""
        length, symbols = len(tokens), len(self._names)
        readings = [self._coarse[self._lexicon.get(token, [])] for token in tokens]
        if not (length and all(map(len, readings))):
            return None
        inside, words = np.zeros((cell_of(0, length + 1), symbols)), []
        for position, rules in enumerate(readings):
            cell, scale = cell_of(position, position + 1), WORD_BONUS / rules["weight"].max()
            inside[cell, rules["parent"]] = rules["weight"] * scale
            words += [
                (cell * symbols + tag, UNIT, UNIT, tensor, scale)
                for tag, _, _, tensor, _ in rules.tolist()
            ]
        fill_inside(*self._upward, length, inside)
        for threshold in (
            THRESHOLDS if 1e-300 < inside[cell_of(0, length), self._root] < 1e300 else ()
        ):
            edges = np.concatenate(
                [np.array(words, EDGE), self._likely_edges(inside, length, threshold)]
            )
            if parse := self._choose(edges, cell_of(0, length) * symbols + self._root, tokens):
                return parse
        return None

    def _likely_edges(
        self, inside: np.ndarray, length: int, threshold: float, room: int = 1 << 16
    ) -> np.ndarray:
        root = cell_of(0, length), self._root
        outside, edges = np.zeros(inside.shape), np.empty(room, EDGE)
        outside[root] = 1 / inside[root]
        count = list_edges(*self._downward, length, inside, outside, threshold, edges)
        return (
            edges[:count][::-1]
            if count <= room
            else self._likely_edges(inside, length, threshold, count)
        )

    def _choose(self, edges: np.ndarray, root: int, tokens: Sequence[Token]) -> Parse | None:
        ends = np.concatenate([[UNIT, root], edges["parent"], edges["left"], edges["right"]])
        nodes, numbers = np.unique(ends, return_inverse=True)
        edges["parent"], edges["left"], edges["right"] = numbers[2:].reshape(3, -1)
        symbols = nodes % len(self._names)
        sums = inside_outside(self._weights, edges, self._shapes.sizes[symbols], numbers[1:2])
        best, chosen = np.where(nodes == UNIT, 0, -inf), np.zeros(len(nodes), int)
        with np.errstate(divide="ignore"):
            choose_edges(edges, np.log(sums.posteriors), best, chosen)
        return (
            self._tree(edges[chosen], symbols, numbers[1], tokens)
            if best[numbers[1]] > -inf
            else None
        )

    def _tree(
        self, edges: np.ndarray, symbols: np.ndarray, root: int, tokens: Sequence[Token]
    ) -> Parse | None:
        words, sizes = iter(tokens), self._shapes.sizes[symbols].tolist()

        def build(node: int, parts: list[tuple[Parse, np.ndarray]]) -> tuple[Parse, np.ndarray]:
            """With the cost of its best derivation from each subsymbol."""
            _, left, right, first, _ = edges.item(node)
            tensor = self._weights[first : first + sizes[node] * sizes[left] * sizes[right]]
            costs = -np.log2(tensor).reshape(sizes[node], sizes[left], sizes[right])
            for (_, below), shape in zip(parts, ((-1, 1), (-1,)), strict=False):
                costs += below.reshape(shape)
            costs, children = (
                costs.min(axis=(1, 2)),
                tuple(part[0] for part in parts) or (next(words),),
            )
            return Parse(self._names[symbols[node]], None, float(costs.min()), children), costs

        with np.errstate(divide="ignore"):
            parse, _ = fold(
                root, lambda node: [each for each in edges.item(node)[1:3] if each != UNIT], build
            )
        return parse if parse.cost < inf else None


def _expected_times(rules: np.ndarray, weights: np.ndarray, start: int) -> np.ndarray:
    """How often each subsymbol is in a tree, down to a depth that few trees reach."""
    size = rules.max() + 1
    pairs = (
        np.bincount(rules[:, 0] * size + rules[:, side], weights, size * size) for side in (1, 2)
    )
    children = sum(pairs, np.zeros(size * size)).reshape(size, size)
    times = np.zeros(size)
    for _ in range(COUNTING_STEPS):
        times = times @ children
        times[start] += 1
    return times + 1e-12


def _without_cycles(unary: np.ndarray, symbols: int) -> np.ndarray:
    """The rules that close no cycle with earlier ones, each after all that make its child."""
    reaches, kept = np.eye(symbols, dtype=bool), []
    for index, (parent, child) in enumerate(unary[["parent", "left"]].tolist()):
        if not reaches[child, parent]:
            reaches[reaches[:, parent]] |= reaches[child]
            kept.append(index)
    return unary[kept][np.argsort(reaches.sum(axis=1)[unary["parent"][kept]], kind="stable")]
