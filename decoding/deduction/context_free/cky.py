"""CKY. An item [A, i, j] says that A derives the tokens from i to j.

    word                                        ⊢  [token i, i, i + 1]
    empty    A → ε                              ⊢  [A, i, i]
    unary    A → B      [B, i, j]               ⊢  [A, i, j]
    binary   A → B C    [B, i, k]   [C, k, j]   ⊢  [A, i, j]

A longer rule A → B C D becomes A → ⟨B C⟩ D and ⟨B C⟩ → B C.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from collins._core.decoding.deduction.context_free.parser import ContextFree, as_columns
from collins._core.decoding.deduction.knuth import Deduced, Inference, Item
from collins._core.decoding.general.derivative import Original
from collins._core.decoding.general.rules import Token, spell
from collins._core.decoding.general.stepback import Parse, fold


@dataclass(eq=False)
class Partial:
    """The first children of a long rule."""

    children: tuple[Any, ...]

    def __str__(self) -> str:
        return f"⟨{spell(self.children)}⟩"


class Binarised:
    def __init__(self, grammar: Original) -> None:
        self.start = grammar.start
        self.parents: dict[tuple[Any, ...], list[tuple[Any, float]]] = defaultdict(
            list
        )  # by children
        partials: dict[tuple[Any, ...], Partial] = {}
        for rule in grammar.rules:
            children: tuple[Any, ...] = tuple(rule.children)
            while len(children) > 2:
                if (pair := children[:2]) not in partials:
                    partials[pair] = Partial(
                        tuple(rule.children[: len(rule.children) - len(children) + 2])
                    )
                    self.parents[pair].append((partials[pair], 0.0))
                children = partials[pair], *children[2:]
            self.parents[children].append((rule.parent, rule.cost(())))


class Cky(ContextFree):
    prepare = staticmethod(Binarised)

    def __init__(self, prepared: Binarised, tokens: Sequence[Token], is_traced: bool) -> None:
        super().__init__(prepared, tokens, is_traced)
        self._starting: list[list[tuple[Item, float]]] = [[] for _ in range(len(tokens) + 1)]
        self._ending: list[list[tuple[Item, float]]] = [[] for _ in range(len(tokens) + 1)]

    def axioms(self) -> Iterator[Inference]:
        for at in range(len(self.tokens) + 1):
            for terminal in self.terminals_at(at):
                yield (terminal, at, at + 1), 0.0, "word", ()
            for parent, weight in self.grammar.parents.get((), ()):
                yield (parent, at, at), weight, "empty", ()

    def consequences(self, item: Item, cost: float) -> Iterator[Inference]:
        (symbol, start, end), parents = item, self.grammar.parents
        self._starting[start].append((item, cost))
        self._ending[end].append((item, cost))
        for parent, weight in parents.get((symbol,), ()):
            yield (parent, start, end), cost + weight, "unary", (item,)
        for right, other in self._starting[end]:
            for parent, weight in parents.get((symbol, right[0]), ()):
                yield (parent, start, right[2]), cost + other + weight, "binary", (item, right)
        for left, other in self._ending[start]:
            for parent, weight in parents.get((left[0], symbol), ()):
                yield (parent, left[1], end), other + cost + weight, "binary", (left, item)

    def is_goal(self, item: Item) -> bool:
        return item == (self.grammar.start, 0, len(self.tokens))

    def tree(self, chart: Deduced) -> Parse:
        def build(item: Item, parts: list[list[Any]]) -> list[Any]:
            (symbol, start, _), cost, rule, _ = chart.settled[item]
            children = (
                [self.tokens[start]] if rule == "word" else [c for part in parts for c in part]
            )
            return (
                [Parse(symbol, None, cost, tuple(children))]
                if isinstance(symbol, str)
                else children
            )

        return fold(chart.goal, lambda item: chart.settled[item][3], build)[0]

    def trace(self, chart: Deduced) -> Iterator[str]:
        """A row for each start and a column for each end. A cell has symbols and their costs."""
        cells = defaultdict(list)
        for (symbol, start, end), cost, rule, _ in chart.settled.values():
            if rule != "word":
                cells[start, end].append(f"{symbol} {cost:.5g}")
        ends, rows = range(1, len(self.tokens) + 1), []
        for start in range(len(self.tokens)):
            row = [str(start)], *(cells[start, end] for end in ends)
            rows += [*zip_longest(*row, fillvalue="")]
        heading = ["", *(f"{end} {self.tokens[end - 1]}" for end in ends)]
        lines = list(as_columns([heading, *rows], " │ "))
        for line in lines:
            yield from ["─" * max(map(len, lines))] * line[:1].isdigit() + [line]
