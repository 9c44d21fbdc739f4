"""Putting each pair of brackets or quotes under one parent.

MASC hangs these marks outside the phrase that they enclose, and often lifts a closing one to the
top of the sentence. A model that learns this gives a quarter of the pairs in web text two parents.
"""

from collections.abc import Iterator

from collins._core.treebank.clean import bare_label
from collins._core.treebank.tree import Tree

BRACKETS, QUOTES = ("-LRB-", "-RRB-"), ("``", "''")  # the tags of each pair
STOPS = frozenset({".", ",", ":"})


def mend_pairs(tree: Tree) -> Tree:
    """A pair stays as it is if what it encloses is no run of sisters."""
    leaves = _words(tree)
    for marks in (BRACKETS, QUOTES):
        for opening, closing in _pairs(leaves, *marks):
            # A stop inside a bracket may go with it. One inside a quote belongs to the sentence.
            stops = (
                marks == BRACKETS and closing - opening > 2 and leaves[closing - 1].label in STOPS
            )
            for end in (closing, closing - 1)[: 1 + stops]:
                if _mend(
                    tree, leaves[opening], leaves[opening + 1 : end], leaves[end : closing + 1]
                ):
                    break
    return tree


def bracket_parents(tree: Tree) -> list[bool]:
    """For each pair of brackets, whether it has one parent."""
    leaves = _words(tree)
    pairs = [*_pairs(leaves, *BRACKETS)]
    parents = _parents(tree) if pairs else {}
    return [parents[id(leaves[one])] is parents[id(leaves[other])] for one, other in pairs]


def _pairs(leaves: list[Tree], opening: str, closing: str) -> Iterator[tuple[int, int]]:
    """Their positions, inner pairs first."""
    unclosed = []
    for position, leaf in enumerate(leaves):
        if leaf.label == opening:
            unclosed.append(position)
        elif leaf.label == closing and unclosed:
            yield unclosed.pop(), position


def _mend(tree: Tree, opening: Tree, inside: list[Tree], closing: list[Tree]) -> bool:
    """Move the marks next to what is inside, or into it if that is a PRN or the whole sentence."""
    parents, marks = _parents(tree), [opening, *closing]
    if not inside or any(len(_words(parents[id(mark)], marks)) == 0 for mark in marks):
        return False  # a mark is a phrase by itself
    if not (home := _home(tree, parents, inside, marks)):
        return False
    if parents[id(opening)] is parents[id(closing[-1])] and bare_label(home.label) != "PRN":
        return True
    for mark in marks:
        parent = parents[id(mark)]
        parent.children = [child for child in parent.children if child is not mark]
    enclosed = set(map(id, inside))
    run = [n for n, child in enumerate(home.children) if enclosed & set(map(id, _words(child)))]
    home.children[run[0] : run[-1] + 1] = [opening, *home.children[run[0] : run[-1] + 1], *closing]
    return True


def _home(
    tree: Tree, parents: dict[int, Tree], inside: list[Tree], marks: list[Tree]
) -> Tree | None:
    """The phrase of which some children hold just the words inside."""
    enclosed, node = set(map(id, inside)), parents[id(inside[0])]
    while not enclosed <= (words := set(map(id, _words(node, marks)))) or (
        words == enclosed
        and bare_label(node.label) != "PRN"
        and parents.get(id(node), tree) is not tree
    ):
        node = parents[id(node)]
    held = (set(map(id, _words(child, marks))) for child in node.children)
    return node if all(each <= enclosed or not each & enclosed for each in held) else None


def _words(node: Tree, but: list[Tree] | None = None) -> list[Tree]:
    left_out = set(map(id, but or ()))
    return [leaf for leaf in node.leaves() if id(leaf) not in left_out]


def _parents(tree: Tree) -> dict[int, Tree]:
    return {id(child): node for node in tree.nodes() for child in node.children}
