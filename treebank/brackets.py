"""A tree as a flat list of brackets over its words, which is the form that a decoder gives."""

from collections.abc import Sequence
from itertools import count
from typing import Any

from collins._core.treebank.heads import HeadRules
from collins._core.treebank.tree import TOP, Tree

# A phrase's label, start, end, and the position of its head word. A tree's brackets are those under
# TOP, listed parents first and left to right.
Bracket = tuple[str, int, int, int]


def build_tree(words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]) -> Tree:
    root = Tree(TOP)
    open_phrases = [(root, len(words))]
    waiting = list(reversed(brackets))
    for position, (word, tag) in enumerate(zip(words, tags, strict=True)):
        while open_phrases[-1][1] <= position:
            open_phrases.pop()
        while waiting and waiting[-1][1] == position:
            label, _, end, _ = waiting.pop()
            phrase = Tree(label)
            open_phrases[-1][0].children.append(phrase)
            open_phrases.append((phrase, end))
        open_phrases[-1][0].children.append(Tree(tag, [], word))
    return root


def brackets_of(tree: Tree) -> list[Bracket]:
    """The inverse of `build_tree`, for a tree whose heads have been found."""
    positions = count()
    by_node: dict[int, Bracket] = {}

    def extent(node: Tree, children: list[Bracket]) -> Bracket:
        if node.word:
            position = next(positions)
            return node.label, position, position + 1, position
        by_node[id(node)] = node.label, children[0][1], children[-1][2], children[node.head][3]
        return by_node[id(node)]

    tree.fold(extent)
    return [by_node[id(node)] for node in tree.nodes() if node.children][1:]


def sentence_head(tags: Sequence[str], brackets: Sequence[Bracket], rules: HeadRules) -> int:
    """The position of TOP's head word. The rules decide it only where TOP has several children."""
    if brackets and brackets[0][2] - brackets[0][1] == len(tags):
        return brackets[0][3]
    children = families(tags, [(TOP, 0, len(tags), 0), *brackets])[0]
    return children[rules.head_index(TOP, [child[0] for child in children])][3] if tags else 0


def families(tags: Sequence[str], brackets: Sequence[Bracket]) -> list[list[Bracket]]:
    """Each bracket's children, in which a word is a bracket labelled with its tag."""
    # For each position, the largest node so far that starts there.
    largest = [*zip([*tags, ""], count(), count(1), count())]
    found = []
    for bracket in reversed(brackets):
        children, position, end = [], bracket[1], bracket[2]
        while position < end:
            children.append(child := largest[position])
            position = child[2]
        largest[bracket[1]] = bracket
        found.append(children)
    return found[::-1]


def attachments(
    tags: Sequence[str], brackets: Sequence[Bracket]
) -> list[tuple[int | None, tuple[str, str, str]]]:
    """For each word, the word that it modifies and the labels (parent, head child, modifier).

    The first bracket is the root. Its head word modifies None.
    """
    if not tags:
        return []
    found: list[Any] = [None] * len(tags)
    below = [*tags]  # for each word, the label of the largest node so far that it heads
    phrases = [*zip(brackets, families(tags, brackets), strict=True)]
    for (parent, _, _, head), children in reversed(phrases):
        head_label, below[head] = below[head], parent
        for label, _, _, modifier in children:
            found[modifier] = head, (parent, head_label, label)
    found[head] = None, (parent, parent, head_label)
    return found


def crosses(one: tuple[int, int], other: tuple[int, int]) -> bool:
    """Whether two spans overlap, and neither holds the other."""
    (start, end), (later_start, later_end) = sorted((one, other))
    return start < later_start < end < later_end
