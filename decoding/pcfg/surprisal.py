"""Prefix probabilities (Jelinek and Lafferty, 1991; Stolcke, 1995), from the columns of sums.

With z the symbols' total weights, and rest[t, A] the weight of all ways to end an A from node t:

    wanted[k, B]    = Σ t from i that waits for B at k   weight · Σ A predicted[i, A] · rest[t, A]
    predicted[k]    = wanted[k] · (1 + L + L² + ...),  where L[A, B] weighs B as A's first child
    P(prefix, word) = Σ B   predicted[k, B] · P(B → word)
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf, log2, prod

import numpy as np
from scipy import sparse

from collins._core.base.errors import CollinsError
from collins._core.decoding.general.rules import ANY, SUM_TOLERANCE, Rule, Token, Word
from collins._core.decoding.general.tries import useful
from collins._core.decoding.pcfg.column import Column
from collins._core.decoding.pcfg.engine import EVERY_TOKEN, Engine
from collins._core.decoding.pcfg.totals import solver, totals


def check_sums(rules: Sequence[Rule], start: str) -> None:
    sums: dict[str, float] = defaultdict(float)
    for rule in useful(rules, start):
        if ANY in rule.children:
            raise CollinsError("a grammar with ANY is no distribution over sentences")
        sums[rule.parent] += 2 ** -rule.cost(())
    for parent, total in sums.items():
        if abs(total - 1) > SUM_TOLERANCE:
            cause = f"the rules of {parent} that can end in words sum to {total:.6g}"
            raise CollinsError(f"the grammar is no distribution: {cause}; see --normalize")


class Prefixes:
    """For a grammar that has passed `check_sums`."""

    def __init__(self, engine: Engine) -> None:
        self._engine, layout = engine, engine.layout
        found = self._checked_totals()
        self._rest, self._total = self._rest_matrix(found), found[layout.names[0]]
        states = [move.node.state for move in layout.openings]
        opening = (
            [2**-move.cost for move in layout.openings],
            ([move.symbol for move in layout.openings], states),
        )
        self._left_corners = solver(sparse.csr_matrix(opening, self._rest.shape[::-1]) @ self._rest)

    def _checked_totals(self) -> dict[object, float]:
        layout = self._engine.layout
        found = totals(layout.rules)
        if abs((total := found.get(layout.names[0], 0.0)) - 1) > SUM_TOLERANCE:
            cause = f"its finite trees have a total probability of {total:.6g}"
            raise CollinsError(f"the grammar is no distribution: {cause}")
        return dict(found.items())

    def _rest_matrix(self, found: dict[object, float]) -> sparse.csr_matrix:
        layout, entries = self._engine.layout, [(0.0, 0, 0)]
        for rule in layout.root.rules_below():
            node, factors = layout.root, [found.get(child, 1.0) for child in rule.children]
            for child in rule.children:
                node = node.longer[layout.ids[child]]
                entries.append(
                    (
                        2 ** -rule.cost(()) * prod(factors[node.depth :]),
                        node.state,
                        layout.ids[rule.parent],
                    )
                )
        weights, states, parents = zip(*entries, strict=True)
        return sparse.csr_matrix(
            (weights, (states, parents)), (len(layout.moves), len(layout.names))
        )

    def surprisals(self, tokens: Sequence[Token]) -> list[float]:
        """In bits, for each token and then the end. They add up to the sentence's inside weight."""
        columns = self._engine.cache.steps(tokens)
        costs = [-log2(self._total)]  # which rounded probabilities leave a little off 0
        for token, (predicted, scale) in zip(tokens, self._predictions(columns[1:]), strict=True):
            readings, _ = self._engine.readings(token)
            total = predicted[readings["symbol"]] @ np.exp2(-readings["cost"])
            costs.append(scale - log2(total) if total > 0 else inf)
        costs.append(self._engine.weight(columns))
        return [
            max(after - before, 0.0) if before < inf else inf for before, after in pairwise(costs)
        ]

    def next_tokens(self, tokens: Sequence[Token]) -> dict[Token, float]:
        """The probability of each token that may come next, and under None that of the end."""
        engine, layout = self._engine, self._engine.layout
        columns = engine.cache.steps(tokens)
        *_, (predicted, scale) = self._predictions(
            [*columns[1:], engine.derive(columns[-1], EVERY_TOKEN)]
        )
        end = engine.weight(columns)
        if (least := min(scale, end)) == inf:
            return {}
        shares = dict(zip(layout.names, (predicted * 2 ** (least - scale)).tolist(), strict=True))
        weights: dict[Token, float] = {None: 2 ** (least - end)}
        for word in dict.fromkeys([*layout.lexicon, *layout.names]):
            if isinstance(word, Word):
                by_rules = (
                    shares[r.parent] * 2 ** -r.cost(()) for r in layout.lexicon.get(word, ())
                )
                weights[word.token] = shares.get(word, 0.0) + sum(by_rules)
        total = sum(weights.values())
        return {token: weight / total for token, weight in weights.items() if weight > 0}

    def _predictions(self, columns: list[Column]) -> Iterator[tuple[np.ndarray, float]]:
        """Before each column's token, what is predicted: weights, and the bits to add to them."""
        states, symbols = self._rest.shape
        outsides, scales = np.zeros((len(columns), states)), np.zeros(len(columns))
        for position, column in enumerate(columns):
            wanted, waiting = np.eye(1, symbols)[0], column.waiting
            if position:
                outside = outsides[waiting["start"], waiting["state"]]
                live = np.flatnonzero(outside > 0)
                costs = (
                    waiting["cost"][live] + scales[waiting["start"][live]] - np.log2(outside[live])
                )
                owners = np.repeat(np.arange(symbols), np.diff(column.waiting_starts))[live]
                scales[position] = costs.min(initial=inf)
                wanted = np.bincount(owners, np.exp2(scales[position] - costs), symbols) * 1.0
            predicted = self._left_corners.solve(wanted)
            outsides[position] = self._rest @ predicted
            yield predicted, float(scales[position])
