"""A grammar as the arrays that `column.py` reads. Weights are costs, in bits.

A *state* is a symbol, or a node of the trie of all rules' children. Over a span, a node stands for
two or more children that are not empty. A symbol also stands for every node that has it as the one
such child. Whatever empty children a step passes over are paid for in the step's cost.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import chain
from math import inf, log2
from typing import Any, NamedTuple

import numpy as np

from collins._core.base.compiled.structs import Struct
from collins._core.base.errors import CollinsError
from collins._core.decoding.general.nullpaths import empty_span
from collins._core.decoding.general.rules import ANY, Rule, Symbol, Token, Word
from collins._core.decoding.general.stepback import Parse, step_back
from collins._core.decoding.general.tries import build_tries, useful

MOVE = np.dtype([("cost", "f8"), ("symbol", "i4"), ("state", "i4")])  # over one more child
RISE = np.dtype([("cost", "f8"), ("symbol", "i8")])  # to a parent


@dataclass(frozen=True, eq=False)
class RuleTables(Struct):
    """Three lists for each state, laid end to end. Each `*_starts` says where a state's begins."""

    symbols: int
    moves: np.ndarray
    move_starts: np.ndarray
    completions: np.ndarray  # a node's rules
    completion_starts: np.ndarray
    chains: np.ndarray  # a symbol's ancestors over the same span, itself included
    chain_starts: np.ndarray


@dataclass(eq=False)
class Node:
    state: int
    depth: int
    longer: dict[int, "Node"] = field(default_factory=dict)
    rules: list[Rule] = field(default_factory=list)

    def rules_below(self) -> Iterator[Rule]:
        nodes = [self]
        for node in nodes:  # the list grows as we go
            yield from node.rules
            nodes += node.longer.values()


class Move(NamedTuple):
    cost: float
    symbol: int
    node: Node
    places: tuple[int, ...]  # in its rules, of the children that it and a symbol's state stand for


class Unary(NamedTuple):
    """A rule in which all the children but one are empty."""

    cost: float
    rule: Rule
    place: int


class RuleIndex:
    """The tables, with what it takes to read a tree back from them."""

    def __init__(self, rules: Sequence[Rule], start: str, is_sum: bool) -> None:
        self.rules, self.is_sum = useful(rules, start), is_sum
        phrasal = [rule for rule in self.rules if not rule.is_lexical]
        names = chain([start], (r.parent for r in self.rules), *(r.children for r in phrasal))
        self.names: list[Symbol] = list(dict.fromkeys(names))
        self.ids = {name: number for number, name in enumerate(self.names)}
        self.lexicon: dict[Symbol, list[Rule]] = defaultdict(list)
        for rule in self.rules:
            if rule.is_lexical:
                self.lexicon[rule.children[0]].append(rule)
        self._find_empty_costs(phrasal)
        self._build_trie(phrasal)
        self.openings = list(self._moves(self.root))
        self.unaries: list[list[Unary]] = [[] for _ in self.names]  # by child
        self.moves: list[list[Move]] = [[] for _ in self.names]  # by state
        for cost, symbol, node, places in self.openings:
            self.unaries[symbol] += (Unary(cost + c, r, *places) for c, r in self.completions(node))
            self.moves[symbol] += self._moves(node, cost, places)
        self.moves += (list(self._moves(node)) if node.depth > 1 else [] for node in self.nodes)
        self.best_chains = [self._best_chains(symbol) for symbol in range(len(self.names))]
        self.tables, self.all_moves = self._tables(), list(chain(*self.moves))

    def lexical_rules(self, token: Token) -> list[Rule]:
        return self.lexicon.get(Word(token), []) + self.lexicon.get(ANY, [])

    def _find_empty_costs(self, rules: list[Rule]) -> None:
        wordless = [r for r in rules if all(isinstance(child, str) for child in r.children)]
        paths = empty_span(build_tries(wordless)).paths
        self.empty_parses: dict[Symbol, Parse] = {name: step_back(paths[name][0]) for name in paths}
        self.empty_costs = {self.ids[name]: parse.cost for name, parse in self.empty_parses.items()}
        if self.is_sum and paths:
            from collins._core.decoding.pcfg.totals import totals  # SciPy is slow to import

            self.empty_costs = {self.ids[a]: -log2(p) for a, p in totals(wordless).items() if p}

    def _build_trie(self, rules: list[Rule]) -> None:
        self.root, self.nodes = Node(-1, 0), list[Node]()
        for rule in rules:
            node = self.root
            for symbol in map(self.ids.__getitem__, rule.children):
                if symbol not in node.longer:
                    node.longer[symbol] = Node(len(self.names) + len(self.nodes), node.depth + 1)
                    self.nodes.append(node.longer[symbol])
                node = node.longer[symbol]
            node.rules.append(rule)

    def _past_empties(self, node: Node, cost: float) -> list[tuple[float, Node]]:
        found = [(cost, node)]
        for cost, node in found if self.empty_costs else ():  # the list grows as we go
            found += (
                (cost + self.empty_costs[s], n)
                for s, n in node.longer.items()
                if s in self.empty_costs
            )
        return found

    def _moves(self, node: Node, paid: float = 0.0, places: tuple[int, ...] = ()) -> Iterator[Move]:
        for cost, later in self._past_empties(node, paid):
            for symbol, longer in later.longer.items():
                yield Move(cost, symbol, longer, (*places, later.depth))

    def completions(self, node: Node) -> list[tuple[float, Rule]]:
        reached = self._past_empties(node, 0.0)
        return [(cost + rule.cost(()), rule) for cost, later in reached for rule in later.rules]

    def _best_chains(self, symbol: int) -> dict[int, tuple[float, Unary | None]]:
        """By Dijkstra: for each ancestor, the cheapest chain's cost and its top rule."""
        best: dict[int, tuple[float, Unary | None]] = {symbol: (0.0, None)}
        fringe = [(0.0, symbol)]
        while fringe:
            cost, child = heappop(fringe)
            for unary in self.unaries[child] if cost == best[child][0] else ():
                parent = self.ids[unary.rule.parent]
                if cost + unary.cost < best.get(parent, (inf,))[0]:
                    best[parent] = cost + unary.cost, unary
                    heappush(fringe, (cost + unary.cost, parent))
        return best

    def _summed_chains(self) -> Iterator[list[tuple[float, int]]]:
        from scipy import sparse

        from collins._core.decoding.pcfg.totals import ENDLESS, solver

        size = len(self.names)
        steps = [
            (2**-u.cost, self.ids[u.rule.parent], child)
            for child in range(size)
            for u in self.unaries[child]
        ]
        weights, parents, children = zip((0.0, 0, 0), *steps, strict=True)
        closure = solver(sparse.csc_matrix((weights, (parents, children)), (size, size)))
        for symbol, ancestors in enumerate(self.best_chains):
            sums = closure.solve(np.eye(1, size, symbol)[0])[list(ancestors)]
            if not (sums >= 0).all() or sums.max() > 1e12:
                raise CollinsError(ENDLESS)
            yield [
                (-log2(total), parent)
                for total, parent in zip(sums, ancestors, strict=True)
                if total
            ]

    def _tables(self) -> RuleTables:
        moves = [[(m.cost, m.symbol, m.node.state) for m in each] for each in self.moves]
        by_node = (self.completions(node) if node.depth > 1 else [] for node in self.nodes)
        completions = [[(cost, self.ids[rule.parent]) for cost, rule in each] for each in by_node]
        best = ([(cost, parent) for parent, (cost, _) in each.items()] for each in self.best_chains)
        chains = list(self._summed_chains() if self.is_sum else best)
        no_rules: list[list[Any]] = [[]] * len(self.names)
        return RuleTables(
            len(self.names),
            *_end_to_end(moves, MOVE),
            *_end_to_end(no_rules + completions, RISE),
            *_end_to_end(chains, RISE),
        )


def _end_to_end(lists: list[list[Any]], dtype: np.dtype) -> tuple[np.ndarray, np.ndarray]:
    return np.array(list(chain(*lists)), dtype), np.cumsum([0, *map(len, lists)])
