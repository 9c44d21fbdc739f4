"""A light phrase-structure tree. Walks use a stack, so depth meets no recursion limit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

TOP = "TOP"
T = TypeVar("T")


@dataclass(slots=True)
class Tree:
    """A phrase over `children`, or a leaf: the tag `label` over `word`."""

    label: str
    children: list[Tree] = field(default_factory=list)
    word: str = ""
    head: int = field(default=0, compare=False)  # index of the head child, once heads are found

    def nodes(self) -> Iterator[Tree]:
        """Every node, parents first and left to right."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += node.children[::-1]

    def leaves(self) -> list[Tree]:
        return [node for node in self.nodes() if node.word]

    def tagged(self) -> list[tuple[str, str]]:
        return [(leaf.word, leaf.label) for leaf in self.leaves()]

    def bottom_up(self) -> list[Tree]:
        """Every node, children first and left to right."""
        order, stack = [], [self]
        while stack:
            node = stack.pop()
            order.append(node)
            stack += node.children
        return order[::-1]

    def fold(self, combine: Callable[[Tree, list[T]], T]) -> T:
        """Compute `combine(node, values of its children)` bottom up and left to right."""
        values: list[T] = []
        for node in self.bottom_up():
            first = len(values) - len(node.children)
            values[first:] = [combine(node, values[first:])]
        return values[0]
