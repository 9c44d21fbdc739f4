"""The classic algorithms by name, and what one did with a sentence."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.decoding.deduction.context_free.cky import Cky
from collins._core.decoding.deduction.context_free.earley import Earley
from collins._core.decoding.deduction.context_free.parser import ContextFree
from collins._core.decoding.deduction.context_free.shift_reduce import ShiftReduce
from collins._core.decoding.deduction.context_free.top_down import TopDown
from collins._core.decoding.deduction.knuth import knuth
from collins._core.decoding.general.grammar import Grammar
from collins._core.decoding.general.rules import Token
from collins._core.decoding.general.stepback import Parse

SYSTEMS: dict[str, type[ContextFree]] = {
    "cky": Cky,
    "earley": Earley,
    "shift-reduce": ShiftReduce,
    "top-down": TopDown,
}
MAX_ITEMS = 500_000  # by default, where their number can grow without reasonable bound


class Deduction(NamedTuple):
    """What an algorithm did with one sentence."""

    parse: Parse | None
    items: int  # how many it put on its agenda
    trace: str  # empty unless it was asked for
    gave_up: str | None  # why it stopped short, if it did


def check_limit(name: str, value: int | None) -> None:
    if value is not None and not value >= 1:
        raise CollinsError(f"{name} must be 1 or more, not {value}")


class Deducer:
    """One context-free system, ready for one grammar."""

    def __init__(self, grammar: Grammar, algorithm: str, max_items: int | None) -> None:
        algorithm = "cky" if algorithm == "cyk" else algorithm
        if algorithm not in SYSTEMS:
            raise CollinsError(
                f"a context-free grammar's algorithms are {', '.join(SYSTEMS)}; not {algorithm}"
            )
        if folded := next((rule for rule in grammar.rules if rule.is_folded), None):
            raise CollinsError(f"{algorithm} needs rules with no functions, unlike {folded}")
        check_limit("the number of items", max_items)
        self._name, self._kind = algorithm, SYSTEMS[algorithm]
        self._prepared = self._kind.prepare(grammar._step.original)
        self._max_items = max_items or (MAX_ITEMS if self._kind.is_exponential else inf)

    def deduce(self, tokens: Sequence[Token], trace: bool) -> Deduction:
        system = self._kind(self._prepared, tokens, trace)
        chart = knuth(system, self._max_items, stops_at_goal=system.is_exponential or not trace)
        gave_up = f"{self._name} stopped at its limit of {self._max_items:,} items (--max-items)"
        if system.is_exponential:
            gave_up += ": its stacks grow exponentially in number, while cky and earley share work"
        return Deduction(
            system.tree(chart) if chart.goal else None,
            chart.items,
            "\n".join(system.trace(chart)) if trace else "",
            gave_up if chart.is_cut_short else None,
        )
