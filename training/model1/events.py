"""A headed tree as the sequence of Model 1 decisions that generates it."""

from collections.abc import Callable
from typing import NamedTuple

from training.model1.probabilities import (
    HEAD_EVENT,
    LEFT_SIDE,
    MODIFIER_EVENT,
    RIGHT_SIDE,
    ROOT_EVENT,
    STOP,
)
from training.model1.symbols import UNSEEN_PHRASE, Roles, Symbols
from treebank.tree import Tree

Event = tuple[int, ...]  # the fields of `probabilities.EVENT`


class Child(NamedTuple):
    """All that a parent sees of a child."""

    label: int
    tag: int
    word: int
    has_verb: bool


END_OF_SIDE = Child(STOP, 0, 0, False)


def tree_events(
    tree: Tree, symbols: Symbols, roles: Roles, tag_id: Callable[[str, str], int]
) -> list[Event]:
    """The events of a transformed tree, bottom up. `tag_id(word, tag)` numbers a leaf's tag."""
    events: list[Event] = []

    def generate(node: Tree, children: list[Child]) -> Child:
        if node.word:
            tag = tag_id(node.word, node.label)
            return Child(tag, tag, symbols.word_id(node.word), roles.is_verb[tag])
        parent = symbols.phrase_ids.get(node.label, UNSEEN_PHRASE)
        head = children[node.head]
        events.append((HEAD_EVENT, parent, 0, 0, 0, 0, 0, head.tag, head.word, head.label, 0, 0))
        events.extend(_side_events(parent, head, RIGHT_SIDE, children[node.head + 1 :], roles))
        events.extend(_side_events(parent, head, LEFT_SIDE, children[: node.head][::-1], roles))
        has_verb = not roles.is_base[parent] and any(child.has_verb for child in children)
        return Child(parent, head.tag, head.word, has_verb)

    root = tree.fold(generate)
    events.append((ROOT_EVENT, 0, 0, 0, 0, 0, 0, 0, 0, root.label, root.tag, root.word))
    return events


def _side_events(
    parent: int, head: Child, side: int, modifiers: list[Child], roles: Roles
) -> list[Event]:
    """The modifiers of one side, from the head outwards, and then its STOP."""
    events: list[Event] = []
    previous, previous_class, verb = 0, 0, False
    for modifier in (*modifiers, END_OF_SIDE):
        frame = (parent, head.label, side, previous, previous_class, verb, head.tag, head.word)
        events.append((MODIFIER_EVENT, *frame, modifier.label, modifier.tag, modifier.word))
        if roles.is_base[parent]:
            head = modifier  # in a base NP the previous modifier stands in for the head
        else:
            verb |= modifier.has_verb
        if roles.distance:
            previous, previous_class = modifier.label, roles.modifier_class[modifier.label]
    return events
