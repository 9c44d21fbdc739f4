"""Checking the phrases that a caller requires or forbids, and whether a tree fits them."""

import itertools
from collections.abc import Iterable, Sequence
from numbers import Integral

import numpy as np

from collins._core.base.errors import CollinsError
from collins._core.decoding.model1.chart import MAX_FORBIDDEN
from collins._core.decoding.model1.required_spans import ANY_LABEL
from collins._core.decoding.model1.tables import ABSENT, penn_label_id
from collins._core.decoding.search.runner import Constraint
from collins._core.training.model import Model
from collins._core.treebank.brackets import crosses
from collins._core.treebank.tree import TOP

Span = tuple[int, int] | tuple[int, int, str | None]


def label_id(model: Model, label: str | None) -> int:
    if label is None:
        return ANY_LABEL
    if (
        not isinstance(label, str)
        or label == TOP
        or (found := penn_label_id(model, label)) == ABSENT
    ):
        raise CollinsError(f"the model has no phrase label {label!r}")
    return found


def constraints_of(
    model: Model, spans: Iterable[Span], forbid: Iterable[Span], root: str | None, length: int
) -> list[Constraint]:
    labels = _required_labels(_checked(model, span, length) for span in spans)
    if root is not None:  # so that neither the guide nor the beam drops the label
        labels[0, length] = labels.get((0, length)) or label_id(model, root)
    forbidden = dict.fromkeys(_checked(model, span, length) for span in forbid)
    if len(forbidden) > MAX_FORBIDDEN:
        raise CollinsError(f"at most {MAX_FORBIDDEN:,} phrases can be forbidden")
    for start, end, label in forbidden:
        if (start, end) in labels and label in (ANY_LABEL, labels[start, end]):
            raise CollinsError(f"the span {start}-{end} is both required and forbidden")
    required = [Constraint(*span, label, False) for span, label in labels.items()]
    return required + [Constraint(*each, True) for each in forbidden]


def _checked(model: Model, span: Span, length: int) -> tuple[int, int, int]:
    span = span.tolist() if isinstance(span, np.ndarray) else span
    if not (isinstance(span, tuple | list) and len(span) in (2, 3)):
        raise CollinsError(f"{span!r} is not (start, end) or (start, end, label)")
    start, end = (int(each) if isinstance(each, Integral) else each for each in span[:2])
    if not (isinstance(start, int) and isinstance(end, int) and 0 <= start < end <= length):
        raise CollinsError(f"{span!r} is not a span of a sentence of {length} tokens")
    return start, end, label_id(model, span[2] if len(span) == 3 else None)


def _required_labels(spans: Iterable[Sequence[int]]) -> dict[tuple[int, int], int]:
    labels: dict[tuple[int, int], int] = {}
    for start, end, label in spans:
        if label and labels.get((start, end), ANY_LABEL) not in (ANY_LABEL, label):
            raise CollinsError(f"the span {start}-{end} is given two labels")
        labels[start, end] = label or labels.get((start, end), ANY_LABEL)
    for one, other in itertools.combinations(sorted(labels), 2):
        if crosses(one, other):
            raise CollinsError(f"the spans {one[0]}-{one[1]} and {other[0]}-{other[1]} cross")
    return labels
