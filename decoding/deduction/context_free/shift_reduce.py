"""Shift-reduce parsing. An item [α, j] is a stack α that derives the first j tokens.

    start                              ⊢  [ , 0]
    shift    [α, j]     token j is a   ⊢  [α a, j + 1]
    reduce   [α γ, j]   A → γ          ⊢  [α A, j]

The goal is [S, n]. Stacks share no work, so there can be exponentially many.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from collins._core.decoding.deduction.context_free.parser import (
    ContextFree,
    Variant,
    as_columns,
    without_empties,
)
from collins._core.decoding.deduction.knuth import Deduced, Inference, Item
from collins._core.decoding.general.derivative import Original
from collins._core.decoding.general.rules import Symbol, spell
from collins._core.decoding.general.stepback import Parse


class Reductions:
    def __init__(self, grammar: Original) -> None:
        self.start = grammar.start
        self.by_children: dict[tuple[Symbol, ...], list[Variant]] = defaultdict(list)
        for variant in without_empties(grammar):
            self.by_children[variant.children].append(variant)
        self.used = {symbol for children in self.by_children for symbol in children}
        self.longest = max(map(len, self.by_children), default=0)


class ShiftReduce(ContextFree):
    prepare = staticmethod(Reductions)
    is_exponential = is_depth_first = True

    def axioms(self) -> Iterator[Inference]:
        yield ((), 0), 0.0, "start", ()

    def consequences(self, item: Item, cost: float) -> Iterator[Inference]:
        stack, end = item
        for terminal in self.terminals_at(end):
            if terminal in self.grammar.used:
                yield ((*stack, terminal), end + 1), cost, "shift", (item,)
        sizes = range(1, min(len(stack), self.grammar.longest) + 1)
        for size in sizes if self.tokens or stack else [0]:
            rest = stack[: len(stack) - size]
            for variant in self.grammar.by_children.get(stack[len(rest) :], ()):
                yield ((*rest, variant.rule.parent), end), cost + variant.cost, variant, (item,)

    def is_goal(self, item: Item) -> bool:
        return item == ((self.grammar.start,), len(self.tokens))

    def tree(self, chart: Deduced) -> Parse:
        trees: list[Any] = []
        for (stack, end), _, move, _ in chart.chain()[1:]:
            top = len(stack) - 1
            trees[top:] = [self.tokens[end - 1] if move == "shift" else move.build(trees[top:])]
        return trees[0]

    def trace(self, chart: Deduced) -> Iterator[str]:
        """The moves of the best parse."""
        rows = [("move", "stack", "input", "cost")]
        for (stack, end), cost, move, _ in chart.chain() if chart.goal else ():
            name = move if isinstance(move, str) else f"reduce {move}"
            rows.append((name, spell(stack), spell(self.tokens[end:]), f"{cost:.5g}"))
        return as_columns(rows)
