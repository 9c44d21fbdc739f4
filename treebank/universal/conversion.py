"""Applying the tables to a tree."""

from collections.abc import Sequence

from collins._core.treebank.brackets import Bracket, build_tree
from collins._core.treebank.clean import bare_label
from collins._core.treebank.lemmas.clitics import spelt_out
from collins._core.treebank.search.indexed import NONE, IndexedTree, index_brackets, indexed
from collins._core.treebank.universal.grouping import (
    divide_wide_phrases,
    group_conjuncts,
    may_need_groups,
)
from collins._core.treebank.universal.mending import mend
from collins._core.treebank.universal.punctuation import attach_marks
from collins._core.treebank.universal.tables import head_rules, table
from collins._core.treebank.universal.validity import make_valid
from collins._core.treebank.universal.word import Word


def universal_words(
    words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]
) -> list[Word]:
    """The brackets' labels should have their function tags."""
    if not words:
        return []
    words = spelt_out(words, tags)
    tree = with_heads(words, tags, brackets)
    upos, relation = table("upos").answer, table("relations").answer
    tag_nodes = [leaf - 1 for leaf in tree.leaves(0)]
    found = [
        Word(position, tree.labels[node + 1], tags[position], upos(tree, node))
        for position, node in enumerate(tag_nodes)
    ]
    head_words = dict(zip(tag_nodes, found, strict=True))
    for node in _phrases_bottom_up(tree):
        head_words[node] = head = head_words[tree.heads[node]]
        for child in tree.children(node):
            if (word := head_words[child]) is not head:
                word.attach(head, relation(tree, child))
                word.phrase = tree.labels[child]
    mend(found)
    make_valid(found)
    attach_marks(found)
    return found


def content_head(words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]) -> int:
    """The position of the word that heads the first bracket, which covers all the words."""
    tree, node = with_heads(words, tags, brackets), 0
    while not tree.is_leaf(node):
        node = tree.heads[node]
    return tree.span(node)[0]


def with_heads(
    words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]
) -> IndexedTree:
    words = [word.lower() for word in words]
    if may_need_groups(tags, brackets):
        divide_wide_phrases(plain := build_tree(words, tags, brackets))
        group_conjuncts(plain)
        tree = indexed(plain)
    else:
        tree = index_brackets(words, tags, brackets)
    tree.heads = [node + 1 if node + 1 < end else NONE for node, end in enumerate(tree.ends)]
    for node in _phrases_bottom_up(tree):
        if len(children := tree.children(node)) > 1:
            tree.heads[node] = _head_child(tree, node, children)
    return tree


def _phrases_bottom_up(tree: IndexedTree) -> list[int]:
    return [node for node, end in enumerate(tree.ends) if end > node + 2][::-1]


def _head_child(tree: IndexedTree, node: int, children: list[int]) -> int:
    rules, claims = head_rules(bare_label(tree.label(node))), []
    for child in children:
        number, side = rules.answer(tree, child)
        claims.append((number, side * child))
    return abs(min(claims)[1])
