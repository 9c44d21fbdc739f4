"""Reading head-modifier dependencies off a tree, typed as in Collins (1999).

In a phrase, the head word of each modifier depends on the head word of the head child. The type of
that dependency is the three labels "parent head modifier", so a subject is "S VP NP".
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from collins._core.treebank.heads import HeadRules, category
from collins._core.treebank.scoring.counts import SAME_LABEL
from collins._core.treebank.scoring.spans import FlatTree
from collins._core.treebank.tree import TOP, Tree

ANY_TAG = "TAG"  # stands for a word in a type, so that a wrong tag alone is no wrong dependency
CONJUNCTIONS = frozenset({"CC", "CONJP"})
CONJUNCT = "CC+"  # marks a modifier that a conjunction joins to the head
NO_HEAD = -1

# Families of types, by a test of the parent and the modifier.
GROUPS: dict[str, Callable[[str, str], bool]] = {
    "subjects": lambda parent, modifier: parent in ("S", "SINV", "SQ") and modifier == "NP",
    "PP attachment": lambda _, modifier: modifier == "PP",
    "coordination": lambda _, modifier: modifier.startswith(CONJUNCT),
}

Dependency = tuple[int, str]  # the position of the word's head, and the type
Child = tuple[str, str]  # what head rules call a node, and what types call it


def types_in_group(group: str, types: list[str]) -> list[str]:
    belongs = GROUPS[group]
    return [kind for kind in types if belongs(kind.split(" ")[0], kind.split(" ")[-1])]


class Analysis(NamedTuple):
    """What follows from a phrase's label and its children's."""

    as_child: Child
    head: int
    types: list[tuple[int, str]]  # for each modifier, its index and its type


class DependencyFinder:
    def __init__(self, rules: HeadRules) -> None:
        self._rules = rules
        self._analyse = lru_cache(maxsize=1 << 16)(self._analysis)

    def __call__(self, tree: FlatTree) -> list[Dependency]:
        """One dependency for each word. The sentence's head has the type "TOP TOP label"."""
        if not tree.words:
            return []
        # For each position, the largest node so far that starts there: its names, head and end.
        nodes = [(tag, tag if tag in CONJUNCTIONS else ANY_TAG) for tag in tree.tags]
        heads = list(range(len(nodes)))
        ends = list(range(1, len(nodes) + 1))
        found = [(NO_HEAD, "")] * len(nodes)
        for label, start, end in (*tree.spans(), (TOP, 0, len(nodes))):
            children = [start]
            while ends[children[-1]] < end:
                children.append(ends[children[-1]])
            analysis = self._analyse(label, *[nodes[child] for child in children])
            head_child = children[analysis.head]
            head, (_, head_name) = heads[head_child], nodes[head_child]
            for index, kind in analysis.types:
                found[heads[children[index]]] = (head, kind)
            nodes[start], heads[start], ends[start] = analysis.as_child, head, end
        found[head] = (NO_HEAD, f"{TOP} {TOP} {head_name}")
        return found

    def _analysis(self, label: str, *children: Child) -> Analysis:
        categories, names = zip(*children, strict=True)
        head = self._rules.head_index(label, list(categories))
        parent = SAME_LABEL.get(label, label)
        types = []
        for index, name in enumerate(names):
            if index != head:
                towards_head = names[index + 1 if index < head else index - 1]
                mark = CONJUNCT if towards_head in CONJUNCTIONS else ""
                types.append((index, f"{parent} {names[head]} {mark}{name}"))
        phrase = Tree(label, [Tree(each) for each in categories], head=head)
        return Analysis((category(phrase), parent), head, types)
