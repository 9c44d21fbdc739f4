"""A pattern as conditions on a node.

`holds` says whether a condition is met. `ways` gives the bindings of each way in which it is, and
is needed only where names or variables tie one part of a pattern to another, or to count the ways.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress, count, islice
from typing import Any

from collins._core.treebank.search.indexed import OR, ROOT, ROOT_NAMES, IndexedTree
from collins._core.treebank.search.relations import Relation, itself

Bindings = dict[str, Any]  # a name's node, or "%" and a variable's text

REMEMBERED_LABELS = 1 << 16
# What `@` keeps of a label. One that starts with a mark runs to that mark's twin, as -NONE- does.
CATEGORY = re.compile(r"(?:([-=|#^~_\[])(?:.*?\1|.*))?[^-=|#^~_\[]*", re.DOTALL)


def category(label: str) -> str:
    return CATEGORY.match(label)[0]  # type: ignore[index]


class Condition:
    is_plain = True  # it neither binds nor reads a name or variable

    def holds(self, tree: IndexedTree, node: int) -> bool:
        raise NotImplementedError

    def holds_of_any(self, tree: IndexedTree, nodes: Iterable[int]) -> bool:
        for node in nodes:  # noqa: SIM110 (a generator would take twice as long)
            if self.holds(tree, node):
                return True
        return False

    def ways(
        self, tree: IndexedTree, node: int, bound: Bindings, every: bool
    ) -> Iterator[Bindings]:
        """Unless `every` is wanted, ways that differ in no binding may come as one."""
        if self.is_plain and not every:
            return iter([bound] if self.holds(tree, node) else ())
        return self._ways(tree, node, bound, every)

    def _ways(
        self, tree: IndexedTree, node: int, bound: Bindings, every: bool
    ) -> Iterator[Bindings]:
        return iter([bound] if self.holds(tree, node) else ())

    def candidates(self, tree: IndexedTree) -> Iterator[int]:
        """The nodes that might meet it, found quickly."""
        return iter(range(len(tree.labels)))

    def given(self, relation: Relation, label: str | None) -> "Condition":
        """What is left to test of a node whose one such relative has this label, or is absent."""
        return self


class Settled(Condition):
    def __init__(self, is_met: bool) -> None:
        self.is_met = is_met

    def holds(self, tree: IndexedTree, node: int) -> bool:
        return self.is_met


ALWAYS, NEVER = Settled(True), Settled(False)


class Label(Condition, dict[str, Any]):
    """As a dictionary, it remembers what `test` made of each label: a match, or the label."""

    def __init__(
        self,
        test: Callable[[str], Any],
        is_category: bool = False,
        is_negated: bool = False,
        groups: Sequence[tuple[int, str]] = (),
    ) -> None:
        self._test, self._is_category, self._is_negated = test, is_category, is_negated
        self._groups, self.is_plain = groups, not groups

    def __missing__(self, label: str) -> Any:
        if len(self) > REMEMBERED_LABELS:
            self.clear()
        names = ROOT_NAMES[1:] if label == ROOT else label.split(OR)
        tested = map(category, names) if self._is_category else names
        found = next(filter(None, map(self._test, tested)), None)
        self[label] = found = not found if self._is_negated else found
        return found

    def holds(self, tree: IndexedTree, node: int) -> bool:
        return self[tree.labels[node]]

    def holds_of_any(self, tree: IndexedTree, nodes: Iterable[int]) -> bool:
        labels = tree.labels
        for node in nodes:  # noqa: SIM110
            if self[labels[node]]:
                return True
        return False

    def _ways(
        self, tree: IndexedTree, node: int, bound: Bindings, every: bool
    ) -> Iterator[Bindings]:
        if found := self[tree.labels[node]]:
            texts = [
                (f"%{name}", found if isinstance(found, str) else found[group])
                for group, name in self._groups
            ]
            bound = dict(texts) | bound
            if all(bound[name] == text for name, text in texts):
                yield bound

    def candidates(self, tree: IndexedTree) -> Iterator[int]:
        return compress(count(), map(self.__getitem__, tree.labels))

    def given(self, relation: Relation, label: str | None) -> Condition:
        if relation is not itself or label is None:
            return self
        return ALWAYS if self[label] else NEVER


class IsRoot(Condition):
    def holds(self, tree: IndexedTree, node: int) -> bool:
        return not node


class Named(Condition):
    """`=name`: it names the node or, where the name is taken, must be that node."""

    is_plain = False

    def __init__(self, name: str, may_bind: bool) -> None:
        self._name, self._may_bind = name, may_bind

    def _ways(
        self, tree: IndexedTree, node: int, bound: Bindings, every: bool
    ) -> Iterator[Bindings]:
        if bound.get(self._name, node if self._may_bind else None) == node:
            yield bound | {self._name: node}


class Linked(Condition):
    """`~name`: it has the label of the named node; with `@`, its category."""

    is_plain = False

    def __init__(self, name: str, is_category: bool) -> None:
        self._name, self._part = name, category if is_category else str

    def _ways(
        self, tree: IndexedTree, node: int, bound: Bindings, every: bool
    ) -> Iterator[Bindings]:
        part, labels = self._part, tree.labels
        if self._name in bound and part(labels[bound[self._name]]) == part(labels[node]):
            yield bound


class Related(Condition):
    def __init__(self, relation: Relation, other: Condition) -> None:
        self._relation, self._other, self.is_plain = relation, other, other.is_plain

    def holds(self, tree: IndexedTree, node: int) -> bool:
        return self._other.holds_of_any(tree, self._relation(tree, node))

    def _ways(
        self, tree: IndexedTree, node: int, bound: Bindings, every: bool
    ) -> Iterator[Bindings]:
        for other in self._relation(tree, node):
            yield from self._other.ways(tree, other, bound, every)

    def given(self, relation: Relation, label: str | None) -> Condition:
        if self._relation is itself:
            return self._other.given(relation, label)
        if self._relation is not relation:
            return self
        rest = NEVER if label is None else self._other.given(itself, label)
        return rest if isinstance(rest, Settled) else Related(relation, rest)


class Both(Condition):
    def __init__(self, first: Condition, second: Condition) -> None:
        self._first, self._second = first, second
        self.is_plain = first.is_plain and second.is_plain

    def holds(self, tree: IndexedTree, node: int) -> bool:
        return self._first.holds(tree, node) and self._second.holds(tree, node)

    def _ways(
        self, tree: IndexedTree, node: int, bound: Bindings, every: bool
    ) -> Iterator[Bindings]:
        for so_far in self._first.ways(tree, node, bound, every):
            yield from self._second.ways(tree, node, so_far, every)

    def candidates(self, tree: IndexedTree) -> Iterator[int]:
        return self._first.candidates(tree)

    def given(self, relation: Relation, label: str | None) -> Condition:
        if (first := self._first.given(relation, label)) is NEVER:
            return NEVER
        if (second := self._second.given(relation, label)) is NEVER or first is ALWAYS:
            return second
        return first if second is ALWAYS else Both(first, second)


class Either(Condition):
    def __init__(self, choices: list[Condition]) -> None:
        self._choices, self.is_plain = choices, all(each.is_plain for each in choices)

    def holds(self, tree: IndexedTree, node: int) -> bool:
        for each in self._choices:  # noqa: SIM110
            if each.holds(tree, node):
                return True
        return False

    def given(self, relation: Relation, label: str | None) -> Condition:
        choices = (each.given(relation, label) for each in self._choices)
        rest = [each for each in choices if each is not NEVER]
        if any(each is ALWAYS for each in rest):
            return ALWAYS
        return Either(rest) if len(rest) > 1 else next(iter(rest), NEVER)

    def _ways(
        self, tree: IndexedTree, node: int, bound: Bindings, every: bool
    ) -> Iterator[Bindings]:
        for each in self._choices:
            yield from each.ways(tree, node, bound, every)


class Not(Condition):
    def __init__(self, other: Condition) -> None:
        self._other, self.is_plain = other, other.is_plain

    def holds(self, tree: IndexedTree, node: int) -> bool:
        return not self._other.holds(tree, node)

    def given(self, relation: Relation, label: str | None) -> Condition:
        rest = self._other.given(relation, label)
        return NEVER if rest is ALWAYS else ALWAYS if rest is NEVER else Not(rest)

    def _ways(
        self, tree: IndexedTree, node: int, bound: Bindings, every: bool
    ) -> Iterator[Bindings]:
        if next(self._other.ways(tree, node, bound, False), None) is None:
            yield bound


class Optional(Condition):
    """As in Tregex, one relation counts once, and a group of them in each way that it is met."""

    def __init__(self, other: Condition) -> None:
        self._other, self.is_plain = other, other.is_plain

    def holds(self, tree: IndexedTree, node: int) -> bool:
        return True

    def _ways(
        self, tree: IndexedTree, node: int, bound: Bindings, every: bool
    ) -> Iterator[Bindings]:
        ways = self._other.ways(tree, node, bound, every)
        yield next(ways, bound)
        if isinstance(self._other, Both | Either):
            yield from ways


def matches(
    pattern: Condition, tree: IndexedTree, every: bool = False
) -> Iterator[tuple[int, dict[str, int]]]:
    """Each node that matches, with its named nodes: once, or once for `every` way."""
    if pattern.is_plain and not every:
        for node in pattern.candidates(tree):
            if pattern.holds(tree, node):
                yield node, {}
        return
    for node in pattern.candidates(tree):
        for bound in islice(pattern.ways(tree, node, {}, every), None if every else 1):
            yield node, {name: bound[name] for name in bound if not name.startswith("%")}
