"""Model 1's costs, remembered: a chart asks for the same few over and over.

The memo is a direct-mapped cache keyed by a fingerprint of the arguments, so what it holds can
change the time that a parse takes but never its result.
"""

from collins._core.base.compiled import Record, inline
from collins._core.decoding.model1.chart import MEMO_SIZE, Chart
from collins._core.training.model1.probabilities import (
    LABEL_BITS,
    Counts,
    Frame,
    head_cost,
    label_cost,
    lexical_cost,
    prior_cost,
)
from collins._core.training.model1.smoothing import fingerprint

_HEAD, _PRIOR, _FRAME = 1, 2, 3


@inline
def _packed(a: int, b: int, c: int) -> int:
    """Three values in one, of which the last two are no wider than a label."""
    return (a << LABEL_BITS | b) << LABEL_BITS | c


@inline
def _frame_key(frame: Frame) -> int:
    site = _packed(frame.parent, frame.head, frame.side)
    place = _packed(site, frame.previous, 2 * frame.previous_class + frame.verb)
    return fingerprint(fingerprint(0, place), _packed(frame.head_word, frame.head_tag, _FRAME))


@inline
def _slot(chart: Chart, key: int) -> Record:
    return chart.memo[key & (MEMO_SIZE - 1)]


@inline
def recall_head(counts: Counts, chart: Chart, parent: int, tag: int, word: int, head: int) -> float:
    key = fingerprint(_packed(_packed(word, tag, parent), head, _HEAD), 0)
    slot = _slot(chart, key)
    if slot.key != key:
        slot.key, slot.cost = key, head_cost(counts, parent, tag, word, head)
    return slot.cost


@inline
def recall_prior(counts: Counts, chart: Chart, label: int, tag: int, word: int) -> float:
    key = fingerprint(_packed(_packed(word, tag, label), 0, _PRIOR), 0)
    slot = _slot(chart, key)
    if slot.key != key:
        slot.key, slot.cost = key, prior_cost(counts, label, tag, word)
    return slot.cost


@inline
def recall_label(counts: Counts, chart: Chart, frame: Frame, label: int) -> float:
    key = fingerprint(_frame_key(frame), ~label)
    slot = _slot(chart, key)
    if slot.key != key:
        slot.key, slot.cost = key, label_cost(counts, frame, label)
    return slot.cost


@inline
def recall_lexical(
    counts: Counts, chart: Chart, frame: Frame, label: int, tag: int, word: int
) -> float:
    key = fingerprint(_frame_key(frame), _packed(word, tag, label))
    slot = _slot(chart, key)
    if slot.key != key:
        slot.key, slot.cost = key, lexical_cost(counts, frame, label, tag, word)
    return slot.cost
