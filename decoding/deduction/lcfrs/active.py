"""The active parser (Burden and Ljunglöf, 2005). A dot moves through the composition.

ψ holds the ranges so far, r is the one in hand, and Γ has the ranges of the children that are
known.

    initialise   A → f(A1 ... Ak)                       ⊢  [A → f, · f, ∅]
    word         [A → f, ψ r · a φ, Γ]                  ⊢  [A → f, ψ (r + a's range) · φ, Γ]
    new child    [A → f, ψ r · x_ij φ, Γ]   [Ai, ρ]     ⊢  [A → f, ψ (r + ρ_j) · φ, Γ[i / ρ]]
    known child  [A → f, ψ r · x_ij φ, Γ]               ⊢  [A → f, ψ (r + Γ(i)_j) · φ, Γ]
    convert      [A → f, ψ ·, Γ]                        ⊢  [A, ψ]

Only a new child needs a second premise, so the other steps are taken at once. A new child must
start where r ends, so few passive items are tried.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from collins._core.decoding.deduction.knuth import Inference, Item
from collins._core.decoding.deduction.lcfrs.grammar import Lcfrs, Variable
from collins._core.decoding.deduction.lcfrs.parser import Beam, GapParser, is_passive
from collins._core.decoding.deduction.lcfrs.ranges import Ranges
from collins._core.decoding.general.rules import Token

COMMA = None  # the step that ends a string
ANYWHERE = -1  # where a string that has not begun starts and ends
Need = tuple[str, int, int]  # a symbol, one of its strings, and where that must start


class Active(GapParser):
    """An active item is (rule, dot, ψ, r's start, r's end, Γ)."""

    def __init__(self, grammar: Lcfrs, tokens: Sequence[Token], beam: Beam | None) -> None:
        super().__init__(grammar, tokens, beam)
        self._steps: list[list[Any]] = [
            [step for part in rule.composition for step in (*part, COMMA)] for rule in self.rules
        ]
        self._passive: dict[Need, list[tuple[Item, float]]] = defaultdict(list)
        self._waiting: dict[Need, list[tuple[Item, float]]] = defaultdict(list)
        self._may_start = self._find_starts()

    def _find_starts(self) -> dict[tuple[str, int], int]:
        """For each string of each symbol, a bit for each position whose word it can begin with."""
        starts: dict[tuple[str, int], int] = defaultdict(int)
        begun_by = defaultdict(set)
        for rule in self.rules:
            for number, part in enumerate(rule.composition):
                if part and isinstance(part[0], Variable):
                    begun_by[rule.children[part[0].child], part[0].part].add((rule.parent, number))
                else:
                    starts[rule.parent, number] |= sum(1 << at for at in self._places(*part[:1]))
        changed = list(starts)
        for child in changed:  # the list grows as we go
            for parent in begun_by[child]:
                if starts[child] & ~starts[parent]:
                    starts[parent] |= starts[child]
                    changed.append(parent)
        return starts

    def _places(self, word: Any = COMMA) -> list[int]:
        """Where a word stands; with none, where an empty string may."""
        if word is COMMA:
            return [*range(len(self.tokens) + 1)]
        return [at for at, token in enumerate(self.tokens) if token == word.token]

    def axioms(self) -> Iterator[Inference]:
        for number, rule in enumerate(self.rules):
            for item in self._run(number, 0, (), ANYWHERE, ANYWHERE, (None,) * len(rule.children)):
                yield item, rule.cost, "initialise", ()

    def missing(self, item: Item) -> Sequence[str]:
        return [
            name
            for name, known in zip(self.rules[item[0]].children, item[5], strict=True)
            if not known
        ]

    def consequences(self, item: Item, cost: float) -> Iterator[Inference]:
        pairs = []
        if is_passive(item):
            for part, (start, _) in enumerate(item[1]):
                for need in ((item[0], part, start), (item[0], part, ANYWHERE)):
                    self._passive[need].append((item, cost))
                    pairs += [(active, item, other + cost) for active, other in self._waiting[need]]
        else:
            child, part, _ = self._steps[item[0]][item[1]]
            need = self.rules[item[0]].children[child], part, item[4]
            self._waiting[need].append((item, cost))
            pairs = [(item, passive, cost + other) for passive, other in self._passive[need]]
        for active, passive, total in pairs:
            number, dot, done, start, end, known = active
            if done and self.is_ordered and passive[1][0][0] <= done[-1][1]:
                continue
            child = self._steps[number][dot].child
            known = (*known[:child], passive[1], *known[child + 1 :])
            for new in self._run(number, dot, done, start, end, known):
                yield new, total, "new child", (active, passive)

    def _run(
        self, number: int, dot: int, done: Ranges, start: int, end: int, known: tuple
    ) -> list[Item]:
        """What an item becomes, by all the steps that need no new child."""
        rule, steps = self.rules[number], self._steps[number]
        for dot in range(dot, len(steps)):  # noqa: B020
            step = steps[dot]
            if isinstance(step, Variable):
                if not (ranges := known[step.child]):
                    may_go_on = (
                        end == ANYWHERE
                        or self._may_start[rule.children[step.child], step.part] >> end & 1
                    )
                    return [(number, dot, done, start, end, known)] if may_go_on else []
                first, last = ranges[step.part]
                if end != first and end != ANYWHERE:
                    return []
                start, end = first if end == ANYWHERE else start, last
            elif end == ANYWHERE:
                return [
                    item
                    for at in self._places(step)
                    for item in self._run(number, dot, done, at, at, known)
                ]
            elif step is COMMA:
                done, start, end = (*done, (start, end)), ANYWHERE, ANYWHERE
            elif end < len(self.tokens) and self.tokens[end] == step.token:
                end += 1
            else:
                return []
        return [(rule.parent, done)] if len(done) == 1 or self.fits(done) else []
