"""A tree as it is searched: any balanced bracketing, in which each bare word is a leaf."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import accumulate
from operator import lt
from typing import Any

from collins._core.treebank.brackets import Bracket
from collins._core.treebank.clean import EMPTY_TAG, ROOT_LABELS, bare_label
from collins._core.treebank.heads import POSSESSIVE_NP, HeadRules, english_head_rules
from collins._core.treebank.reading.reader import nodes_of
from collins._core.treebank.reading.scanner import Node, scan
from collins._core.treebank.tree import TOP, Tree
from collins._core.treebank.writer import LABEL, escape, escaped

NONE = -1
# An outer bracket with any of these names answers to them all. No label has a bracket in it.
ROOT, ROOT_NAMES = "(root)", ("", "TOP", "ROOT")
OR = " "  # joins the spellings that a word answers to, the first of which is its own


class IndexedTree:
    """Nodes are numbers, parents first, so those under a node run from it to its `end`."""

    def __init__(self, labels: list[str], parents: list[int], ends: list[int]) -> None:
        self.labels, self.parents, self.ends = labels, parents, ends
        self.root_name, self.head_rules = labels[0], english_head_rules()
        self._children: list[list[int] | None] = [None] * len(labels)  # as they are asked for
        self.hollow: set[int] = set()  # brackets with nothing in them, which are no words
        self.unsaid: set[int] = set()  # empty elements that have another tag than -NONE-
        if labels[0] in ROOT_NAMES:
            labels[0] = ROOT

    def children(self, node: int) -> list[int]:
        if (found := self._children[node]) is None:
            found, child, ends = [], node + 1, self.ends
            while child < ends[node]:
                found.append(child)
                child = ends[child]
            self._children[node] = found
        return found

    def is_leaf(self, node: int) -> bool:
        return self.ends[node] == node + 1

    def leaves(self, node: int) -> list[int]:
        return [each for each in range(node, self.ends[node]) if self.ends[each] == each + 1]

    def label(self, node: int) -> str:
        return self.labels[node].partition(OR)[0] if node else self.root_name

    def is_word(self, node: int) -> bool:
        """Whether it is a leaf, and no empty element."""
        is_said = self.labels[self.parents[node]] != EMPTY_TAG and node not in self.hollow
        return self.is_leaf(node) and is_said and node not in self.unsaid

    def is_phrase(self, node: int) -> bool:
        """Whether it is neither a word nor a word's tag."""
        return self.ends[node] > node + 2

    def bracket_number(self, node: int) -> int:
        """Its place among the phrases that have words, less the root."""
        return self._brackets_before[node]

    @cached_property
    def _brackets_before(self) -> list[int]:
        nodes = range(len(self.labels))
        counts = (each > 0 and self.is_phrase(each) and lt(*self.span(each)) for each in nodes)
        return [*accumulate(counts, initial=0)]

    def span(self, node: int) -> tuple[int, int]:
        return self._words_before[node], self._words_before[self.ends[node]]

    @cached_property
    def _words_before(self) -> list[int]:
        return [*accumulate(map(self.is_word, range(len(self.labels))), initial=0)]

    @cached_property
    def heads(self) -> list[int]:
        """Each node's head child, or NONE for a leaf."""
        return _find_heads(self, self.head_rules)

    def text(self, node: int) -> str:
        """The subtree on one line."""
        pieces, unclosed = [], []
        for each in range(node, self.ends[node]):
            is_bracket = not self.is_leaf(each) or each in self.hollow
            pieces.append(f" ({self.label(each)}" if is_bracket else f" {self.label(each)}")
            if is_bracket:
                unclosed.append(self.ends[each])
            while unclosed and unclosed[-1] == each + 1:
                pieces.append(")")
                unclosed.pop()
        return "".join(pieces)[1:]

    def with_words(self, words: Sequence[str]) -> IndexedTree:
        """The same nodes, with other words in place of its own."""
        other = copy(self)
        other.labels = self.labels.copy()
        for leaf, word in zip(filter(self.is_word, self.leaves(0)), escaped(words), strict=True):
            other.labels[leaf] = word
        return other

    def add_spellings(self, respelt: Callable[[str], str], nodes: Iterable[int]) -> None:
        for node in nodes:
            if (other := respelt(self.labels[node])) != self.labels[node]:
                self.labels[node] += OR + other

    def under_top(self) -> IndexedTree:
        """With one TOP in place of its roots, if it has any, as `clean` would leave it."""
        root, first, end = NONE, 0, len(self.labels)
        while len(said := self._with_words_under(root)) == 1 and self._is_root(said[0]):
            root, first, end = said[0], said[0] + 1, self.ends[said[0]]
        labels = [
            each if LABEL.fullmatch(each) else escape(each)
            for each in map(self.label, range(first, end))
        ]
        parents = [each - root for each in self.parents[first:end]]
        ends = [each - root for each in self.ends[first:end]]
        other = IndexedTree([TOP, *labels], [NONE, *parents], [end - root, *ends])
        other.hollow, other.unsaid = (
            {each - root for each in nodes} for nodes in (self.hollow, self.unsaid)
        )
        other.head_rules = self.head_rules
        return other

    def _with_words_under(self, node: int) -> list[int]:
        return [
            each for each in (self.children(node) if node != NONE else [0]) if lt(*self.span(each))
        ]

    def _is_root(self, node: int) -> bool:
        return self.is_phrase(node) and bare_label(self.label(node)) in ROOT_LABELS


def indexed(tree: Tree) -> IndexedTree:
    """Its labels and words are spelt as they would be written: "(" is -LRB-."""
    found = index_nodes(nodes_of(tree))
    found.labels[1:] = escaped(found.labels[1:])
    return found


def index_brackets(
    words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]
) -> IndexedTree:
    """What `indexed` gives for their tree, without building it."""
    leaves: list[Any] = [
        [tag, word, 1] for tag, word in zip(escaped(tags), escaped(words), strict=True)
    ]
    nodes: list[Any] = [(TOP, "", 0)]
    leaves[-1][2] += 1
    position = 0
    for label, start, end, _ in brackets:
        nodes += leaves[position:start]
        nodes.append((label, "", 0))
        leaves[end - 1][2] += 1
        position = start
    return index_nodes(nodes + leaves[position:])


def index_nodes(nodes: Iterable[Node], hidden_labels: Sequence[str] = ()) -> IndexedTree:
    """Of what the reader gives. Its empty elements get back the labels that they had."""
    labels, parents, ends, hollow = list[str](), list[int](), list[int](), set[int]()
    inside, size = NONE, 0  # the innermost bracket that is open; the nodes so far
    for label, word, closes in nodes:
        if label and word:
            labels += label, word
            parents += inside, size
            size += 2
            ends += size, size
        else:
            labels.append(label or word)
            parents.append(inside)
            ends.append(size := size + 1)
            if not closes:
                inside = size - 1
            elif not word:
                hollow.add(size - 1)
        while closes > 1:
            ends[inside], inside = size, parents[inside]
            closes -= 1
    tree = IndexedTree(labels, parents, ends)
    tree.hollow = hollow
    tag = NONE
    for label in hidden_labels:
        labels[tag := labels.index(EMPTY_TAG, tag + 1)] = label
        tree.unsaid.add(tag + 1)
    return tree


def _find_heads(tree: IndexedTree, rules: HeadRules) -> list[int]:
    heads, categories = [NONE] * len(tree.labels), [*map(bare_label, tree.labels)]
    for node in reversed(range(len(heads))):
        if children := tree.children(node):
            names = [categories[child] for child in children]
            heads[node] = children[rules.head_index(categories[node], names)]
            if (categories[node], categories[heads[node]]) == ("NP", "POS"):
                categories[node] = POSSESSIVE_NP
    return heads


def trees_in(text: str) -> Iterator[IndexedTree]:
    """Of any bracketing, in no dialect."""
    trees = scan([(1, text)], "<string>", lambda text, _: text, True) if text else ()
    return (index_nodes(each.nodes) for each in trees)
