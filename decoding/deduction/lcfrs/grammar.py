"""An LCFRS. A symbol derives a tuple of strings, which a rule composes from its children's."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from collins._core.decoding.general.rules import Token, Word


class Variable(NamedTuple):
    """One of the strings of one of a rule's children."""

    child: int
    part: int
    name: str

    def __str__(self) -> str:
        return self.name


Composition = tuple[tuple[Variable | Word, ...], ...]  # with each variable exactly once


class GapRule(NamedTuple):
    parent: str
    composition: Composition
    children: tuple[str, ...]
    cost: float

    def words(self) -> list[Token]:
        return [each.token for part in self.composition for each in part if isinstance(each, Word)]

    @property
    def is_lexical(self) -> bool:
        return not self.children and [*map(len, self.composition)] == [1]


class Lcfrs:
    """A weighted LCFRS, from `load` or `induce`. It never changes, so threads may share it."""

    def __init__(
        self,
        rules: Iterable[GapRule],
        start: str,
        is_induced: bool = False,
        loose: Sequence[str] = (),
    ) -> None:
        """If induced, a symbol's strings are in order and apart. `loose` tags hang from TOP."""
        self.rules, self.start = tuple(rules), start
        self._is_induced, self._loose = is_induced, tuple(loose)
        self._by_word: dict[Token, list[GapRule]] = defaultdict(list)
        self._wordless = [rule for rule in self.rules if not rule.words()]
        for rule in self.rules:
            if words := rule.words():
                self._by_word[words[0]].append(rule)

    def _rules_for(self, tokens: Sequence[Token]) -> list[GapRule]:
        """Those that have no word but these."""
        present = dict.fromkeys(tokens)
        worded = (rule for token in present for rule in self._by_word.get(token, ()))
        return self._wordless + [rule for rule in worded if all(w in present for w in rule.words())]
