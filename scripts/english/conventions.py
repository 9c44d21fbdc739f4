"""Applying the rules of `conventions.txt`, each in turn until it finds nothing more."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from collins._core.treebank.clean import bare_label
from collins._core.treebank.reading.reader import nodes_of
from collins._core.treebank.search.indexed import IndexedTree, index_nodes
from collins._core.treebank.search.matching import Condition, matches
from collins._core.treebank.search.syntax import read_pattern
from collins._core.treebank.tree import Tree

NAMES = {
    "%CLAUSE": "S|SQ|SINV|SBARQ",
    "%PHRASE": "S|SQ|SINV|SBARQ|SBAR|NP|NML|VP|PP|ADJP|ADVP|FRAG|UCP|INTJ|QP|X",
    "%MARK": r"/^([.,:]|``|''|-[LR]RB-)$/",
    "%AUXILIARY": "do|does|did|have|has|had|will|would|can|could",
    "%DEGREE": "__ [<< as|so|same $+ (__ <<, as) | << so|too|enough|more|less $+ S|SBAR]",
}


class Rule(NamedTuple):
    name: str
    pattern: Condition
    edits: list[list[str]]


@cache
def rules() -> list[Rule]:
    lines = Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines()
    lines = [line for line in lines if line and not line.startswith("#")]
    return [
        Rule(name, _pattern(pattern), [*map(str.split, edits.split(";"))])
        for name, pattern, edits in zip(*[iter(lines)] * 3, strict=True)
    ]


def _pattern(text: str) -> Condition:
    return read_pattern(re.sub("%[A-Z]+", lambda name: NAMES[name[0]], text))


def conform(tree: Tree) -> Tree:
    """A tree under TOP, with no empty elements. It is changed in place, and keeps its functions."""
    searched = _searched(tree)
    for rule in rules():
        while match := next(matches(rule.pattern, searched), None):
            nodes = [each for node in tree.nodes() for each in [node] * (1 + bool(node.word))]
            editor = Editor(tree, {name: nodes[number] for name, number in match[1].items()})
            for edit, *arguments in rule.edits:
                getattr(editor, edit)(*arguments)
            searched = _searched(tree)
    return tree


def _searched(tree: Tree) -> IndexedTree:
    return index_nodes(
        (label, word.lower(), closes) if word else (bare_label(label), word, closes)
        for label, word, closes in nodes_of(tree)
    )


class Editor:
    """Each public method is an edit, and takes nodes by their names."""

    def __init__(self, tree: Tree, named: dict[str, Tree]) -> None:
        self._tree, self._named = tree, named

    def label(self, name: str, new: str) -> None:
        """`new` is a label, or the name of a node that has it."""
        node = self._named[name]
        new = bare_label(self._named[new].label) if new in self._named else new
        node.label = new + node.label.removeprefix(bare_label(node.label))

    def excise(self, name: str) -> None:
        """Its children take its place."""
        sisters, at = self._place(name)
        sisters[at : at + 1] = sisters[at].children

    def wrap(self, label: str, first: str, last: str) -> None:
        """Put a phrase, which is then named `new`, over these two sisters and those between."""
        (sisters, start), end = self._place(first), self._place(last)[1] + 1
        self._named["new"] = Tree(label, sisters[start:end])
        sisters[start:end] = [self._named["new"]]

    def before(self, name: str, other: str) -> None:
        node, (sisters, at) = self._taken(name), self._place(other)
        sisters.insert(at, node)

    def prepend(self, name: str, parent: str) -> None:
        self._named[parent].children.insert(0, self._taken(name))

    def append(self, name: str, parent: str) -> None:
        self._named[parent].children.append(self._taken(name))

    def _taken(self, name: str) -> Tree:
        sisters, at = self._place(name)
        return sisters.pop(at)

    def _place(self, name: str) -> tuple[list[Tree], int]:
        return next(
            (node.children, at)
            for node in self._tree.nodes()
            for at, child in enumerate(node.children)
            if child is self._named[name]
        )
