"""Finding each phrase's head child from a table of rules.

A rule only ranks labels, so whether a child may stand beside the head depends on those two
children alone. The decoder relies on that to give each tree exactly one derivation.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from treebank.errors import CollinsError, log
from treebank.reading.files import PathLike, read_lines, source_name
from treebank.tree import Tree

POSSESSIVE_NP = "NP(poss)"  # the brackets keep it apart from any label of a treebank
UNLISTED = 1 << 30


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
        self._claims: dict[tuple[str, str], Claim] = {}
        self._defaults: dict[str, Claim] = {}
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
        self._defaults[parent] = Claim(UNLISTED, from_left)
        for group in groups:
            claim = Claim(len(self._claims), from_left)
            for label in group.split("|"):
                self._claims.setdefault((parent, label), claim)

    def __contains__(self, parent: str) -> bool:
        return parent in self._defaults

    def claim(self, parent: str, child: str) -> Claim:
        listed = self._claims.get((parent, child))
        return listed or self._defaults.get(parent) or Claim(UNLISTED, True)

    def head_index(self, parent: str, children: list[str]) -> int:
        claims = [self.claim(parent, child) for child in children]
        best = 0
        for index in range(1, len(claims)):
            if claims[index].beats(claims[best], rival_is_left=True):
                best = index
        return best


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
