"""A word in a dependency tree that is being built."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache


@cache
def kind_of(relation: str) -> str:
    return relation.partition(":")[0]


@dataclass(eq=False, slots=True)
class Word:
    position: int
    text: str  # in lower case
    tag: str
    upos: str
    head: Word | None = None
    relation: str = "root"
    phrase: str = ""  # the label of the largest node that it heads
    acts_as: str = ""  # the UPOS of the fixed expression that it heads: UD's ExtPos
    dependents: list[Word] = field(default_factory=list, repr=False)

    @property
    def kind(self) -> str:
        """Its relation without the subtype."""
        return kind_of(self.relation)

    def attach(self, head: Word | None, relation: str) -> None:
        if self.head:
            self.head.dependents.remove(self)
        if head:
            head.dependents.append(self)
        self.head, self.relation = head, relation

    def having(self, *kinds: str) -> list[Word]:
        return [each for each in self.dependents if kind_of(each.relation) in kinds]

    def replace(self, old_head: Word, relation: str) -> None:
        """Take the place of the word that heads this one, and all its other dependents."""
        self.attach(old_head.head, old_head.relation)
        self.phrase = old_head.phrase
        for each in [*old_head.dependents]:
            each.attach(self, each.relation)
        old_head.attach(self, relation)
