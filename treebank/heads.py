"""Finding each phrase's head child from a table of rules.

A rule only ranks labels, so whether a child may stand beside the head depends on those two
children alone. The decoder relies on that to give each tree exactly one derivation.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike, source_name
from collins._core.base.text import read_lines
from collins._core.treebank.tree import TOP, Tree

POSSESSIVE_NP = "NP(poss)"  # the brackets keep it apart from any label of a treebank
UNLISTED, WILDCARD = 1 << 30, "*"


class Claim(NamedTuple):
    """A label's claim to be the head: the lowest rank wins, and ties go to one side."""

    rank: int
    from_left: bool

    def beats(self, rival: Claim, rival_is_left: bool) -> bool:
        wins_tie = self.from_left != rival_is_left
        return self.rank < rival.rank + wins_tie


class HeadRules:
    """A table of head rules, in the format that `head_rules.txt` describes."""

    def __init__(self, lines: Iterable[str], source: str = "<head rules>") -> None:
        self.lines: list[str] = []
        self._ranked: dict[str, list[tuple[str, Claim]]] = {}  # by parent; the last is its default
        self._claims: dict[tuple[str, str], Claim] = {}  # those that were asked for
        for number, line in enumerate(lines, 1):
            fields = line.split()
            if not fields or fields[0].startswith("#"):
                continue
            if len(fields) < 2 or fields[1] not in ("left", "right"):
                raise CollinsError("expected 'PARENT left|right LABEL...'", source, number)
            self._add(fields[0], fields[1] == "left", fields[2:])
            self.lines.append(" ".join(fields))

    @staticmethod
    def read(path: PathLike) -> HeadRules:
        rules = HeadRules(read_lines(path), source_name(path))
        if not rules.lines:
            log.warning("%s: holds no rules, so each phrase's head is its first child", path)
        return rules

    def _add(self, parent: str, from_left: bool, groups: list[str]) -> None:
        ranked = self._ranked.get(parent, [])[:-1]
        for group in groups:
            claim = Claim(len(ranked), from_left)
            ranked += [(label, claim) for label in group.split("|")]
        self._ranked[parent] = [*ranked, (WILDCARD, Claim(UNLISTED, from_left))]

    def __contains__(self, parent: str) -> bool:
        return bool(self._rules_for(parent))

    def _rules_for(self, parent: str) -> list[tuple[str, Claim]]:
        """Its own, or else those of the first parent with a wildcard that fits."""
        fitting = (self._ranked[name] for name in self._ranked if _fits(name, parent))
        return self._ranked.get(parent) or next(fitting, [])

    def claim(self, parent: str, child: str) -> Claim:
        if not (claim := self._claims.get((parent, child))):
            claims = (claim for name, claim in self._rules_for(parent) if _fits(name, child))
            claim = self._claims[parent, child] = next(claims, Claim(UNLISTED, True))
        return claim

    def unused(self, labels: list[str]) -> list[str]:
        """The names in the rules that fit none of these labels."""
        children = (name for ranked in self._ranked.values() for name, _ in ranked)
        names = dict.fromkeys([*self._ranked, *children])
        return [name for name in names if not any(_fits(name, label) for label in [TOP, *labels])]

    def head_index(self, parent: str, children: list[str]) -> int:
        claims = [self.claim(parent, child) for child in children]
        best = 0
        for index in range(1, len(claims)):
            if claims[index].beats(claims[best], rival_is_left=True):
                best = index
        return best


def _fits(name: str, label: str) -> bool:
    if WILDCARD not in name:
        return name == label
    return bool(re.fullmatch(".*".join(map(re.escape, name.split(WILDCARD))), label))


@cache
def english_head_rules() -> HeadRules:
    return HeadRules.read(Path(__file__).with_name("head_rules.txt"))


def category(node: Tree) -> str:
    """The label by which head rules know a node whose own head is already found."""
    if node.label == "NP" and node.children and node.children[node.head].label == "POS":
        return POSSESSIVE_NP
    return node.label


def find_heads(tree: Tree, rules: HeadRules) -> Tree:
    """A copy of a clean tree in which every phrase's `head` is set."""

    def combine(node: Tree, children: list[Tree]) -> Tree:
        if not children:
            return node
        head = rules.head_index(node.label, [category(child) for child in children])
        return Tree(node.label, children, head=head)

    return tree.fold(combine)
