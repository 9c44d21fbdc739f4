"""What the LCFRS parsers share: passive items, the heuristic, the beam and the tree.

A passive item [A, ρ] says that A derives the strings at the ranges ρ. The goal is [S, (0, n)]. Any
other item is active, and starts with the number of its rule, which is paid for at once.
"""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from collins._core.decoding.deduction.knuth import Deduced, Item, System
from collins._core.decoding.deduction.lcfrs.estimates import Costs, estimated
from collins._core.decoding.deduction.lcfrs.grammar import Lcfrs
from collins._core.decoding.deduction.lcfrs.ranges import (
    Ranges,
    are_in_order_and_apart,
    do_not_overlap,
)
from collins._core.decoding.general.rules import Token
from collins._core.decoding.general.stepback import Parse, fold


class Leaf(NamedTuple):
    """A token of a tree with gaps, and its place in the sentence, from 0."""

    position: int
    token: Token

    def __str__(self) -> str:
        return f"{self.position}={self.token}"


class Beam(NamedTuple):
    width: int  # how many passive items are settled, of those with one first word and one size
    outside: Costs  # estimates to rank them by, in place of the lower bounds


def is_passive(item: Item) -> bool:
    return isinstance(item[0], str)


def positions_in(ranges: Ranges) -> set[int]:
    return {at for start, end in ranges for at in range(start, end)}


class GapParser(System):
    def __init__(self, grammar: Lcfrs, tokens: Sequence[Token], beam: Beam | None) -> None:
        self.tokens, self._goal = tokens, (grammar.start, ((0, len(tokens)),))
        self.rules, self.inside, self.outside = estimated(grammar._rules_for(tokens), grammar.start)
        self.outside |= beam.outside if beam else {}
        self.is_ordered = grammar._is_induced
        self.fits = are_in_order_and_apart if self.is_ordered else do_not_overlap
        self._beam, self._settled = beam, Counter[tuple[int, int]]()

    @abstractmethod
    def missing(self, item: Item) -> Sequence[str]:
        """The children that an active item still lacks."""

    def estimate(self, item: Item) -> float:
        if is_passive(item):
            return self.outside[item[0]]
        return self.outside[self.rules[item[0]].parent] + sum(
            map(self.inside.__getitem__, self.missing(item))
        )

    def admits(self, item: Item) -> bool:
        if not (self._beam and is_passive(item)):
            return True
        size = sum([end - start for start, end in item[1]])
        self._settled[item[1][0][0], size] += 1
        return self._settled[item[1][0][0], size] <= self._beam.width or size in (
            1,
            len(self.tokens),
        )

    def is_goal(self, item: Item) -> bool:
        return item == self._goal

    def tree(self, chart: Deduced, root: Item) -> Parse:
        """Children stand in the order of their first words."""

        def build(item: Item, parts: list[list[tuple[Ranges, Any]]]) -> list[tuple[Ranges, Any]]:
            children = [child for part in parts for child in part]
            if not is_passive(item):
                return children
            own = positions_in(item[1]).difference(
                *(positions_in(ranges) for ranges, _ in children)
            )
            children += ((((at, at + 1),), Leaf(at, self.tokens[at])) for at in own)
            in_order = tuple(child for _, child in sorted(children, key=lambda each: min(each[0])))
            return [(item[1], Parse(item[0], None, chart.settled[item][1], in_order))]

        return fold(root, lambda item: chart.settled[item][3], build)[0][1]

    def trace(self, chart: Deduced) -> Iterator[str]:
        """The passive items, in the order in which they were settled."""
        for item, cost, _, _ in chart.settled.values():
            if is_passive(item):
                ranges = " ".join(f"{start}-{end}" for start, end in item[1])
                yield f"[{item[0]}, {ranges}]  {cost:.5g}"
