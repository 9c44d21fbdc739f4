"""The parts that a result gives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import InitVar, dataclass, field
from typing import TYPE_CHECKING, NamedTuple, Protocol

if TYPE_CHECKING:
    import nltk


class Surroundings(Protocol):
    """What a phrase asks of the parse that it came from."""

    def content_head(self, own: int) -> int: ...
    def word(self, position: int) -> str: ...
    def tree(self) -> nltk.Tree: ...
    def parent(self) -> Phrase | None: ...
    def children(self) -> list[Phrase]: ...


@dataclass(frozen=True)
class Phrase:
    """A constituent. Positions count tokens from 0, and ends are exclusive."""

    label: str
    text: str
    head_word: str
    head: int
    span: tuple[int, int]
    offsets: tuple[int, int] | None  # in characters, if the input was text
    confidence: float | None = None  # its probability, if that was asked for
    functions: tuple[str, ...] = ()  # such as ("LOC", "CLR"), likewise
    named: Mapping[str, Phrase] = field(default_factory=dict, hash=False)  # a pattern's named nodes
    _place: InitVar[Surroundings | None] = None  # no field, so in no data frame or comparison

    def __post_init__(self, _place: Surroundings | None) -> None:
        vars(self)["_place"] = _place

    @property
    def content_head(self) -> int:
        """The position of its head in Universal Dependencies: "barking" in "has been barking"."""
        return self._in_tree.content_head(self.head)

    @property
    def content_head_word(self) -> str:
        return self._in_tree.word(self.content_head) if self.text else ""

    @property
    def tree(self) -> nltk.Tree:
        return self._in_tree.tree()

    @property
    def parent(self) -> Phrase | None:
        """The smallest phrase around it. TOP is none."""
        return self._in_tree.parent()

    @property
    def children(self) -> list[Phrase]:
        """The phrases just under it. Bare words are none."""
        return self._in_tree.children()

    @property
    def _in_tree(self) -> Surroundings:
        return vars(self)["_place"]


@dataclass(frozen=True)
class Clause:
    """The words that a clause has for itself, without those of the clauses inside it."""

    text: str  # with no punctuation at the edges of its stretches
    kind: str  # "main", "coordinate", "complement", "relative" or "adverbial"
    finite: bool
    subject: str | None
    verb: str | None
    head: int  # the position of its head word in Universal Dependencies
    positions: tuple[int, ...]
    offsets: tuple[tuple[int, int], ...] | None  # of each stretch of its text
    parent: Clause | None = field(repr=False, compare=False)


class Dependency(NamedTuple):
    """A word and the word that it modifies. The sentence's own head has None for both."""

    word: str
    position: int
    head_word: str | None
    head: int | None
    relation: tuple[str, str, str]  # the labels of the parent, its head child and the modifier


class UniversalWord(NamedTuple):
    """A word in Universal Dependencies. The root has None for its head."""

    word: str
    position: int
    upos: str
    head: int | None
    relation: str
