"""Top-down parsing. An item [β, j] says that S derives the first j tokens, and then β.

    start                                 ⊢  [S, 0]
    expand   [A β, j]   A → γ             ⊢  [γ β, j]
    match    [a β, j]   token j is a      ⊢  [β, j + 1]

The goal is [ , n]. Every symbol has a word under it, so β is never longer than the rest of the
sentence, and that ends left recursion. There can still be exponentially many items.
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


class Expansions:
    def __init__(self, grammar: Original) -> None:
        self.start = grammar.start
        self.by_parent: dict[Symbol, list[Variant]] = defaultdict(list)
        for variant in without_empties(grammar):
            self.by_parent[variant.rule.parent].append(variant)


class TopDown(ContextFree):
    prepare = staticmethod(Expansions)
    is_exponential = is_depth_first = True

    def axioms(self) -> Iterator[Inference]:
        yield ((self.grammar.start,), 0), 0.0, "start", ()

    def consequences(self, item: Item, cost: float) -> Iterator[Inference]:
        (symbols, end), terminals = item, self.terminals_at(item[1])
        if symbols and symbols[0] in terminals:
            yield (symbols[1:], end + 1), cost, "match", (item,)
        for variant in self.grammar.by_parent.get(symbols[0], ()) if symbols else ():
            longer = variant.children + symbols[1:]
            may_match = not longer or isinstance(longer[0], str) or longer[0] in terminals
            if may_match and len(longer) <= len(self.tokens) - end:
                yield (longer, end), cost + variant.cost, variant, (item,)

    def is_goal(self, item: Item) -> bool:
        return item == ((), len(self.tokens))

    def tree(self, chart: Deduced) -> Parse:
        trees: list[Any] = []  # read backwards, a leftmost derivation builds the last child first
        for (_, end), _, move, _ in chart.chain()[:0:-1]:
            trees.append(
                self.tokens[end - 1]
                if move == "match"
                else move.build([trees.pop() for _ in move.children])
            )
        return trees[0]

    def trace(self, chart: Deduced) -> Iterator[str]:
        """The leftmost derivation of the best parse."""
        rows = [("", self.grammar.start, "", "")]
        for (symbols, end), cost, move, _ in chart.chain() if chart.goal else ():
            if isinstance(move, Variant):
                rows.append(("⇒", spell([*self.tokens[:end], *symbols]), str(move), f"{cost:.5g}"))
        return as_columns(rows)
