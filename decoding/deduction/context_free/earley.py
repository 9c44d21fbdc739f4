"""Earley's algorithm. In [A → α · β, i, j], α derives tokens i to j, and an A may start at i.

    start                                               ⊢  [S → · γ, 0, 0]
    predict   [A → α · B β, i, j]                       ⊢  [B → · γ, j, j]
    scan      [A → α · a β, i, j]   token j is a        ⊢  [A → α a · β, i, j + 1]
    attach    [A → α · B β, i, k]   [B → γ ·, k, j]     ⊢  [A → α B · β, i, j]

A rule is paid for when it is predicted. Unless the work is being shown, an item is left out if its
next symbol cannot begin with the next token.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from collins._core.decoding.deduction.context_free.parser import ContextFree, as_columns
from collins._core.decoding.deduction.knuth import Deduced, Inference, Item
from collins._core.decoding.general.derivative import Original
from collins._core.decoding.general.rules import Symbol, Token
from collins._core.decoding.general.stepback import Parse, fold

END = None  # what follows the dot in a complete rule


class Dotted:
    """Dotted rules are numbered, so that moving the dot adds 1."""

    def __init__(self, grammar: Original) -> None:
        self.original = grammar
        self.rules = [
            (rule, dot) for rule in grammar.rules for dot in range(len(rule.children) + 1)
        ]
        self.next = [(*rule.children, END)[dot] for rule, dot in self.rules]
        # By parent, and then by first child.
        self.openings: dict[Symbol, dict[Any, list[tuple[int, float]]]] = defaultdict(dict)
        for number, (rule, dot) in enumerate(self.rules):
            if not dot:
                self.openings[rule.parent].setdefault(self.next[number], []).append(
                    (number, rule.cost(()))
                )


class Earley(ContextFree):
    prepare = staticmethod(Dotted)

    def __init__(self, prepared: Dotted, tokens: Sequence[Token], is_traced: bool) -> None:
        super().__init__(prepared, tokens, is_traced)
        always = {END, *prepared.original.empty.paths, *(prepared.next if is_traced else ())}
        self._hopeful = [always | prepared.original.starters(token).keys() for token in tokens] + [
            always
        ]
        self._waiting: dict[tuple[Symbol, int], list[tuple[Item, float]]] = {
            (prepared.original.start, 0): []
        }
        self._complete: dict[tuple[Symbol, int], dict[int, tuple[Item, float]]] = defaultdict(dict)

    def axioms(self) -> Iterator[Inference]:
        return self._predict(self.grammar.original.start, 0)

    def _predict(self, symbol: Symbol, at: int) -> Iterator[Inference]:
        for first, rules in self.grammar.openings.get(symbol, {}).items():
            if first in self._hopeful[at]:
                yield from (((dotted, at, at), weight, "predict", ()) for dotted, weight in rules)

    def consequences(self, item: Item, cost: float) -> Iterator[Inference]:
        dotted, start, end = item
        following, hopeful = self.grammar.next, self._hopeful
        symbol = following[dotted]
        if symbol is END:
            key = self.grammar.rules[dotted][0].parent, start
            if end not in self._complete[key]:  # only the cheapest need be attached
                self._complete[key][end] = item, cost
                for left, other in self._waiting[key]:
                    if following[left[0] + 1] in hopeful[end]:
                        yield (left[0] + 1, left[1], end), other + cost, "attach", (left, item)
        elif isinstance(symbol, str):
            if (symbol, end) not in self._waiting:
                self._waiting[symbol, end] = []
                yield from self._predict(symbol, end)
            self._waiting[symbol, end].append((item, cost))
            for right, other in self._complete[symbol, end].values():
                if following[dotted + 1] in hopeful[right[2]]:
                    yield (dotted + 1, start, right[2]), cost + other, "attach", (item, right)
        elif symbol in self.terminals_at(end):
            yield (dotted + 1, start, end + 1), cost, "scan", (item,)

    def is_goal(self, item: Item) -> bool:
        dotted, start, end = item
        is_whole = end == len(self.tokens) and start == 0 and self.grammar.next[dotted] is END
        return is_whole and self.grammar.rules[dotted][0].parent == self.grammar.original.start

    def tree(self, chart: Deduced) -> Parse:
        def build(item: Item, parts: list[list[Any]]) -> list[Any]:
            (dotted, _, end), cost, rule, _ = chart.settled[item]
            children = [child for part in parts for child in part]
            children += [self.tokens[end - 1]] if rule == "scan" else []
            if self.grammar.next[dotted] is not END:
                return children
            return [Parse(self.grammar.rules[dotted][0].parent, None, cost, tuple(children))]

        return fold(chart.goal, lambda item: chart.settled[item][3], build)[0]

    def trace(self, chart: Deduced) -> Iterator[str]:
        """For each column, its items in the order in which they were settled."""
        columns: list[list[tuple[str, ...]]] = [[] for _ in range(len(self.tokens) + 1)]
        for (dotted, start, end), cost, name, _ in chart.settled.values():
            rule, dot = self.grammar.rules[dotted]
            children = " ".join(map(str, (*rule.children[:dot], "·", *rule.children[dot:])))
            columns[end].append(
                ("", str(start), f"{rule.parent} → {children}", f"{cost:.5g}", name)
            )
        for end, rows in enumerate(columns):
            yield f"column {end}" + (f", after {self.tokens[end - 1]}" if end else "")
            yield from as_columns(rows, "  ")
