"""The derivative of a grammar by one token.

Deriving by token j turns the production D(i..j)[A] → D(k..j)[B] C β into

    D(i..j+1)[A] → D(k..j+1)[B] C β    always
    D(i..j+1)[A] → D(j..j+1)[C] β      if D(k..j)[B] is nullable, and so on while C is

The first is the old production with j + 1 for j. So we store a production once, in the step that
makes it, and read it in each later grammar with that grammar's j. Nothing is copied, and a step
never changes, so any number of sentences can go on from it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import inf

from collins._core.decoding.general.nullpaths import Dijkstra, NullPath, Remainder, Span, empty_span
from collins._core.decoding.general.rules import ANY, Rule, Symbol, Token, Word
from collins._core.decoding.general.tries import Prefix, build_tries

# The productions D[A] → D[B] β that one step makes, by B. Each is the remainder A → α · B β, with
# the prefix α B that it will have reached if D[B] is ever nullable.
Productions = dict[Symbol, list[tuple[Remainder, Prefix]]]


class Original:
    """The underived grammar, indexed."""

    def __init__(self, rules: Sequence[Rule], start: str) -> None:
        self.rules, self.start = tuple(rules), start
        self.empty = empty_span(build_tries(self.rules))
        self.openings: dict[Symbol, list[Remainder]] = {}  # by A: A → α · β with α nullable
        self._begun_by: dict[Symbol, list[str]] = {}  # by B: each A that has such a β = B ...
        for remainder in self.empty.remainders.values():
            parent = remainder.prefix.parent
            self.openings.setdefault(parent, []).append(remainder)
            for symbol in remainder.prefix.longer:
                self._begun_by.setdefault(symbol, []).append(parent)

    def starters(self, token: Token) -> dict[Symbol, None]:
        """The symbols that can begin with a token, as an ordered set. The rest have D[·] = ∅."""
        stack: list[Symbol] = [Word(token), ANY]
        found = dict.fromkeys(stack)
        while stack:
            for parent in self._begun_by.get(stack.pop(), ()):
                if parent not in found:
                    found[parent] = None
                    stack.append(parent)
        return found


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Step:
    """What the derivative by token j - 1 adds to the grammar before it."""

    original: Original
    previous: Step | None
    token: Token
    end: int  # j
    productions: Productions  # those whose first child is some D(j-1..j)[B]
    spans: dict[int, Span]  # by i: the null paths and remainders of D(i..j)[·]

    def history(self) -> Iterator[Step]:
        """The steps that read a token, from this one back to the first."""
        step = self
        while step.previous:
            yield step
            step = step.previous

    def null_paths(self) -> list[NullPath]:
        """Those of the start symbol, cheapest first."""
        span = self.spans.get(0) if self.end else self.original.empty
        return span.paths.get(self.original.start, []) if span else []


def first_step(rules: Sequence[Rule], start: str) -> Step:
    """The grammar before any token."""
    return Step(Original(rules, start), None, None, 0, {}, {})


def derive(before: Step, token: Token) -> Step:
    productions = _new_productions(before, token)
    step = Step(before.original, before, token, before.end + 1, productions, {})
    _find_null_paths(step)
    return step


def _new_productions(before: Step, token: Token) -> Productions:
    """Algorithm 1 for every remainder, then for the rules of each symbol that this brings in.

    The remainders have already skipped every nullable prefix. A production is made only if the
    start symbol needs it and its first child can begin with the token, so none is dead at birth.
    """
    original = before.original
    starters = original.starters(token)
    productions: Productions = {}
    needed: list[Symbol] = [] if before.end else [original.start]

    @cache
    def next_children(prefix: Prefix) -> list[tuple[Symbol, Prefix]]:
        longer = prefix.longer
        fewer = longer if len(longer) < len(starters) else starters
        return [(child, longer[child]) for child in fewer if child in longer and child in starters]

    def derive_remainder(remainder: Remainder) -> None:
        for child, longer in next_children(remainder.prefix):
            if child not in productions:
                productions[child] = []
                needed.append(child)
            productions[child].append((remainder, longer))

    for span in before.spans.values():
        for remainder in span.remainders.values():
            derive_remainder(remainder)
    derived = set()
    for symbol in needed:  # which grows as we go
        if symbol not in derived:
            derived.add(symbol)
            for opening in original.openings.get(symbol, ()):
                derive_remainder(replace(opening, start=before.end))
    return productions


def _find_null_paths(step: Step) -> None:
    """Fill in the step's spans, shortest first.

    A null path of D(k..j)[B] serves the productions that begin with that symbol, and token k made
    all of those. Their parents start at k or before, so a span is whole before a longer one starts.
    """
    nullable = step.original.empty.paths
    searches: dict[int, Dijkstra] = defaultdict(lambda: Dijkstra(nullable))
    for terminal in (Word(step.token), ANY):
        if terminal in step.productions:
            searches[step.end - 1].offer(NullPath(terminal, step.token, 0.0))  # D_c(c) = ε
    for earlier in step.history():
        if not searches:
            break
        start = earlier.end - 1
        if start in searches:
            for path in searches[start].settle():
                for remainder, longer in earlier.productions.get(path.symbol, ()):
                    search = searches[remainder.start]
                    # `extend` checks too, but this is the cubic loop, and most calls can be saved.
                    if remainder.cost + path.cost < search.costs.get(longer, inf):
                        search.extend(remainder, longer, path)
            step.spans[start] = searches.pop(start).span
