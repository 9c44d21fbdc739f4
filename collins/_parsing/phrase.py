"""The parts that a result gives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

ASKED_FOR = ("confidence", "functions", "named")


class _PhraseFields(NamedTuple):
    label: str
    text: str
    head_word: str
    head: int
    span: tuple[int, int]
    offsets: tuple[int, int] | None  # in characters, if the input was text


class Phrase(_PhraseFields):
    """A constituent. Positions count tokens from 0, and ends are exclusive.

    As a tuple it has six fields, and programs may unpack it. So the rest are attributes alone.
    """

    confidence: float | None = None  # its probability, if that was asked for
    functions: tuple[str, ...] = ()  # such as ("LOC", "CLR"), likewise
    named: Mapping[str, Phrase] = MappingProxyType({})  # a pattern's named nodes
    _find_content_head: Callable[[], tuple[int, str]] | None = None

    @property
    def content_head(self) -> int:
        """The position of its head in Universal Dependencies: "barking" in "has been barking"."""
        return self._find_content_head()[0] if self._find_content_head else self.head

    @property
    def content_head_word(self) -> str:
        return self._find_content_head()[1] if self._find_content_head else self.head_word

    def _asdict(self) -> dict[str, Any]:
        asked = {name: vars(self)[name] for name in ASKED_FOR if name in vars(self)}
        return super()._asdict() | asked

    def _replace(self, **changes: Any) -> Phrase:
        asked = {name: changes.pop(name) for name in ASKED_FOR if name in changes}
        other = Phrase(*_PhraseFields(*self)._replace(**changes))
        vars(other).update(vars(self), **asked)
        return other

    def __repr__(self) -> str:
        return f"Phrase({', '.join(f'{name}={each!r}' for name, each in self._asdict().items())})"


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
