"""Model 1's distributions: the one place where its probabilities are defined.

Each function gives a cost, -ln p. Contexts are written least specific level first.
"""

from dataclasses import dataclass
from math import log
from typing import NamedTuple

import numpy as np

from collins._core.base.compiled import Record, inline, kernel, subroutine
from collins._core.base.compiled.structs import Struct
from collins._core.training.model1.smoothing import (
    ENTRY,
    FLOOR,
    Context,
    Distribution,
    estimate,
    observe,
)

LABEL_BITS = 10
STOP = 0  # the label that ends a side; as a previous modifier it means "none yet"
RIGHT_SIDE, LEFT_SIDE = 0, 1


HEAD = Distribution(1, FLOOR)
MODIFIER = Distribution(2, FLOOR)
ROOT = Distribution(3, FLOOR)
TAG = Distribution(4, 1.0)
WORD = Distribution(5, 1.0)
PRIOR_TAG = Distribution(6, 1.0)
PRIOR_LABEL = Distribution(7, 1.0)
# What each level of a context adds to the one before it.
HEAD_FIELDS = "parent; head_tag; head_word"
LABEL_FIELDS = "parent head side; adjacency class verb; previous head_tag; head_word"
TAG_FIELDS = "label; parent head side; adjacency class head_tag; head_word"
WORD_FIELDS = "tag; label parent; head side adjacency class head_tag; head_word"


@dataclass(frozen=True, eq=False)
class Counts(Struct):
    """The table of counts, and the number of outcomes that each distribution ranges over."""

    table: np.ndarray
    smoothing: np.ndarray  # one number, K
    labels: int  # STOP, phrase labels and tags
    tags: int
    words: int


class Frame(NamedTuple):
    """All that a modifier or STOP is conditioned on."""

    parent: int
    head: int
    side: int
    previous: int  # the label of the last modifier on this side
    previous_class: int  # and its class, to back off to
    verb: int  # whether a verb lies under an earlier modifier on this side
    head_tag: int
    head_word: int


# An event is one decision. A head event generates `label` as the head child of `parent`. The other
# kinds generate a `label`, and unless it is STOP the `tag` and `word` of its head.
HEAD_EVENT, MODIFIER_EVENT, ROOT_EVENT = 0, 1, 2
EVENT = np.dtype([(name, "i4") for name in ("kind", *Frame._fields, "label", "tag", "word")])


@inline
def _pair(high: int, low: int) -> int:
    return high << LABEL_BITS | low


@inline
def _site(frame: Frame) -> int:
    return _pair(_pair(frame.parent, frame.head), frame.side)


@inline
def _label_context(frame: Frame) -> tuple[int, ...]:
    distance = _pair(frame.previous_class, frame.verb)
    return _site(frame), distance, _pair(frame.previous, frame.head_tag), frame.head_word


@inline
def _tag_context(frame: Frame, label: int) -> tuple[int, ...]:
    return label, _site(frame), _pair(frame.previous_class, frame.head_tag), frame.head_word


@inline
def _word_context(frame: Frame, label: int, tag: int) -> tuple[int, ...]:
    place = _pair(_pair(_site(frame), frame.previous_class), frame.head_tag)
    return tag, _pair(label, frame.parent), place, frame.head_word


@inline
def _p(
    counts: Counts, distribution: Distribution, context: Context, outcome: int, size: int
) -> float:
    return estimate(counts.table, counts.smoothing[0], distribution, context, outcome, size)


@subroutine
def head_cost(counts: Counts, parent: int, tag: int, word: int, head: int) -> float:
    """P(H | P, t, w)"""
    return -log(_p(counts, HEAD, (parent, tag, word), head, counts.labels))


@subroutine
def label_cost(counts: Counts, frame: Frame, label: int) -> float:
    """P(M or STOP | P, H, Δ, t, w)"""
    return -log(_p(counts, MODIFIER, _label_context(frame), label, counts.labels))


@subroutine
def lexical_cost(counts: Counts, frame: Frame, label: int, tag: int, word: int) -> float:
    """P(mt | M, P, H, Δ, t, w) · P(mw | mt, M, P, H, Δ, t, w)"""
    p = _p(counts, WORD, _word_context(frame, label, tag), word, counts.words)
    if label != tag:  # a lone word is its own head, so its label has already given its tag
        p *= _p(counts, TAG, _tag_context(frame, label), tag, counts.tags)
    return -log(p)


@subroutine
def root_cost(counts: Counts, label: int, tag: int, word: int) -> float:
    """P(label | TOP) · P(t | label, TOP) · P(w | t, label, TOP)"""
    p = _p(counts, ROOT, (0,), label, counts.labels)
    p *= _p(counts, WORD, (tag, _pair(label, 0)), word, counts.words)
    if label != tag:
        p *= _p(counts, TAG, (label, 0), tag, counts.tags)
    return -log(p)


@subroutine
def prior_cost(counts: Counts, label: int, tag: int, word: int) -> float:
    """P(t) · P(w | t) · P(label | t, w): used to rank items, and not to score trees."""
    p = _p(counts, PRIOR_TAG, (0,), tag, counts.tags)
    p *= _p(counts, WORD, (tag,), word, counts.words)
    if label != tag:
        p *= _p(counts, PRIOR_LABEL, (tag, word), label, counts.labels)
    return -log(p)


@inline
def _widened(event: Record) -> tuple[Frame, int, int, int]:
    """An event's frame, label, tag and word. Adding 0 makes a number 64 bits wide."""
    frame = Frame(
        event.parent + 0,
        event.head + 0,
        event.side + 0,
        event.previous + 0,
        event.previous_class + 0,
        event.verb + 0,
        event.head_tag + 0,
        event.head_word + 0,
    )
    return frame, event.label + 0, event.tag + 0, event.word + 0


@inline
def _observe_event(table: np.ndarray, event: Record, times: int) -> int:
    """Count an event in the contexts that the functions above read; return the new entries."""
    frame, label, tag, word = _widened(event)
    if event.kind == HEAD_EVENT:
        added = observe(table, HEAD, (frame.parent, frame.head_tag, frame.head_word), label, times)
        lexeme = (frame.head_tag, frame.head_word)
        return added + observe(table, PRIOR_LABEL, lexeme, frame.parent, times)
    if event.kind == ROOT_EVENT:
        added = observe(table, ROOT, (0,), label, times)
        added += observe(table, WORD, (tag, _pair(label, 0)), word, times)
        if label != tag:
            added += observe(table, TAG, (label, 0), tag, times)
    else:
        added = observe(table, MODIFIER, _label_context(frame), label, times)
        if label == STOP:
            return added
        added += observe(table, WORD, _word_context(frame, label, tag), word, times)
        if label != tag:
            added += observe(table, TAG, _tag_context(frame, label), tag, times)
    return added + observe(table, PRIOR_TAG, (0,), tag, times)


@kernel
def _fill_table(table: np.ndarray, events: np.ndarray, times: np.ndarray) -> bool:
    """Count all the events, or return False if the table grows too full to be fast."""
    entries = 0
    for index in range(len(events)):
        entries += _observe_event(table, events[index], times[index])
        if entries > 0.7 * len(table):
            return False
    return True


def count_table(events: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The hash table of counts for distinct events and the times that each was seen."""
    size = 1 << max(10, (6 * len(events)).bit_length())
    while not _fill_table(table := np.zeros(size, ENTRY), events, times):
        size *= 2
    return table


@kernel
def score_events(counts: Counts, events: np.ndarray, costs: np.ndarray) -> None:
    """Write the cost of each event."""
    for index in range(len(events)):
        costs[index] = event_cost(counts, events[index])


@inline
def event_cost(counts: Counts, event: Record) -> float:
    frame, label, tag, word = _widened(event)
    if event.kind == HEAD_EVENT:
        return head_cost(counts, frame.parent, frame.head_tag, frame.head_word, label)
    if event.kind == ROOT_EVENT:
        return root_cost(counts, label, tag, word)
    cost = label_cost(counts, frame, label)
    return cost if label == STOP else cost + lexical_cost(counts, frame, label, tag, word)


class Factor(NamedTuple):
    distribution: Distribution
    context: tuple[int, ...]
    outcome: int
    size: int
    fields: str  # the names of what each level adds to the context


def factors_of(counts: Counts, event: Record) -> dict[str, Factor]:
    """The estimates that `event_cost` multiplies, for those who read them."""
    kind, *site, label, tag, word = event.tolist()
    frame = Frame(*site)
    if kind == HEAD_EVENT:
        context = frame.parent, frame.head_tag, frame.head_word
        return {"label": Factor(HEAD, context, label, counts.labels, HEAD_FIELDS)}
    if kind == ROOT_EVENT:
        of_label = Factor(ROOT, (0,), label, counts.labels, "parent")
        of_tag: tuple[int, ...] = label, 0
        of_word: tuple[int, ...] = tag, _pair(label, 0)
    else:
        of_label = Factor(MODIFIER, _label_context(frame), label, counts.labels, LABEL_FIELDS)
        of_tag, of_word = _tag_context(frame, label), _word_context(frame, label, tag)
    factors = {"label": of_label}
    if label not in (STOP, tag):
        factors["tag"] = Factor(TAG, of_tag, tag, counts.tags, TAG_FIELDS)
    if label != STOP:
        factors["word"] = Factor(WORD, of_word, word, counts.words, WORD_FIELDS)
    return factors
