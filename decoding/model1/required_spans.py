"""Spans that a caller requires to be constituents.

Spans that cross one are closed. In a required span every signature starts out UNMET, and only one
that has since finished a phrase with the wanted label is offered to larger spans.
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
    tally.unmet = 0
    for span in chart.required[: tally.required]:
        if span.start < start < span.end < end or start < span.start < end < span.end:
            return False
        if span.start == start and span.end == end:
            tally.unmet, tally.wanted = UNMET, span.label
    return True


@inline
def unmet_after_finishing(tables: Tables, chart: Chart, unfinished: int) -> int:
    return 0 if has_label(tables, unfinished, chart.tally[0].wanted) else unfinished & UNMET


@inline
def has_label(tables: Tables, signature: int, wanted: int) -> bool:
    return wanted == ANY_LABEL or wanted == tables.traits[get(signature, LABEL)].penn_label
