"""Keeping malformed trees out of the silver ones.

The teacher labels each span by itself, so it can build what no treebank has, such as an SBAR with
no S. A tree is kept only if the gold trees show each of its shapes a few times.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

from treebank.heads import HeadRules, find_heads
from treebank.tree import Tree

MIN_TIMES = 3
ALONE = "alone"

Shape = tuple[str, ...]


def shapes_of(tree: Tree, rules: HeadRules) -> Iterator[Shape]:
    """Each phrase's label and head child, with each modifier and its side, or with none."""
    for node in find_heads(tree, rules).nodes():
        if node.children:
            pair = node.label, _kind(node.children[node.head])
            if len(node.children) == 1:
                yield *pair, ALONE
            for index, child in enumerate(node.children):
                if index != node.head:
                    yield *pair, "left" if index < node.head else "right", _kind(child)


def _kind(node: Tree) -> str:
    """Inflections of one part of speech, such as VBD and VBZ, stand in the same places."""
    return node.label[:2].lower() if node.word else node.label


def well_formed(trees: Iterable[Tree], gold: Iterable[Tree], rules: HeadRules) -> Iterator[Tree]:
    times = Counter(shape for tree in gold for shape in shapes_of(tree, rules))
    usual = {shape for shape in times if times[shape] >= MIN_TIMES}
    return (tree for tree in trees if usual.issuperset(shapes_of(tree, rules)))
