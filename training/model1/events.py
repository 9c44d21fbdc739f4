"""Headed trees as the Model 1 decisions that generate them."""

from typing import NamedTuple

import numpy as np

from collins._core.base.compiled import Record, inline, kernel
from collins._core.training.model1.probabilities import (
    EVENT,
    HEAD_EVENT,
    LEFT_SIDE,
    MODIFIER_EVENT,
    RIGHT_SIDE,
    ROOT_EVENT,
    STOP,
)
from collins._core.training.model1.symbols import Roles

# All that a parent sees of a child.
CHILD = np.dtype([(name, "i8") for name in ("label", "tag", "word", "has_verb")])


class Traits(NamedTuple):
    """`Roles`, as a kernel takes them."""

    is_verb: np.ndarray
    is_base: np.ndarray
    modifier_class: np.ndarray
    distance: bool


def events_of(nodes: np.ndarray, sizes: np.ndarray, roles: Roles) -> np.ndarray:
    """The events of packed trees whose labels and words have the model's numbers.

    They come bottom up: for each phrase its head, right side and left side; then the tree's root.
    """
    # A phrase has an event for each child and two STOPs; every node but a root is a child.
    events = np.zeros(len(nodes) + 2 * np.count_nonzero(nodes["children"]), EVENT)
    by_label = map(np.array, (roles.is_verb, roles.is_base, roles.modifier_class))
    traits = Traits._make([*by_label, roles.distance])
    _generate(nodes, sizes, traits, np.zeros(sizes.max(initial=0), CHILD), events)
    return events


@kernel
def _generate(
    nodes: np.ndarray, sizes: np.ndarray, traits: Traits, stack: np.ndarray, events: np.ndarray
) -> None:
    written = read = 0
    for size in sizes:
        depth = 0
        for node in nodes[read : read + size]:
            depth -= node.children
            if node.children:
                _phrase(node, stack[depth : depth + node.children], traits, events[written:])
                written += node.children + 2
            else:
                _become(stack[depth], node.label, node.label, node.word, traits.is_verb[node.label])
            depth += 1
        events[written].kind = ROOT_EVENT
        _set_outcome(events[written], stack[0])
        written, read = written + 1, read + size


@inline
def _phrase(node: Record, children: np.ndarray, traits: Traits, events: np.ndarray) -> None:
    """Write a phrase's events, and put it in its first child's place."""
    head, event = children[node.head], events[0]
    event.kind, event.parent, event.label = HEAD_EVENT, node.label, head.label
    event.head_tag, event.head_word = head.tag, head.word
    right = len(children) - node.head - 1
    _side(node, children, RIGHT_SIDE, traits, events[1 : right + 2])
    _side(node, children, LEFT_SIDE, traits, events[right + 2 : len(children) + 2])
    has_verb = False
    for child in children:
        has_verb |= child.has_verb and not traits.is_base[node.label]
    _become(children[0], node.label, head.tag, head.word, has_verb)


@inline
def _side(
    node: Record, children: np.ndarray, side: int, traits: Traits, events: np.ndarray
) -> None:
    """The modifiers of one side, from the head outwards, and then its STOP."""
    head, outwards = children[node.head], 1 if side == RIGHT_SIDE else -1
    previous = verb = 0
    for index, event in enumerate(events):
        event.kind, event.parent, event.side, event.verb = MODIFIER_EVENT, node.label, side, verb
        event.head, event.head_tag, event.head_word = head.label, head.tag, head.word
        event.previous, event.previous_class = previous, traits.modifier_class[previous]
        if index == len(events) - 1:
            event.label = STOP
            return
        modifier = children[node.head + outwards * (index + 1)]
        _set_outcome(event, modifier)
        if traits.is_base[node.label]:
            head = modifier  # in a base NP the previous modifier stands in for the head
        else:
            verb |= modifier.has_verb
        if traits.distance:
            previous = modifier.label


@inline
def _set_outcome(event: Record, child: Record) -> None:
    event.label, event.tag, event.word = child.label, child.tag, child.word


@inline
def _become(child: Record, label: int, tag: int, word: int, has_verb: bool) -> None:
    child.label, child.tag, child.word, child.has_verb = label, tag, word, has_verb
