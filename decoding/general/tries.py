"""A grammar's rules as one trie for each parent.

VP → V NP and VP → V NP PP have the same derivatives until the NP ends. A node of the trie stands
for all the rules that begin alike, so that work is done once.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import inf

from collins._core.decoding.general.rules import Rule, Symbol


@dataclass(slots=True, eq=False, repr=False)
class Prefix:
    """The first `length` children of some of a parent's rules."""

    parent: str
    length: int = 0
    longer: dict[Symbol, Prefix] = field(default_factory=dict)  # by the child that comes next
    complete: list[Rule] = field(default_factory=list)  # the rules with no more children
    is_folded: bool = False  # whether any rule that begins so reads signatures

    def rules(self) -> Iterator[Rule]:
        """Every rule that begins so."""
        stack = [self]
        while stack:
            prefix = stack.pop()
            yield from prefix.complete
            stack += reversed(prefix.longer.values())


def build_tries(rules: Sequence[Rule]) -> dict[str, Prefix]:
    """The empty prefix of each parent."""
    roots: dict[str, Prefix] = {}
    for rule in productive([rule for rule in rules if rule.weight != inf]):
        if rule.parent not in roots:
            roots[rule.parent] = Prefix(rule.parent)
        prefix = roots[rule.parent]
        for child in rule.children:
            if child not in prefix.longer:
                prefix.longer[child] = Prefix(rule.parent, prefix.length + 1)
            prefix = prefix.longer[child]
            prefix.is_folded |= rule.is_folded
        prefix.complete.append(rule)
    return roots


def productive(rules: Sequence[Rule]) -> list[Rule]:
    """The rules whose children all derive some string. No parse can use the others."""
    in_doubt = [{child for child in rule.children if isinstance(child, str)} for rule in rules]
    users = defaultdict(list)
    for rule, children in zip(rules, in_doubt, strict=True):
        for child in children:
            users[child].append((rule, children))
    proven = [rule.parent for rule, children in zip(rules, in_doubt, strict=True) if not children]
    while proven:
        symbol = proven.pop()
        for rule, children in users.pop(symbol, ()):
            children.remove(symbol)
            if not children:
                proven.append(rule.parent)
    return [rule for rule, children in zip(rules, in_doubt, strict=True) if not children]


def useful(rules: Sequence[Rule], start: str) -> list[Rule]:
    """The rules that some tree has."""
    rules = productive([rule for rule in rules if rule.weight != inf])
    children: dict[Symbol, set[Symbol]] = defaultdict(set)
    for rule in rules:
        children[rule.parent].update(rule.children)
    waiting: list[Symbol] = [start]
    while waiting:
        waiting += children.pop(waiting.pop(), ())
    return [rule for rule in rules if rule.parent not in children]
