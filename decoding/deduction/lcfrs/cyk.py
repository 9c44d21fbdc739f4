"""The CYK parser (Seki and others, 1991). φ is a rule's composition with ranges for its words.

    initialise   A → f(A1 ... Ak)                              ⊢  [A → f, φ]  for each φ
    complete     [A → f, φ]   [A1, ρ1]  ...  [Ak, ρk]          ⊢  [A, φ(ρ1 ... ρk)]

All the children are tried at once, in every combination.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from collins._core.decoding.deduction.knuth import Inference, Item
from collins._core.decoding.deduction.lcfrs.grammar import Lcfrs
from collins._core.decoding.deduction.lcfrs.parser import Beam, GapParser, is_passive
from collins._core.decoding.deduction.lcfrs.ranges import as_ranges, instantiations, substituted
from collins._core.decoding.general.rules import Token

Costed = tuple[Item, float]


class Cyk(GapParser):
    def __init__(self, grammar: Lcfrs, tokens: Sequence[Token], beam: Beam | None) -> None:
        super().__init__(grammar, tokens, beam)
        self._passive: dict[str, list[Costed]] = defaultdict(list)
        self._users: dict[str, list[tuple[Costed, int]]] = defaultdict(list)  # and as which child

    def axioms(self) -> Iterator[Inference]:
        for number, rule in enumerate(self.rules):
            for instance in instantiations(rule.composition, self.tokens):
                yield (number, instance), rule.cost, "initialise", ()

    def missing(self, item: Item) -> Sequence[str]:
        return self.rules[item[0]].children

    def consequences(self, item: Item, cost: float) -> Iterator[Inference]:
        if is_passive(item):
            self._passive[item[0]].append((item, cost))
            for active, child in self._users[item[0]]:
                yield from self._complete(active, {child: [(item, cost)]})
        else:
            for child, symbol in enumerate(self.missing(item)):
                self._users[symbol].append(((item, cost), child))
            yield from self._complete((item, cost), {})

    def _complete(self, active: Costed, fixed: dict[int, list[Costed]]) -> Iterator[Inference]:
        (number, start), cost = active
        rule = self.rules[number]
        choices = (
            fixed.get(child) or self._passive[name] for child, name in enumerate(rule.children)
        )
        for children in product(*choices):
            instance = start
            for child, ((_, ranges), _) in enumerate(children):
                instance = instance and substituted(instance, child, ranges)
            if instance and self.fits(ranges := as_ranges(instance)):
                total = cost + sum(other for _, other in children)
                yield (rule.parent, ranges), total, "complete", tuple(item for item, _ in children)
