"""Knuth's algorithm: Dijkstra's, for rules that may have several premises (Nederhof, 2003).

Take the cheapest item off the agenda. No cost is negative, so nothing can make it cheaper: it is
settled. Combine it with the items that were settled before, and put what follows on the agenda.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from heapq import heappop, heappush
from math import inf
from typing import Any, NamedTuple

Item = Any  # anything hashable
Inference = tuple[Item, float, Any, tuple[Item, ...]]  # the item, its cost, the rule, its premises


class System(ABC):
    """The items and rules of one parser, for one sentence."""

    is_depth_first = False  # among equal costs

    @abstractmethod
    def axioms(self) -> Iterable[Inference]: ...

    @abstractmethod
    def consequences(self, item: Item, cost: float) -> Iterable[Inference]:
        """What follows from a newly settled item, with those before it. Each comes once."""

    def is_goal(self, item: Item) -> bool:
        return False

    def estimate(self, item: Item) -> float:
        """A lower bound on the further cost of a goal that uses the item, which makes this A*."""
        return 0.0

    def admits(self, item: Item) -> bool:
        """Whether an item that is about to be settled is within the beam."""
        return True


class Deduced(NamedTuple):
    settled: dict[Item, Inference]  # in order
    goal: Item | None
    items: int  # all that were put on the agenda
    is_cut_short: bool

    def chain(self) -> list[Inference]:
        """The steps to the goal, where each has at most one premise."""
        steps = [self.settled[self.goal]]
        while premises := steps[-1][3]:
            steps.append(self.settled[premises[0]])
        return steps[::-1]


def knuth(system: System, max_items: float = inf, stops_at_goal: bool = True) -> Deduced:
    settled: dict[Item, Inference] = {}
    costs: dict[Item, float] = {}
    agenda: list[tuple[float, int, Inference]] = []
    inferences, goal = system.axioms(), None
    age, ageing = 0, -1 if system.is_depth_first else 1
    while True:
        for inference in inferences:
            item, cost, _, _ = inference
            if cost < costs.get(item, inf):
                costs[item], age = cost, age + ageing
                heappush(agenda, (cost + system.estimate(item), age, inference))
                if len(costs) > max_items:
                    return Deduced(settled, goal, len(costs), goal is None)
        if not agenda:
            return Deduced(settled, goal, len(costs), False)
        item, cost, _, _ = inference = heappop(agenda)[2]
        inferences = ()
        if item not in settled and system.admits(item):
            settled[item] = inference
            if goal is None and system.is_goal(item):
                goal = item
                if stops_at_goal:
                    return Deduced(settled, goal, len(costs), False)
            inferences = system.consequences(item, cost)
