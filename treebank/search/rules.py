"""A table of patterns, of which the first that matches a node gives its answer."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Generic, TypeVar

from collins._core.treebank.search.indexed import IndexedTree
from collins._core.treebank.search.matching import ALWAYS, NEVER, Condition
from collins._core.treebank.search.relations import itself, parent, previous_sister

Answer = TypeVar("Answer")

NEIGHBOURS = itself, parent, previous_sister
REMEMBERED = 1 << 14


class Rules(Generic[Answer]):
    """The labels of a node and its neighbours rule out most patterns, which is worked out once."""

    def __init__(self, rules: Sequence[tuple[Answer, Condition]]) -> None:
        self._rules, self._left_for = rules, lru_cache(REMEMBERED)(self._left)

    def answer(self, tree: IndexedTree, node: int) -> Answer:
        """For any node but the root. The last pattern must match whatever no other does."""
        labels, above = tree.labels, tree.parents[node]
        before = labels[previous_sister(tree, node)[0]] if above + 1 < node else None
        for answer, condition in self._left_for(labels[node], labels[above], before):
            if condition is ALWAYS or condition.holds(tree, node):
                return answer
        raise LookupError(f"no rule matches {labels[node]}")

    def _left(self, *labels: str | None) -> Sequence[tuple[Answer, Condition]]:
        if not labels:
            return self._rules
        relation, rules = NEIGHBOURS[len(labels) - 1], []
        for answer, condition in self._left_for(*labels[:-1]):
            if (rest := condition.given(relation, labels[-1])) is not NEVER:
                rules.append((answer, rest))
            if rest is ALWAYS:
                break
        return rules
