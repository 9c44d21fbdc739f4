"""The span head's costs for every span of a sentence at once, straight from its equations.

The reference engine reads these. `decoding/model1/span_head.py` gets them span by span.
"""

from math import inf

import numpy as np

from collins._core.decoding.model1.derivative import Search
from collins._core.decoding.model1.span_head import FINISH_SHARE, MAX_LOGIT
from collins._core.training.model import Model
from collins._core.training.readers.spans import (
    BARE_WORD,
    FINISHED,
    MAX_SPAN,
    MODIFIER,
    ROLES,
    SpanHead,
    all_spans,
)

Opinions = dict[tuple[int, int], list[list[float]]]  # [start, end][role][label]


def guide_opinions(model: Model, vectors: np.ndarray, search: Search) -> Opinions | None:
    if not (model.guide and search.guide_weight and len(vectors)):
        return None
    spans = [(first, last + 1) for first, last in all_spans(len(vectors)).tolist()]
    logits = span_logits(model.guide.network.span_head, vectors).reshape(len(spans), ROLES, -1)
    costs = np.maximum(MAX_LOGIT - logits, 0)
    costs[:, FINISHED] = FINISH_SHARE * np.maximum(-logits[:, FINISHED], 0)
    closed = logits < search.threshold
    closed[:, MODIFIER, BARE_WORD] = False
    costs = np.where(closed, inf, search.guide_weight * costs)
    return dict(zip(spans, costs.tolist(), strict=True))


def span_logits(head: SpanHead, vectors: np.ndarray) -> np.ndarray:
    """[span, output] for `all_spans`. A role is no likelier than its span."""
    starts, ends = (
        half[:, : head.lengths.shape[1]] for half in np.hsplit(vectors.astype(float), 2)
    )
    first, last = all_spans(len(vectors)).T
    v = np.maximum(
        starts[first] + ends[last] + head.lengths[np.minimum(last - first, MAX_SPAN - 1)], 0
    )
    return np.minimum(v @ head.roles[:-1] + head.roles[-1], v @ head.gate[:-1] + head.gate[-1])
