"""Spans that a caller requires to be constituents.

Spans that cross one are closed. In a required span every tag starts out UNMET, and only a tag that
has since finished a phrase with the wanted label is offered to larger spans.
"""

from decoding.chart import Chart
from decoding.grammar import Grammar
from decoding.tags import LABEL, UNMET, get
from training.compiled import inline

ANY_LABEL = 0


@inline
def apply_constraints(chart: Chart, start: int, end: int) -> bool:
    """Note what is required of the span in hand; False if it crosses a required one."""
    tally = chart.tally[0]
    tally.unmet = 0
    for span in chart.required:
        if span.start < start < span.end < end or start < span.start < end < span.end:
            return False
        if span.start == start and span.end == end:
            tally.unmet, tally.wanted = UNMET, span.label
    return True


@inline
def unmet_after_finishing(grammar: Grammar, chart: Chart, unfinished: int) -> int:
    return 0 if has_label(grammar, unfinished, chart.tally[0].wanted) else unfinished & UNMET


@inline
def has_label(grammar: Grammar, tag: int, wanted: int) -> bool:
    return wanted == ANY_LABEL or wanted == grammar.traits[get(tag, LABEL)].penn_label
