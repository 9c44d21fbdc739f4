"""Headed trees as the Model 1 decisions that generate them."""

from dataclasses import dataclass

import numpy as np

from collins._core.base.compiled import Record, inline, kernel, subroutine
from collins._core.base.compiled.structs import Struct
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


@dataclass(frozen=True, eq=False)
class Traits(Struct):
    """`Roles`, as a kernel takes them."""

    is_verb: np.ndarray
    is_base: np.ndarray
    modifier_class: np.ndarray
    as_previous: np.ndarray

    @staticmethod
    def of(roles: Roles) -> "Traits":
        return Traits(**{name: np.array(by_label) for name, by_label in vars(roles).items()})


def events_of(nodes: np.ndarray, sizes: np.ndarray, roles: Roles) -> np.ndarray:
    """The events of packed trees whose labels and words have the model's numbers.

    They come bottom up: for each phrase its head, right side and left side; then the tree's root.
    """
    # A phrase has an event for each child and two STOPs; every node but a root is a child.
    events = np.zeros(len(nodes) + 2 * np.count_nonzero(nodes["children"]), EVENT)
    _generate(nodes, sizes, Traits.of(roles), np.zeros(sizes.max(initial=0), CHILD), events)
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
                children = stack[depth : depth + node.children]
                written += add_phrase(
                    node.label + 0, node.head + 0, children, traits, events[written:]
                )
            else:
                add_leaf(stack[depth], node.label, node.word, traits)
            depth += 1
        add_root(events[written], stack[0])
        written, read = written + 1, read + size


@inline
def add_leaf(child: Record, tag: int, word: int, traits: Traits) -> None:
    _become(child, tag, tag, word, traits.is_verb[tag])


@inline
def add_root(event: Record, root: Record) -> None:
    event.kind = ROOT_EVENT
    _set_outcome(event, root)


@subroutine
def add_phrase(
    label: int, at: int, children: np.ndarray, traits: Traits, events: np.ndarray
) -> int:
    """Write the events of a phrase whose head is child `at`, and return how many there are.

    The phrase takes its first child's place.
    """
    head, event, right = children[at], events[0], len(children) - at - 1
    event.kind, event.parent, event.label = HEAD_EVENT, label, head.label
    event.head_tag, event.head_word = head.tag, head.word
    _side(label, at, children, RIGHT_SIDE, traits, events[1 : right + 2])
    _side(label, at, children, LEFT_SIDE, traits, events[right + 2 : len(children) + 2])
    has_verb = False
    for child in children:
        has_verb |= child.has_verb and not traits.is_base[label]
    _become(children[0], label, head.tag, head.word, has_verb)
    return len(children) + 2


@inline
def _side(
    label: int, at: int, children: np.ndarray, side: int, traits: Traits, events: np.ndarray
) -> None:
    """The modifiers of one side, from the head outwards, and then its STOP."""
    head, outwards = children[at], 1 if side == RIGHT_SIDE else -1
    previous = verb = 0
    for index, event in enumerate(events):
        event.kind, event.parent, event.side, event.verb = MODIFIER_EVENT, label, side, verb
        event.head, event.head_tag, event.head_word = head.label, head.tag, head.word
        event.previous = traits.as_previous[previous]
        event.previous_class = traits.modifier_class[previous]
        if index == len(events) - 1:
            event.label = STOP
            return
        modifier = children[at + outwards * (index + 1)]
        _set_outcome(event, modifier)
        if traits.is_base[label]:
            head = modifier  # in a base NP the previous modifier stands in for the head
        else:
            verb |= modifier.has_verb
        previous = modifier.label


@inline
def _set_outcome(event: Record, child: Record) -> None:
    event.label, event.tag, event.word = child.label, child.tag, child.word


@inline
def _become(child: Record, label: int, tag: int, word: int, has_verb: bool) -> None:
    child.label, child.tag, child.word, child.has_verb = label, tag, word, has_verb
