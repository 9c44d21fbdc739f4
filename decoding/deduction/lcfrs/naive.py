"""The naive parser (Burden and Ljunglöf, 2005). It fills in φ one child at a time.

initialise   A → f(A1 ... Ak)                     ⊢  [A → f, φ, A1 ... Ak]  for each φ
complete     [A → f, φ, Ai ... Ak]   [Ai, ρ]      ⊢  [A → f, φ(ρ), Ai+1 ... Ak]
convert      [A → f, ρ, ε]                        ⊢  [A, ρ]
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from collins._core.decoding.deduction.knuth import Inference, Item
from collins._core.decoding.deduction.lcfrs.grammar import Lcfrs
from collins._core.decoding.deduction.lcfrs.parser import Beam, GapParser, is_passive
from collins._core.decoding.deduction.lcfrs.ranges import as_ranges, instantiations, substituted
from collins._core.decoding.general.rules import Token


class Naive(GapParser):
    def __init__(self, grammar: Lcfrs, tokens: Sequence[Token], beam: Beam | None) -> None:
        super().__init__(grammar, tokens, beam)
        self._passive: dict[str, list[tuple[Item, float]]] = defaultdict(list)
        self._waiting: dict[str, list[tuple[Item, float]]] = defaultdict(list)

    def axioms(self) -> Iterator[Inference]:
        for number, rule in enumerate(self.rules):
            for instance in instantiations(rule.composition, self.tokens):
                yield (number, instance, 0), rule.cost, "initialise", ()

    def missing(self, item: Item) -> Sequence[str]:
        return self.rules[item[0]].children[item[2] :]

    def consequences(self, item: Item, cost: float) -> Iterator[Inference]:
        if is_passive(item):
            self._passive[item[0]].append((item, cost))
            for active, other in self._waiting[item[0]]:
                yield from self._complete(active, item, other + cost)
        elif missing := self.missing(item):
            self._waiting[missing[0]].append((item, cost))
            for passive, other in self._passive[missing[0]]:
                yield from self._complete(item, passive, cost + other)
        elif self.fits(ranges := as_ranges(item[1])):
            yield (self.rules[item[0]].parent, ranges), cost, "convert", (item,)

    def _complete(self, active: Item, passive: Item, cost: float) -> Iterator[Inference]:
        number, instance, child = active
        if instance := substituted(instance, child, passive[1]):
            yield (number, instance, child + 1), cost, "complete", (active, passive)
