"""The rules of a folded grammar.

A symbol in a parse carries a signature: any hashable value, such as its head word. One folded rule
stands for all the rules that differ only in signatures. A PCFG is the case with none.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

from collins._core.base.errors import CollinsError

Token = Hashable
Signature = Hashable

SUM_TOLERANCE = 0.01  # for probabilities that were rounded in a file, as in NLTK


class Word(NamedTuple):
    """The terminal that matches one token. A terminal's signature is the token that it matched."""

    token: Token

    def __str__(self) -> str:
        return f'"{self.token}"'


class Wildcard(Enum):
    """The terminal that matches any token."""

    ANY = "*"

    def __str__(self) -> str:
        return self.value


ANY = Wildcard.ANY
Symbol = str | Word | Wildcard  # a string is a nonterminal


@dataclass(frozen=True)
class Rule:
    """parent → children.

    `weight` is the rule's cost, or a function from the children's signatures to it. Costs add up,
    the lowest total wins, and an infinite one forbids. `extract` is a function from the children's
    signatures to the parent's, which is otherwise None.
    """

    parent: str
    children: Sequence[Symbol]
    weight: float | Callable[..., float] = 0.0
    extract: Callable[..., Signature] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.parent, str):
            raise CollinsError(f"a rule's parent is a string, not {self.parent!r}")
        if isinstance(self.children, Symbol):
            raise CollinsError(f"the children of {self.parent} must be a list of symbols")
        object.__setattr__(self, "children", tuple(self.children))
        for child in self.children:
            if not isinstance(child, Symbol):
                raise CollinsError(f"a child is a string, a Word or ANY, not {child!r}")
        if not callable(self.weight):
            self.cost(())

    def __str__(self) -> str:
        return f"{self.parent} → {spell(self.children)}"

    @property
    def is_folded(self) -> bool:
        """Whether it reads its children's signatures."""
        return callable(self.weight) or self.extract is not None

    @property
    def is_lexical(self) -> bool:
        """Whether its one child is a terminal."""
        return len(self.children) == 1 and not isinstance(self.children[0], str)

    def cost(self, signatures: tuple[Signature, ...]) -> float:
        cost = self.weight(*signatures) if callable(self.weight) else self.weight
        if not cost >= 0:  # Dijkstra's algorithm would settle a path too early
            raise CollinsError(f"the cost of {self} is {cost}, but a cost must be 0 or more")
        return cost

    def tag(self, signatures: tuple[Signature, ...]) -> Signature:
        """The parent's signature. The thesis calls it a tag, and so do the public names."""
        return self.extract(*signatures) if self.extract else None


def spell(symbols: Sequence[Any]) -> str:
    """The right side of a rule."""
    return " ".join(map(str, symbols)) or "ε"
