"""Binarising a tree around its heads. Taking out the added nodes gives the tree back.

A head child takes its right sisters first, nearest first, and then its left ones:

    (NP the old mill there)  ->  (NP the (@NP old (@NP mill there)))
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from collins._core.treebank.brackets import Bracket, families
from collins._core.treebank.clean import MARK, bare_label
from collins._core.treebank.writer import format_brackets

if TYPE_CHECKING:
    from collins._core.treebank.search.indexed import IndexedTree


class BinaryNode(NamedTuple):
    bracket: Bracket
    phrase: int  # the index of the bracket that it is, or is part of
    is_added: bool


def binarized(tags: Sequence[str], brackets: Sequence[Bracket]) -> list[BinaryNode]:
    """The first bracket is the root. Parents come first, as in any list of brackets."""
    found = []
    for index, children in enumerate(families(tags, brackets)):
        label, _, end, head = brackets[index]
        starts = [child[1] for child in children if child[1] <= head]
        ends = [child[2] for child in children if child[2] > head]
        # From the whole phrase down to its head child, with one sister fewer each time.
        spans = [(start, end) for start in starts] + [(starts[-1], each) for each in ends[-2::-1]]
        added = MARK + bare_label(label).lstrip(MARK)
        found.append(BinaryNode(brackets[index], index, False))
        found += [BinaryNode((added, *span, head), index, True) for span in spans[1:-1]]
    return sorted(found, key=lambda node: (node.bracket[1], -node.bracket[2]))


def format_binarized(tree: IndexedTree) -> str:
    """A tree under TOP, with its whole labels and its empty elements."""
    leaves = tree.leaves(0)
    extents = {leaf: (at, at + 1, at) for at, leaf in enumerate(leaves)}
    for node in reversed(range(len(tree.labels))):
        if children := tree.children(node):
            first, last, head = (
                extents[each] for each in (node + 1, children[-1], tree.heads[node])
            )
            extents[node] = first[0], last[1], head[2]
    phrases = filter(tree.is_phrase, range(len(tree.labels)))
    words, tags = ([tree.labels[leaf - up] for leaf in leaves] for up in (0, 1))
    found = binarized(tags, [(tree.label(node), *extents[node]) for node in phrases])
    return format_brackets(words, tags, [node.bracket for node in found[1:]])
