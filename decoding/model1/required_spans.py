"""Spans that a caller requires to be constituents, or forbids to be.

Spans that cross a required one are closed. In a required span every signature starts out UNMET,
and only one that has since finished a phrase with the wanted label is offered to larger spans.
In a forbidden span, a U with the forbidden label does not finish.
"""

from collins._core.base.compiled import inline
from collins._core.decoding.model1.chart import Chart
from collins._core.decoding.model1.signatures import LABEL, UNMET, get
from collins._core.decoding.model1.tables import Tables

ANY_LABEL = 0


@inline
def apply_required_spans(chart: Chart, start: int, end: int) -> bool:
    """Note what is required of the span in hand; False if it crosses a required one."""
    tally = chart.tally[0]
    tally.unmet, tally.start, tally.end = 0, start, end
    for span in chart.required[: tally.required]:
        if span.is_forbidden:
            continue
        if span.start < start < span.end < end or start < span.start < end < span.end:
            return False
        if span.start == start and span.end == end:
            tally.unmet, tally.wanted = UNMET, span.label
    return True


@inline
def may_finish(tables: Tables, chart: Chart, unfinished: int) -> bool:
    tally = chart.tally[0]
    for span in chart.required[: tally.required]:
        is_here = span.is_forbidden and span.start == tally.start and span.end == tally.end
        if is_here and has_label(tables, unfinished, span.label):
            return get(unfinished, LABEL) == tables.top_label  # which is no phrase
    return True


@inline
def unmet_after_finishing(tables: Tables, chart: Chart, unfinished: int) -> int:
    is_phrase = get(unfinished, LABEL) != tables.top_label
    is_wanted = is_phrase and has_label(tables, unfinished, chart.tally[0].wanted)
    return 0 if is_wanted else unfinished & UNMET


@inline
def has_label(tables: Tables, signature: int, wanted: int) -> bool:
    return wanted == ANY_LABEL or wanted == tables.traits[get(signature, LABEL)].penn_label
