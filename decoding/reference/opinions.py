"""The guide's costs for every span of a sentence at once, from the forward pass that trains it.

The reference engine reads these. `guidance.py` defines the costs, and gets them span by span.
"""

from math import inf

import numpy as np

from decoding.guide.guidance import FINISH_SHARE, MAX_LOGIT
from decoding.model1.derivative import Search
from training.guide.backprop import forward
from training.guide.examples import (
    BARE_WORD,
    FINISHED,
    MODIFIER,
    ROLES,
    Example,
    make_batch,
    tag_shares,
)
from training.guide.inputs import FIRST_LABEL_ROW, LOOKAHEAD
from training.guide.network import Network
from training.model import Model

Opinions = dict[tuple[int, int], list[list[float]]]  # [start, end][role][label]


def guide_opinions(model: Model, tokens: np.ndarray, search: Search) -> Opinions | None:
    if not (model.guide and search.guide_weight and len(tokens)):
        return None
    assert isinstance(model.guide.network, Network)
    spans = [(start, end) for end in range(len(tokens) + 1) for start in range(end)]
    logits = _logits(model.guide.network, tokens, spans, ROLES * model.symbols.first_tag)
    logits = logits.astype(float).reshape(len(spans), ROLES, -1)
    costs = np.maximum(MAX_LOGIT - logits, 0)
    costs[:, FINISHED] = FINISH_SHARE * np.maximum(-logits[:, FINISHED], 0)
    closed = logits < search.threshold
    closed[:, MODIFIER, BARE_WORD] = False
    costs = np.where(closed, inf, search.guide_weight * costs)
    return dict(zip(spans, costs.tolist(), strict=True))


def _logits(
    network: Network, tokens: np.ndarray, spans: list[tuple[int, int]], outputs: int
) -> np.ndarray:
    """[span, output], flattened. The forward pass scores its targets, so we make all targets."""
    records = np.concatenate([tokens, np.zeros(LOOKAHEAD, tokens.dtype)])  # with end marks
    inputs = np.column_stack([records["rows"], FIRST_LABEL_ROW + records["tags"]])
    shares = tag_shares(records["tags"], records["costs"])
    targets = np.array([(*span, output) for span in spans for output in range(outputs)])
    unused_gradient = network
    batch = make_batch([Example(inputs, shares, targets)])
    return forward(network, unused_gradient, batch).target_logits
