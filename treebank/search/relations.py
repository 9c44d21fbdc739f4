"""The relations. For `A op B`, each gives the nodes that B may be, from the one that A is."""

from collections.abc import Callable, Iterable, Iterator

from collins._core.treebank.search.indexed import NONE, IndexedTree

Relation = Callable[[IndexedTree, int], Iterable[int]]

children = IndexedTree.children


def itself(tree: IndexedTree, node: int) -> list[int]:
    return [node]


def parent(tree: IndexedTree, node: int) -> list[int]:
    return [tree.parents[node]] if node else []


def descendants(tree: IndexedTree, node: int) -> range:
    return range(node + 1, tree.ends[node])


def leaves(tree: IndexedTree, node: int) -> list[int]:
    return [] if tree.is_leaf(node) else tree.leaves(node)


def only_child(tree: IndexedTree, node: int) -> list[int]:
    return [node + 1] if node + 1 < tree.ends[node] == tree.ends[node + 1] else []


def head_child(tree: IndexedTree, node: int) -> list[int]:
    return [] if tree.heads[node] == NONE else [tree.heads[node]]


def sisters(tree: IndexedTree, node: int) -> list[int]:
    return [each for each in children(tree, tree.parents[node]) if each != node] if node else []


def later_sisters(tree: IndexedTree, node: int) -> list[int]:
    family = children(tree, tree.parents[node]) if node else [0]
    return family[family.index(node) + 1 :]


def earlier_sisters(tree: IndexedTree, node: int) -> list[int]:
    """The nearest first."""
    family = children(tree, tree.parents[node]) if node else [0]
    return family[: family.index(node)][::-1]


def next_sister(tree: IndexedTree, node: int) -> list[int]:
    return [tree.ends[node]] if node and tree.ends[node] < tree.ends[tree.parents[node]] else []


def previous_sister(tree: IndexedTree, node: int) -> list[int]:
    found, above = node - 1, tree.parents[node]
    if found == above:
        return []
    while tree.parents[found] != above:
        found = tree.parents[found]
    return [found]


def later(tree: IndexedTree, node: int) -> range:
    return range(tree.ends[node], len(tree.ends))


def earlier(tree: IndexedTree, node: int) -> Iterator[int]:
    return (each for each in range(node) if tree.ends[each] <= node)


def just_after(tree: IndexedTree, node: int) -> Iterator[int]:
    return _left_edge(tree, tree.ends[node])


def _left_edge(tree: IndexedTree, node: int) -> Iterator[int]:
    for each in range(node, len(tree.ends)):
        yield each
        if tree.is_leaf(each):
            return


def just_before(tree: IndexedTree, node: int) -> Iterator[int]:
    while node and tree.parents[node] == node - 1:
        node -= 1
    found = node - 1  # the leaf before, and then the nodes that end with it
    while found != NONE and tree.ends[found] == node:
        yield found
        found = tree.parents[found]


def step_back(tree: IndexedTree, node: int) -> Iterable[int]:
    """Of `,+(C)`. As in Tregex, it takes the largest node just before and those that start it."""
    before = [*just_before(tree, node)]
    return _left_edge(tree, before[-1]) if before else ()


def nth(relation: Callable[[IndexedTree, int], list[int]], number: int) -> Relation:
    """Numbers count from 1, and from -1 at the end."""
    part = slice(number - 1, number) if number > 0 else slice(number, number + 1 or None)
    return lambda tree, node: relation(tree, node)[part]


def inverse(downward: Relation) -> Relation:
    """Of a relation that leads to a child."""
    return lambda tree, node: [up for up in parent(tree, node) if node in downward(tree, up)]


def chain(
    step: Relation, may_pass: Callable[[IndexedTree, int], bool], tree: IndexedTree, node: int
) -> Iterator[int]:
    """What one step or more reach, going on only from the nodes that may be passed."""
    waiting, seen = [*step(tree, node)][::-1], set()
    while waiting:
        if (found := waiting.pop()) not in seen:
            seen.add(found)
            yield found
            if may_pass(tree, found):
                waiting += [*step(tree, found)][::-1]


def repeated(step: Relation) -> Relation:
    """Of a step that leads to one node at most."""

    def path(tree: IndexedTree, node: int) -> Iterator[int]:
        while (node := next(iter(step(tree, node)), NONE)) != NONE:
            yield node

    return path


RELATIONS: dict[str, Relation] = {
    "<": children,
    ">": parent,
    "<<": descendants,
    ">>": repeated(parent),
    "<<<": leaves,
    "==": itself,
    "<=": lambda tree, node: [node, *children(tree, node)],
    ":": lambda tree, node: range(len(tree.ends)),
    "..": later,
    ",,": earlier,
    ".": just_after,
    ",": just_before,
    **dict.fromkeys(["$", "$$"], sisters),
    **dict.fromkeys(["$..", "$++"], later_sisters),
    **dict.fromkeys(["$,,", "$--"], earlier_sisters),
    **dict.fromkeys(["$.", "$+"], next_sister),
    **dict.fromkeys(["$,", "$-"], previous_sister),
}
# Each way of picking a child gives four relations: down and up, by one step or by any number.
PICKS = {",": nth(children, 1), "-": nth(children, -1), "`": nth(children, -1)}
for mark, pick in (PICKS | {":": only_child, "#": head_child}).items():
    RELATIONS |= {f"<{mark}": pick, f"<<{mark}": repeated(pick)}
    RELATIONS |= {f">{mark}": inverse(pick), f">>{mark}": repeated(inverse(pick))}
CHAIN_STEPS: dict[str, Relation] = {"<": children, ">": parent, ".": just_after, ",": step_back}


def numbered(mark: str, number: int) -> Relation:
    """`<2`, `>-2`, `<<<2` and the like."""
    if mark == ">":
        return inverse(nth(children, number))
    return nth(children if mark == "<" else leaves, number)
