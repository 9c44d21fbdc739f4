"""Best null paths, by Dijkstra's algorithm on the folded hypergraph.

D(i..j)[A] is the symbol A derived by tokens i to j - 1. It derives ε exactly if A derives those
tokens, so its best null path is the best parse of that span. The hypergraph has a node for each
symbol and signature, and an edge for each production. An edge with many origins is crossed one
origin at a time, which is what keeps long rules cubic:

    extend     A → α · B β at cost c,  a path of B at cost d  ⊢  A → α B · β at cost c + d
    complete   A → α · at cost c                              ⊢  a path of A at c + the weight
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from math import inf

from collins._core.decoding.general.rules import Rule, Signature, Symbol
from collins._core.decoding.general.tries import Prefix


@dataclass(slots=True, eq=False, repr=False)
class NullPath:
    """The best way for a symbol with this signature to derive ε. A terminal's has no rule."""

    symbol: Symbol
    signature: Signature
    cost: float
    rule: Rule | None = None
    children: Remainder | None = None


@dataclass(slots=True, eq=False, repr=False)
class Remainder:
    """A → α · β: what is left of the rules A → α β when each child in α has taken a null path.

    It has the two back-pointers of a derived production: the remainder that it came from, and the
    null path that was skipped to make it.
    """

    prefix: Prefix  # A and α
    start: int  # the position of A's first token
    cost: float = 0.0  # of the null paths; the rule's own weight has to wait for all the signatures
    signatures: tuple[Signature, ...] = ()  # of α, if the rules read them
    previous: Remainder | None = None
    skipped: NullPath | None = None

    def null_paths(self) -> list[NullPath]:
        """Those of α, from left to right."""
        paths, remainder = [], self
        while remainder.previous and remainder.skipped:
            paths.append(remainder.skipped)
            remainder = remainder.previous
        return paths[::-1]


NullPaths = dict[Symbol, list[NullPath]]  # one for each signature, cheapest first


class Span:
    """The best null paths and remainders of the symbols D(i..j)[·], for one i and j."""

    __slots__ = ("paths", "remainders")

    def __init__(self) -> None:
        self.paths: NullPaths = {}
        self.remainders: dict[Hashable, Remainder] = {}


class Dijkstra:
    """The search that fills one span. `nullable` has the null paths of the underived symbols."""

    def __init__(self, nullable: NullPaths | None = None) -> None:
        self.span = Span()
        self.costs: dict[Hashable, float] = {}  # of the best remainders, by prefix and signatures
        self._nullable = self.span.paths if nullable is None else nullable
        self._unfollowed: dict[Hashable, Remainder] = {}
        self._best: dict[tuple[Symbol, Signature], NullPath] = {}
        self._fringe: list[tuple[float, int, NullPath]] = []
        self._arrival = count()  # breaks ties, so that every run picks the same tree

    def extend(self, remainder: Remainder, longer: Prefix, path: NullPath) -> None:
        """Skip a remainder's next child by a null path, and keep the result if it is the best."""
        cost = remainder.cost + path.cost
        if longer.is_folded:
            signatures = (*remainder.signatures, path.signature)
            self._extend_folded(
                Remainder(longer, remainder.start, cost, signatures, remainder, path)
            )
        elif cost < self.costs.get(longer, inf):
            self.costs[longer] = cost
            self._unfollowed[longer] = Remainder(longer, remainder.start, cost, (), remainder, path)

    def _extend_folded(self, extended: Remainder) -> None:
        key = extended.prefix, extended.signatures
        if not extended.prefix.longer:
            self._complete(extended)  # at once, or we would hold every combination of signatures
        elif extended.cost < self.costs.get(key, inf):
            self.costs[key] = extended.cost
            self._unfollowed[key] = extended

    def add(self, remainder: Remainder) -> None:
        """Start from a remainder that has skipped nothing."""
        self._unfollowed[remainder.prefix] = remainder

    def offer(self, path: NullPath) -> None:
        """Put a path on the fringe, as the best so far for its symbol and signature."""
        self._best[path.symbol, path.signature] = path
        heappush(self._fringe, (path.cost, next(self._arrival), path))

    def settle(self) -> Iterator[NullPath]:
        """Yield the best paths, cheapest first. The caller extends remainders by each in turn.

        No cost is negative, so nothing made from the cheapest path on the fringe can beat it.
        """
        self._follow()
        while self._fringe:
            _, _, path = heappop(self._fringe)
            if path is self._best[path.symbol, path.signature]:  # or a better one has been settled
                self.span.paths.setdefault(path.symbol, []).append(path)
                yield path
                self._follow()

    def _follow(self) -> None:
        """Complete each new remainder, and skip the children after it that are nullable."""
        while self._unfollowed:
            key, remainder = self._unfollowed.popitem()
            if remainder.prefix.longer or not remainder.previous:
                self.span.remainders[key] = remainder
            if remainder.prefix.complete:
                self._complete(remainder)
            if self._nullable:
                for symbol, longer in remainder.prefix.longer.items():
                    for path in self._nullable.get(symbol, ()):
                        self.extend(remainder, longer, path)

    def _complete(self, children: Remainder) -> None:
        """Unfold the rules that end here for these signatures (Algorithm 6)."""
        for rule in children.prefix.complete:
            cost = children.cost + rule.cost(children.signatures)
            if cost < inf:
                signature = rule.tag(children.signatures)
                known = self._best.get((rule.parent, signature))
                if known is None or cost < known.cost:
                    self.offer(NullPath(rule.parent, signature, cost, rule, children))


def empty_span(roots: dict[str, Prefix]) -> Span:
    """The null paths and remainders of the underived grammar, which hold at every position."""
    search = Dijkstra()
    for root in roots.values():
        search.add(Remainder(root, 0))
    for path in search.settle():
        for remainder in list(search.span.remainders.values()):
            if longer := remainder.prefix.longer.get(path.symbol):
                search.extend(remainder, longer, path)
    return search.span
