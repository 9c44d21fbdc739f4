"""Model 1's cost for a tree that was found with fewer words, straight from its outline."""

from collections.abc import Sequence
from math import inf

import numpy as np

from collins._core.base.compiled import brief_kernel
from collins._core.decoding.model1.tables import ABSENT
from collins._core.training.model import Model
from collins._core.training.model1.events import CHILD, Traits, add_leaf, add_phrase, add_root
from collins._core.training.model1.probabilities import EVENT, Counts, event_cost
from collins._core.treebank.transforms import BASE_NP


def outline_cost(model: Model, outline: bytes, words: Sequence[str]) -> float:
    """Infinite if no one phrase covers the sentence, since an outline lacks the head of TOP."""
    symbols, marks = model.symbols, np.frombuffer(outline, np.int16)
    numbers = np.array([*map(symbols.word_id, words)])
    phrases = symbols.phrase_ids
    labels = symbols.first_tag, phrases.get("NP", ABSENT), phrases.get(BASE_NP, ABSENT)
    room = np.empty(len(marks), CHILD), np.empty((2, len(marks)), np.int64)
    events = np.empty(6 * len(marks), EVENT)
    return _cost(model.counts, model.traits, marks, numbers, *labels, *room, events)


@brief_kernel
def _cost(
    counts: Counts,
    traits: Traits,
    marks: np.ndarray,
    words: np.ndarray,
    first_tag: int,
    np_label: int,
    base_np: int,
    stack: np.ndarray,
    notes: np.ndarray,
    events: np.ndarray,
) -> float:
    """The stack holds the children so far, and before each phrase's first child its label."""
    ends, openings = notes[0], notes[1]  # [child] the position after it; [open phrase] its place
    depth = unclosed = position = written = 0
    for mark in marks:
        if mark >= first_tag:
            add_leaf(stack[depth], mark, words[position], traits)
            position += 1
        elif mark >= 0:
            stack[depth].label, openings[unclosed] = mark, depth
            unclosed += 1
        else:
            unclosed -= 1
            last, depth, head = depth, openings[unclosed], 0
            label, children = stack[depth].label, stack[depth + 1 : last]
            while ends[depth + 1 + head] <= ~mark:
                head += 1
            for at in range(len(children)):
                if children[at].label == base_np and not (label == np_label and at == head):
                    written += add_phrase(
                        np_label, 0, children[at : at + 1], traits, events[written:]
                    )
            written += add_phrase(label, head, children, traits, events[written:])
            stack[depth] = children[0]
        ends[depth] = position
        depth += 1
    if stack[0].label == base_np:  # which stands for the NP above it, as a child does
        written += add_phrase(np_label, 0, stack[:1], traits, events[written:])
    add_root(events[written], stack[0])
    cost = 0.0 if depth == 1 else inf
    for event in events[: written + 1]:
        cost += event_cost(counts, event)
    return cost
