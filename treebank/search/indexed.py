"""A tree as it is searched: any balanced bracketing, in which each bare word is a leaf."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from itertools import accumulate
from operator import lt

from treebank.clean import EMPTY_TAG, bare_label
from treebank.errors import CollinsError
from treebank.heads import POSSESSIVE_NP, HeadRules, english_head_rules
from treebank.limits import MAX_TREE_DEPTH
from treebank.reading.blocks import find_blocks
from treebank.reading.lines import bracketed
from treebank.reading.scanner import REMEMBERED_PARTS, UNCLOSED, USUAL_LENGTH, quote, text_of
from treebank.tree import Tree
from treebank.writer import escaped

NONE = -1
# An outer bracket with any of these names answers to them all. No label has a bracket in it.
ROOT, ROOT_NAMES = "(root)", ("", "TOP", "ROOT")
ATOM = re.compile(r"[^\s)]+|\)", re.ASCII)


class IndexedTree:
    """Nodes are numbers, parents first, so those under a node run from it to its `end`."""

    def __init__(self, labels: list[str], parents: list[int], ends: list[int]) -> None:
        self.labels, self.parents, self.ends = labels, parents, ends
        self.root_name, self.head_rules = labels[0], english_head_rules()
        self.hollow: set[int] = set()  # brackets with nothing in them, which are no words
        if labels[0] in ROOT_NAMES:
            labels[0] = ROOT

    def children(self, node: int) -> list[int]:
        found, child, ends = [], node + 1, self.ends
        while child < ends[node]:
            found.append(child)
            child = ends[child]
        return found

    def is_leaf(self, node: int) -> bool:
        return self.ends[node] == node + 1

    def leaves(self, node: int) -> list[int]:
        return [each for each in range(node, self.ends[node]) if self.ends[each] == each + 1]

    def label(self, node: int) -> str:
        return self.labels[node] if node else self.root_name

    def is_word(self, node: int) -> bool:
        """Whether it is a leaf, and no empty element."""
        is_said = self.labels[self.parents[node]] != EMPTY_TAG and node not in self.hollow
        return self.is_leaf(node) and is_said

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
            pieces.append(f" ({self.label(each)}" if is_bracket else f" {self.labels[each]}")
            if is_bracket:
                unclosed.append(self.ends[each])
            while unclosed and unclosed[-1] == each + 1:
                pieces.append(")")
                unclosed.pop()
        return "".join(pieces)[1:]


def indexed(tree: Tree) -> IndexedTree:
    """Its labels and words are spelt as they would be written: "(" is -LRB-."""
    labels, parents, stack = list[str](), list[int](), [(tree, NONE)]
    while stack:
        node, parent = stack.pop()
        stack += [(child, len(labels)) for child in reversed(node.children)]
        parents += [parent, len(labels)] if node.word else [parent]
        labels += [node.label, node.word] if node.word else [node.label]
    ends = [*range(1, len(labels) + 1)]
    for each in range(len(labels) - 1, 0, -1):
        ends[parents[each]] = max(ends[parents[each]], ends[each])
    return IndexedTree([*escaped(labels)], parents, ends)


def _find_heads(tree: IndexedTree, rules: HeadRules) -> list[int]:
    heads, categories = [NONE] * len(tree.labels), [*map(bare_label, tree.labels)]
    for node in reversed(range(len(heads))):
        if children := tree.children(node):
            names = [categories[child] for child in children]
            heads[node] = children[rules.head_index(categories[node], names)]
            if (categories[node], categories[heads[node]]) == ("NP", "POS"):
                categories[node] = POSSESSIVE_NP
    return heads


def read_indexed(lines: Iterable[str], source: str) -> Iterator[tuple[IndexedTree, int]]:
    """Each tree as it is written, with the line on which its block starts."""
    for block in find_blocks(bracketed(lines, source), source, on_prose=lambda number: None):
        try:
            yield from ((tree, block[0][0]) for tree in trees_in(text_of(block, source)))
        except CollinsError as error:
            raise CollinsError(error.cause, source, error.line or block[0][0]) from None


def trees_in(text: str) -> Iterator[IndexedTree]:
    """The text starts with a bracket."""
    labels: list[str] = []
    parents: list[int] = []
    ends: list[int] = []
    inside, depth = NONE, 0  # the innermost bracket that is open
    hollow = set()
    atoms_in = _remembered_atoms if len(text) < USUAL_LENGTH else _atoms
    for label, atoms in map(atoms_in, text.split("(")[1:]):
        if (depth := depth + 1) > MAX_TREE_DEPTH:
            raise CollinsError(f"the tree is over {MAX_TREE_DEPTH:,} brackets deep")
        parents.append(inside)
        inside = len(labels)
        labels.append(label)
        ends.append(0)
        for atom in atoms:
            if not depth:
                raise CollinsError(f"{quote(atom)} stands outside any tree")
            if atom != ")":
                labels.append(atom)
                parents.append(inside)
                ends.append(len(labels))
                continue
            ends[inside] = end = len(labels)
            if end == inside + 1:
                hollow.add(inside)
            inside, depth = parents[inside], depth - 1
            if not depth:
                tree = IndexedTree(labels, parents, ends)
                tree.hollow, hollow, labels, parents, ends = hollow, set(), [], [], []
                yield tree
    if depth:
        raise CollinsError(UNCLOSED)


def _atoms(part: str) -> tuple[str, list[str]]:
    """The label after a "(", and the words and ")"s up to the next."""
    atoms = ATOM.findall(part)
    return (atoms[0], atoms[1:]) if atoms and atoms[0] != ")" else ("", atoms)


_remembered_atoms = lru_cache(REMEMBERED_PARTS)(_atoms)
