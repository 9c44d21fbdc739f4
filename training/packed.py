"""Headed trees as arrays, which take about 30 bytes a word and which kernels can walk."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from collins._core.treebank.tree import Tree

# A leaf has no children, and a phrase no word.
NODE = np.dtype([(name, "i4") for name in ("label", "word", "children", "head")])


@dataclass(frozen=True)
class PackedTrees:
    """A node comes after its children, so a tree is built by pushing nodes on a stack."""

    nodes: np.ndarray  # NODE
    sizes: np.ndarray  # [tree] its number of nodes
    labels: list[str]  # what the nodes' numbers stand for
    spellings: list[str]

    def __len__(self) -> int:
        return len(self.sizes)

    def leaves(self) -> np.ndarray:
        return self.nodes[self.nodes["children"] == 0]

    @cached_property
    def lengths(self) -> np.ndarray:
        """[tree] its number of words"""
        return self.sum_by_tree(self.nodes["children"] == 0)

    def sum_by_tree(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, np.cumsum(self.sizes) - self.sizes, dtype=np.int64)

    def select(self, wanted: np.ndarray) -> PackedTrees:
        """The trees that a mask marks."""
        nodes = self.nodes[np.repeat(wanted, self.sizes)]
        return replace(self, nodes=nodes, sizes=self.sizes[wanted])

    def between(self, first: int, last: int) -> PackedTrees:
        nodes = self.nodes[self._starts[first] : self._starts[min(last, len(self))]]
        return replace(self, nodes=nodes, sizes=self.sizes[first:last])

    @cached_property
    def _starts(self) -> np.ndarray:
        return np.concatenate([[0], np.cumsum(self.sizes)])

    def __iter__(self) -> Iterator[Tree]:
        for index in range(len(self)):
            stack: list[Tree] = []
            for label, word, children, head in self.between(index, index + 1).nodes.tolist():
                first, spelling = len(stack) - children, "" if children else self.spellings[word]
                stack[first:] = [Tree(self.labels[label], stack[first:], spelling, head)]
            yield stack[0]


def pack_trees(trees: Iterable[Tree]) -> PackedTrees:
    fields, sizes = array("i"), array("q")
    labels: dict[str, int] = {}
    spellings: dict[str, int] = {}
    for tree in trees:
        nodes = tree.bottom_up()
        sizes.append(len(nodes))
        for node in nodes:
            word = spellings.setdefault(node.word, len(spellings)) if node.word else 0
            label = labels.setdefault(node.label, len(labels))
            fields.extend((label, word, len(node.children), node.head))
    packed = np.frombuffer(fields, NODE), np.frombuffer(sizes, np.int64)
    return PackedTrees(*packed, list(labels), list(spellings))
