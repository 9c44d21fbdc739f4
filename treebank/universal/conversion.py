"""Applying the tables to a tree."""

from collections.abc import Sequence

from collins._core.treebank.brackets import Bracket, build_tree
from collins._core.treebank.clean import bare_label
from collins._core.treebank.lemmas.clitics import spelt_out
from collins._core.treebank.search.indexed import NONE, IndexedTree, indexed
from collins._core.treebank.tree import Tree
from collins._core.treebank.universal.grouping import divide_wide_phrases, group_conjuncts
from collins._core.treebank.universal.mending import mend
from collins._core.treebank.universal.punctuation import attach_marks
from collins._core.treebank.universal.tables import head_rules, look_up, table
from collins._core.treebank.universal.validity import make_valid
from collins._core.treebank.universal.word import Word


def universal_words(
    words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]
) -> list[Word]:
    """The brackets' labels should have their function tags."""
    if not words:
        return []
    words = spelt_out(words, tags)
    tree = _with_heads(build_tree([word.lower() for word in words], tags, brackets))
    tag_nodes = [leaf - 1 for leaf in tree.leaves(0)]
    found = [
        Word(position, tree.labels[node + 1], tags[position], look_up(table("upos"), tree, node))
        for position, node in enumerate(tag_nodes)
    ]
    head_words = dict(zip(tag_nodes, found, strict=True))
    for node in reversed(range(len(tree.labels))):
        if node not in head_words and not tree.is_leaf(node):
            head_words[node] = head = head_words[tree.heads[node]]
            for child in tree.children(node):
                if (word := head_words[child]) is not head:
                    word.attach(head, look_up(table("relations"), tree, child))
                    word.phrase = tree.labels[child]
    mend(found)
    make_valid(found)
    attach_marks(found)
    return found


def content_head(words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]) -> int:
    """The position of the word that heads the first bracket, which covers all the words."""
    tree, node = _with_heads(build_tree([word.lower() for word in words], tags, brackets)), 0
    while not tree.is_leaf(node):
        node = tree.heads[node]
    return tree.span(node)[0]


def _with_heads(plain: Tree) -> IndexedTree:
    divide_wide_phrases(plain)
    group_conjuncts(plain)
    tree = indexed(plain)
    tree.heads = [NONE] * len(tree.labels)
    for node in reversed(range(len(tree.labels))):
        if children := tree.children(node):
            tree.heads[node] = _head_child(tree, node, children) if children[1:] else children[0]
    return tree


def _head_child(tree: IndexedTree, node: int, children: list[int]) -> int:
    return next(
        child
        for side, pattern in head_rules(bare_label(tree.label(node)))
        for child in (children if side == "left" else children[::-1])
        if pattern.holds(tree, child)
    )
