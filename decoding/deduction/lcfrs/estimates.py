"""Lower bounds on costs, whatever the words' places (Angelov and Ljunglöf, 2014).

Both are deductions too, whose items are symbols:

    inside    A → B ... C at w,  B, ..., C at their costs      ⊢  A at w + all those
    outside   A → ... B ... at w,  A at c                      ⊢  B at c + w + its siblings' insides
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import log2

from collins._core.decoding.deduction.knuth import Inference, Item, System, knuth
from collins._core.decoding.deduction.lcfrs.grammar import GapRule

Costs = dict[str, float]
DEPTH = 30  # that few trees reach


class _Inside(System):
    def __init__(self, rules: list[GapRule]) -> None:
        self._rules, self._users, self.costs = rules, defaultdict(list), Costs()
        for rule in rules:
            for child in set(rule.children):
                self._users[child].append(rule)

    def axioms(self) -> Iterator[Inference]:
        return ((rule.parent, rule.cost, rule, ()) for rule in self._rules if not rule.children)

    def consequences(self, item: Item, cost: float) -> Iterator[Inference]:
        self.costs[item] = cost
        for rule in self._users[item]:
            if all(map(self.costs.__contains__, rule.children)):
                yield (
                    rule.parent,
                    rule.cost + sum(map(self.costs.__getitem__, rule.children)),
                    rule,
                    (),
                )


class _Outside(System):
    def __init__(self, rules: list[GapRule], start: str, inside: Costs) -> None:
        self._start = start
        self._inside = inside
        self._rules = defaultdict(list)
        self.costs = Costs()
        for rule in rules:
            self._rules[rule.parent].append(rule)

    def axioms(self) -> Iterator[Inference]:
        yield self._start, 0.0, None, ()

    def consequences(self, item: Item, cost: float) -> Iterator[Inference]:
        self.costs[item] = cost
        for rule in self._rules[item]:
            whole = cost + rule.cost + sum(map(self._inside.__getitem__, rule.children))
            yield from ((child, whole - self._inside[child], rule, ()) for child in rule.children)


def estimated(rules: list[GapRule], start: str) -> tuple[list[GapRule], Costs, Costs]:
    """The rules that some tree has, and their symbols' least inside and outside costs."""
    knuth(inside := _Inside(rules))
    rules = [rule for rule in rules if all(map(inside.costs.__contains__, rule.children))]
    knuth(outside := _Outside(rules, start, inside.costs))
    return [rule for rule in rules if rule.parent in outside.costs], inside.costs, outside.costs


def summed_outsides(rules: Sequence[GapRule], start: str) -> Costs:
    """The outside cost of all contexts together: -log2 of how often a tree has each symbol.

    It is no lower bound, but tells far better which items a beam should keep.
    """
    steps = [(rule.parent, child, 2**-rule.cost) for rule in rules for child in rule.children]
    times: Costs = {}
    for _ in range(DEPTH):
        deeper = defaultdict(float, {start: 1.0})
        for parent, child, probability in steps:
            deeper[child] += times.get(parent, 0.0) * probability
        times = deeper
    return {symbol: -log2(count) for symbol, count in times.items() if count}
