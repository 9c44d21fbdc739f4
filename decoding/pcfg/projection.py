"""A latent grammar as tensors, and its projection: the grammar without subsymbols that is closest.

A coarse rule's probability is that of its fine rules, weighted by how often each parent occurs.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from collins._core.base.errors import CollinsError
from collins._core.decoding.general.rules import Rule, Symbol, Token, Word
from collins._core.decoding.pcfg.coarse import RULE
from collins._core.decoding.pcfg.totals import probabilities
from collins._core.training.pcfg.counting import ANCESTOR
from collins._core.training.pcfg.tensors import UNIT, Shapes

COUNTING_STEPS = 100


class Projection:
    def __init__(self, rules: Sequence[Rule], start: str) -> None:
        self.names, ids, symbol_of = _numbered(rules)
        self.root = int(symbol_of[ids[start]])
        fine = np.array([_row(rule, ids) for rule in rules])
        words = [rule.children[0] if rule.is_lexical else None for rule in rules]
        keys = [(*row, word) for row, word in zip(symbol_of[fine].tolist(), words, strict=True)]
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        owners = np.array([numbers[key] for key in keys])  # each fine rule's coarse one
        weights = probabilities(rules)

        self.shapes = shapes = Shapes(
            np.array([key[:3] for key in numbers]), np.bincount(symbol_of)
        )
        self.weights = np.bincount(shapes.index(owners, fine), weights, shapes.tensors[-1])

        times = _expected_times(fine, weights, ids[start])
        used = np.bincount(owners, times[fine[:, 0]] * weights)
        self._coarse = coarse = np.zeros(len(numbers), RULE)
        coarse["parent"], coarse["left"], coarse["right"] = shapes.rules.T
        coarse["tensor"] = shapes.tensors[:-1]
        coarse["weight"] = used / np.bincount(symbol_of, times)[coarse["parent"]]
        self._index(coarse[np.argsort(-used, kind="stable")])
        self._lexicon: dict[Token, list[int]] = defaultdict(list)
        for (*_, word), number in numbers.items():
            if isinstance(word, Word):
                self._lexicon[word.token].append(number)

    def _index(self, commonest_first: np.ndarray) -> None:
        """The rules as `fill_inside` takes them, and as `list_edges` does."""
        phrasal = commonest_first[commonest_first["left"] != UNIT]
        unary = _without_cycles(phrasal[phrasal["right"] == UNIT], len(self.names))
        binary, symbols = phrasal[phrasal["right"] != UNIT], np.arange(len(self.names) + 1)
        by_left, by_parent = (np.sort(binary, order=name) for name in ("left", "parent"))
        self.upward = by_left, np.searchsorted(by_left["left"], symbols), unary
        self.downward = by_parent, np.searchsorted(by_parent["parent"], symbols), unary

    def readings(self, token: Token) -> np.ndarray:
        return self._coarse[self._lexicon.get(token, [])]


def _numbered(rules: Sequence[Rule]) -> tuple[list[str], dict[Symbol, int], np.ndarray]:
    """The symbols, each subsymbol's number, and each such number's symbol. UNIT comes first."""
    groups: dict[str, list[str]] = {"": [""]}
    for name in dict.fromkeys(rule.parent for rule in rules):
        groups.setdefault(name.rpartition(ANCESTOR)[0] or name, []).append(name)
    subsymbols = [name for group in groups.values() for name in group]
    symbol_of = np.repeat(np.arange(len(groups)), [len(group) for group in groups.values()])
    return list(groups), {name: number for number, name in enumerate(subsymbols)}, symbol_of


def _row(rule: Rule, ids: dict[Symbol, int]) -> tuple[int, ...]:
    """The numbers of a rule's parent, left child and right child."""
    if rule.is_lexical:
        return ids[rule.parent], UNIT, UNIT
    if len(rule.children) not in (1, 2) or not all(child in ids for child in rule.children):
        raise CollinsError(f"{rule} is no rule of a latent grammar; --exact takes any")
    return (ids[rule.parent], *(ids[child] for child in rule.children), UNIT)[:3]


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
