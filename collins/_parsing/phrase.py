"""The parts that a result gives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import InitVar, dataclass, field
from typing import NamedTuple

HeadFinder = Callable[[], tuple[int, str]]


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
    _find_head: InitVar[HeadFinder | None] = None  # no field, so it is in no data frame

    def __post_init__(self, _find_head: HeadFinder | None) -> None:
        vars(self)["_find_head"] = _find_head

    @property
    def content_head(self) -> int:
        """The position of its head in Universal Dependencies: "barking" in "has been barking"."""
        return find()[0] if (find := vars(self)["_find_head"]) else self.head

    @property
    def content_head_word(self) -> str:
        return find()[1] if (find := vars(self)["_find_head"]) else self.head_word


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
