"""Reversible changes between clean Penn trees and the trees that Model 1 generates."""

from collins._core.treebank.heads import POSSESSIVE_NP, HeadRules, category, find_heads
from collins._core.treebank.tree import TOP, Tree

BASE_NP = "NP(base)"  # Collins's NPB
PENN_LABELS = {BASE_NP: "NP", POSSESSIVE_NP: "NP"}


def to_model_tree(tree: Tree, rules: HeadRules, base_nps: bool = True) -> Tree:
    """Find the heads of a clean tree and apply every transform."""
    tree = mark_possessives(find_heads(tree, rules))
    return drop_top(mark_base_nps(tree) if base_nps else tree)


def to_penn_tree(tree: Tree) -> Tree:
    """The inverse of `to_model_tree`."""
    return unmark_possessives(unmark_base_nps(restore_top(tree)))


def mark_possessives(tree: Tree) -> Tree:
    """Give an NP headed by POS a label of its own."""
    return tree.fold(lambda node, children: Tree(category(node), children, node.word, node.head))


def unmark_possessives(tree: Tree) -> Tree:
    def combine(node: Tree, children: list[Tree]) -> Tree:
        label = "NP" if node.label == POSSESSIVE_NP else node.label
        return Tree(label, children, node.word, node.head)

    return tree.fold(combine)


def mark_base_nps(tree: Tree) -> Tree:
    """An NP not headed by an NP becomes a base NP, under an NP that its modifiers attach to."""

    def combine(node: Tree, children: list[Tree]) -> Tree:
        if not _is_np(node):
            return Tree(node.label, children, node.word, node.head)
        head = children[node.head]
        if not _is_np(head):
            return Tree("NP", [Tree(BASE_NP, children, head=node.head)])
        if len(children) > 1 and _is_bare_np(head):
            children[node.head] = head.children[0]  # this NP is already the one above it
        return Tree("NP", children, head=node.head)

    return tree.fold(combine)


def unmark_base_nps(tree: Tree) -> Tree:
    def combine(node: Tree, children: list[Tree]) -> Tree:
        if _is_bare_np(node):
            return children[0]
        label = "NP" if node.label == BASE_NP else node.label
        return Tree(label, children, node.word, node.head)

    return tree.fold(combine)


def drop_top(tree: Tree) -> Tree:
    """The root distribution stands for TOP, which stays a phrase only over several children."""
    return tree.children[0] if len(tree.children) == 1 else tree


def restore_top(tree: Tree) -> Tree:
    return tree if tree.label == TOP and not tree.word else Tree(TOP, [tree])


def _is_np(node: Tree) -> bool:
    return node.label == "NP" and not node.word


def _is_bare_np(node: Tree) -> bool:
    return len(node.children) == 1 and node.children[0].label == BASE_NP
