"""Checking the spans and root label that a caller requires."""

import itertools
from collections.abc import Iterable
from numbers import Integral

import numpy as np

from collins._core.base.errors import CollinsError
from collins._core.decoding.model1.required_spans import ANY_LABEL
from collins._core.decoding.model1.tables import ABSENT, penn_label_id
from collins._core.training.model import Model
from collins._core.treebank.tree import TOP

Span = tuple[int, int] | tuple[int, int, str | None]


def label_id(model: Model, label: str | None) -> int:
    if label is None:
        return ANY_LABEL
    if label == TOP or (found := penn_label_id(model, label)) == ABSENT:
        raise CollinsError(f"the model has no phrase label {label!r}")
    return found


def required_spans(
    model: Model, spans: Iterable[Span], root: str | None, length: int
) -> list[tuple[int, int, int]]:
    """The (start, end, label number) of each span that must be a constituent."""
    labels: dict[tuple[int, int], int] = {}
    for span in spans:
        span = span.tolist() if isinstance(span, np.ndarray) else span
        if not (isinstance(span, tuple | list) and len(span) in (2, 3)):
            raise CollinsError(f"{span!r} is not (start, end) or (start, end, label)")
        start, end = (int(each) if isinstance(each, Integral) else each for each in span[:2])
        if not (isinstance(start, int) and isinstance(end, int) and 0 <= start < end <= length):
            raise CollinsError(f"{span!r} is not a span of a sentence of {length} tokens")
        label = label_id(model, span[2] if len(span) == 3 else None)
        if label and labels.get((start, end), ANY_LABEL) not in (ANY_LABEL, label):
            raise CollinsError(f"the span {start}-{end} is given two labels")
        labels[start, end] = label or labels.get((start, end), ANY_LABEL)
    for (start, end), (inner_start, inner_end) in itertools.combinations(sorted(labels), 2):
        if start < inner_start < end < inner_end:
            raise CollinsError(f"the spans {start}-{end} and {inner_start}-{inner_end} cross")
    if root is not None:  # so that neither the guide nor the beam drops the label
        labels[0, length] = labels.get((0, length)) or label_id(model, root)
    return [(*span, label, False) for span, label in labels.items()]
