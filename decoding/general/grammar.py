"""A folded grammar, as users hold it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, reduce
from typing import Any

from collins._core.base.errors import CollinsError
from collins._core.decoding.general.counting import count_parses
from collins._core.decoding.general.derivative import Step, derive, first_step
from collins._core.decoding.general.productions import Production, live_productions
from collins._core.decoding.general.rules import Rule, Token
from collins._core.decoding.general.stepback import Parse, step_back


class Grammar:
    """A weighted grammar, or a derivative of one. It never changes, so threads may share it."""

    def __init__(self, rules: Iterable[Rule], start: str | None = None) -> None:
        """The start symbol is the first rule's parent, unless one is given."""
        rules = list(rules)
        if not rules:
            raise CollinsError("the grammar has no rules")
        start = rules[0].parent if start is None else start
        if all(rule.parent != start for rule in rules):
            raise CollinsError(f"the start symbol {start} has no rule")
        self._rules, self._start = tuple(rules), start

    @cached_property
    def _step(self) -> Step:
        """Indexed on first use, since other engines need only the rules."""
        return first_step(self._rules, self._start)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), self.rules, self.start, self.tokens)

    def __str__(self) -> str:
        """The rules or, once derived, the productions of the derived symbols."""
        if self._step.end:
            return "\n".join(map(str, self.productions())) or "∅"
        weights = ("weight" if callable(r.weight) else f"{r.weight:.5g}" for r in self.rules)
        return "\n".join(f"{rule}  [{w}]" for rule, w in zip(self.rules, weights, strict=True))

    @property
    def rules(self) -> tuple[Rule, ...]:
        """Those of the underived grammar."""
        return self._rules

    @property
    def start(self) -> str:
        return self._start

    @property
    def tokens(self) -> tuple[Token, ...]:
        """Those that it has been derived by."""
        steps = self._step.history() if "_step" in vars(self) else ()
        return tuple(step.token for step in steps)[::-1]

    @property
    def is_dead(self) -> bool:
        """Whether no sentence begins with its tokens, even with every weight function finite."""
        if self._step.end:
            return not self._step.productions
        return self.start not in self._step.original.openings

    def derive(self, token: Token) -> Grammar:
        """The grammar of all that can follow this token."""
        return self._at(derive(self._step, token))

    def parse(self, tokens: Iterable[Token] = ()) -> Parse | None:
        """The cheapest parse of the tokens so far and then these, or None."""
        paths = self._after(tokens).null_paths()
        return step_back(paths[0]) if paths else None

    def count(self, tokens: Iterable[Token] = ()) -> int | float:
        """The number of parses of the tokens so far and then these: an integer, or infinity."""
        return count_parses(self._after(tokens))

    def productions(self) -> list[Production]:
        """The live productions of the derived symbols. The original rules hold as well."""
        return live_productions(self._step)

    def _after(self, tokens: Iterable[Token]) -> Step:
        if isinstance(tokens, str):
            raise CollinsError("give a sentence as a list of tokens, not as one string")
        return reduce(derive, tokens, self._step)

    def _at(self, step: Step) -> Grammar:
        grammar = object.__new__(type(self))
        grammar._rules, grammar._start, grammar._step = self._rules, self._start, step
        return grammar


def _rebuild(kind: type[Grammar], rules: list[Rule], start: str, tokens: list[Token]) -> Grammar:
    return reduce(Grammar.derive, tokens, kind(rules, start))
