"""What the context-free systems share."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.decoding.deduction.knuth import Deduced, System
from collins._core.decoding.general.derivative import Original
from collins._core.decoding.general.rules import ANY, Rule, Symbol, Token, Word, spell
from collins._core.decoding.general.stepback import Parse, parse_by, step_back
from collins._core.decoding.general.tries import useful

MAX_NULLABLE_CHILDREN = 16  # each doubles a rule's variants


class ContextFree(System):
    is_exponential = False

    def __init__(self, prepared: Any, tokens: Sequence[Token], is_traced: bool) -> None:
        """`prepared` comes from `prepare`, once for each grammar."""
        self.grammar, self.tokens = prepared, tokens

    @staticmethod
    @abstractmethod
    def prepare(grammar: Original) -> Any: ...

    @abstractmethod
    def tree(self, chart: Deduced) -> Parse: ...

    @abstractmethod
    def trace(self, chart: Deduced) -> Iterable[str]:
        """The work, as a textbook shows it."""

    def terminals_at(self, position: int) -> tuple[Symbol, ...]:
        return (Word(self.tokens[position]), ANY) if position < len(self.tokens) else ()


class Variant(NamedTuple):
    """A rule, less the children that are taken to be empty. `empties` has None for the others."""

    rule: Rule
    children: tuple[Symbol, ...]
    cost: float
    empties: tuple[Parse | None, ...]

    def __str__(self) -> str:
        dropped = [parse.symbol for parse in self.empties if parse]
        return f"{self.rule}" + (f", with {spell(dropped)} empty" if dropped else "")

    def build(self, children: Iterable[Any]) -> Parse:
        given = iter(children)
        return parse_by(self.rule, (empty or next(given) for empty in self.empties))


def without_empties(grammar: Original) -> Iterator[Variant]:
    """Rules in which every child has a word, so that no stack of symbols can grow for ever.

    Only the start symbol keeps a variant with no children, for the empty sentence.
    """
    empty = {symbol: step_back(paths[0]) for symbol, paths in grammar.empty.paths.items()}
    for rule in useful(grammar.rules, grammar.start):
        choices = [(None, empty[child]) if child in empty else (None,) for child in rule.children]
        if sum(child in empty for child in rule.children) > MAX_NULLABLE_CHILDREN:
            raise CollinsError(f"too many children of {rule} can be empty; use cky or earley")
        for empties in product(*choices):
            kept = tuple(c for c, parse in zip(rule.children, empties, strict=True) if not parse)
            if kept or rule.parent == grammar.start:
                cost = rule.cost(()) + sum(parse.cost for parse in empties if parse)
                yield Variant(rule, kept, cost, empties)


def as_columns(rows: Sequence[Sequence[str]], separator: str = "   ") -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return (separator.join(map(str.ljust, row, widths)).rstrip() for row in rows)
