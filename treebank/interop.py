"""Converting to and from `nltk.Tree`. NLTK is slow to import, so it loads on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from collins._core.base.errors import CollinsError
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.tree import Tree

if TYPE_CHECKING:
    import nltk


def to_nltk(tree: Tree) -> nltk.Tree:
    import nltk

    return tree.fold(lambda node, children: nltk.Tree(node.label, children or _leaf_words(node)))


def _leaf_words(node: Tree) -> list[str]:
    return [node.word] if node.word else []


def as_tree(tree: nltk.Tree | Tree | str) -> Tree:
    """Our own tree for an NLTK tree or a string of Penn bracketing."""
    if isinstance(tree, Tree):
        return tree
    if isinstance(tree, str):
        return parse_tree(tree)
    root = Tree("")
    stack = [(tree, root)]
    while stack:
        source, copy = stack.pop()
        if not hasattr(source, "label"):
            raise CollinsError(f"{source!r} is not a tree, nor a word alone under its tag")
        copy.label = str(source.label())
        if len(source) == 1 and isinstance(source[0], str):
            copy.word = source[0]
        else:
            copy.children = [Tree("") for _ in source]
            stack += zip(source, copy.children, strict=True)
    return root
