"""From packed trees to plain Model 1: its symbols, and the counts of its events."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from collins._core.training.model1.choices import Choices
from collins._core.training.model1.events import events_of
from collins._core.training.model1.probabilities import EVENT, LABEL_BITS
from collins._core.training.model1.symbols import Numbering, Roles, Symbols, word_key
from collins._core.training.packed import PackedTrees

# Silver counts are divided by this and rounded down. That drops the rare words and events, which
# are most of the distinct ones and the least sure, and costs no accuracy.
SILVER_DISCOUNT = 4
# Mail addresses, @names and phone numbers. A model is passed around, and need not know them.
PERSONAL = re.compile(r".*@\w.*|(?:(?:[-+./_]|-[lr]rb-)*\d){7,}")
TREES_AT_ONCE = 30_000


class EventCounts(NamedTuple):
    events: np.ndarray  # EVENT
    times: np.ndarray


def symbols_of(
    trees: PackedTrees, gold: int, rare_below: int, most_words: int | None = None
) -> Symbols:
    """The labels and vocabulary of transformed trees, of which the first `gold` are gold."""
    is_leaf = trees.nodes["children"] == 0
    phrases, tags = (
        sorted(trees.labels[label] for label in np.unique(trees.nodes["label"][wanted]))
        for wanted in (~is_leaf, is_leaf)
    )
    shares = np.repeat(
        np.where(np.arange(len(trees)) < gold, 1, 1 / SILVER_DISCOUNT), trees.lengths
    )
    counts = np.bincount(trees.nodes["word"][is_leaf], shares, len(trees.spellings))
    words: Counter[str] = Counter()
    for spelling, count in zip(trees.spellings, counts.tolist(), strict=True):
        words[word_key(spelling)] += count
    common = (word for word, count in words.most_common(most_words) if count >= rare_below)
    return Symbols(phrases, tags, sorted(word for word in common if not PERSONAL.fullmatch(word)))


def count_events(trees: PackedTrees, symbols: Symbols, choices: Choices) -> EventCounts:
    numbering, roles = Numbering(trees, symbols), Roles(symbols, choices.features)
    parts = []
    for first in range(0, len(trees), TREES_AT_ONCE):
        some = trees.between(first, first + TREES_AT_ONCE)
        events = events_of(numbering.renumber(some.nodes), some.sizes, roles)
        parts.append(merged([EventCounts(events, np.ones(len(events), np.int64))]))
    return merged(parts)


def with_silver(gold: EventCounts, silver: EventCounts) -> EventCounts:
    """However much silver there is, it counts for about as much as the gold at most."""
    times = silver.times // max(SILVER_DISCOUNT, silver.times.sum() // max(gold.times.sum(), 1))
    return merged([gold, EventCounts(silver.events[times > 0], times[times > 0])])


def renumbered(events: np.ndarray, times: np.ndarray, old: Symbols, new: Symbols) -> EventCounts:
    """For symbols that begin with the old phrases and words. Events of a dropped tag are lost."""
    labels = np.array([*range(old.first_tag), *(new.tag_ids.get(tag, -1) for tag in old.tags)])
    events, is_kept = events.copy(), np.ones(len(events), bool)
    for name in ("head", "previous", "head_tag", "label", "tag"):
        events[name] = labels[events[name]]
        is_kept &= events[name] >= 0
    return EventCounts(events[is_kept], times[is_kept])


def merged(parts: list[EventCounts]) -> EventCounts:
    """The distinct events in order, each with the sum of its counts."""
    events = np.concatenate([np.zeros(0, EVENT), *(part.events for part in parts)])
    times = np.concatenate([np.zeros(0, np.int64), *(part.times for part in parts)])
    keys = [
        _key(events, "word"),
        _key(events, "head_word", "label", "tag"),
        _key(events, "previous", "previous_class", "verb", "head_tag"),
        _key(events, "kind", "parent", "head", "side"),
    ]
    order = np.lexsort(keys)
    is_new = np.any([np.diff(key[order], prepend=-1) != 0 for key in keys], axis=0)
    firsts = np.flatnonzero(is_new)
    return EventCounts(events[order[firsts]], np.add.reduceat(times[order], firsts))


def _key(events: np.ndarray, *names: str) -> np.ndarray:
    """Several fields in one number. All but the first are no wider than a label."""
    key = np.zeros(len(events), np.int64)
    for name in names:
        key = key << LABEL_BITS | events[name]
    return key
