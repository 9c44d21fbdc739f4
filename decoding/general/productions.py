"""A derived grammar written out, in the thesis's notation.

Parsing never needs this list: a dead production just waits for a null path that never comes.
"""

from collections.abc import Iterator
from typing import NamedTuple

from collins._core.decoding.general.derivative import Step
from collins._core.decoding.general.nullpaths import NullPath
from collins._core.decoding.general.rules import ANY, Rule, Signature, Symbol, Token, Word, spell


class Derived(NamedTuple):
    """A nonterminal derived by the last few tokens."""

    symbol: str
    tokens: tuple[Token, ...]

    def __str__(self) -> str:
        return f"D_{{{','.join(map(str, self.tokens))}}}[{self.symbol}]"


class Production(NamedTuple):
    """A production of a derived grammar."""

    parent: Derived
    children: tuple[Derived | Symbol, ...]
    rule: Rule  # the one that it was derived from
    skipped: tuple[tuple[Symbol, Signature], ...]  # the rule's children that took null paths
    cost: float  # of those paths, plus the rule's weight if that is a number

    def __str__(self) -> str:
        cost = f"{self.cost:.5g}" + " + weight" * callable(self.rule.weight)
        skipped = [
            symbol if signature is None or not isinstance(symbol, str) else f"{symbol}⟨{signature}⟩"
            for symbol, signature in self.skipped
        ]
        note = f"  after {spell(skipped)}" if skipped else ""
        return f"{self.parent} → {spell(self.children)}  [{cost}]{note}"


def live_productions(last: Step) -> list[Production]:
    """The productions of the derived symbols that still derive something, start symbol first.

    Algorithm 2 removes productions until each symbol that is left has one. We grow the living ones
    from the last token instead, which also drops a symbol that has only itself to expand to.
    """
    steps = list(last.history())[::-1]
    tokens = tuple(step.token for step in steps)
    living: list[tuple[Symbol, int]] = [(Word(last.token), last.end - 1), (ANY, last.end - 1)]
    seen, found = set(living), []
    for symbol, start in living if steps else ():  # the list grows as we go
        for production in _beginning_with(symbol, steps[start], tokens):
            found.append(production)
            parent = production.parent.symbol, last.end - len(production.parent.tokens)
            if parent not in seen:
                seen.add(parent)
                living.append(parent)
    rank = {rule.parent: place for place, rule in reversed(list(enumerate(last.original.rules)))}
    rank[last.original.start] = -1
    return sorted(found, key=lambda each: (-len(each.parent.tokens), rank[each.parent.symbol]))


def _beginning_with(symbol: Symbol, step: Step, tokens: tuple[Token, ...]) -> Iterator[Production]:
    """The productions that a step made for this first child, as they read after all the tokens."""
    first = (Derived(symbol, tokens[step.end - 1 :]),) if isinstance(symbol, str) else ()
    for remainder, longer in step.productions.get(symbol, ()):
        parent = Derived(longer.parent, tokens[remainder.start :])
        skipped = tuple(map(_label, remainder.null_paths()))
        for rule in longer.rules():
            cost = remainder.cost + (0.0 if callable(rule.weight) else rule.weight)
            yield Production(parent, (*first, *rule.children[longer.length :]), rule, skipped, cost)


def _label(path: NullPath) -> tuple[Symbol, Signature]:
    return path.symbol, path.signature
