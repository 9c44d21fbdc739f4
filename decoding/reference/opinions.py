"""The guide's costs for every span of a sentence at once, from the forward pass that trains it.

The reference engine reads these. `guidance.py` defines the costs, and gets them span by span.
"""

from math import inf

import numpy as np

from decoding.model1.derivative import Search
from decoding.model1.guidance import FINISH_SHARE, MAX_LOGIT
from decoding.search.tokens import END_MARKS, PackedTokens, as_records
from training.guide.backprop import forward
from training.guide.examples import BARE_WORD, FINISHED, MODIFIER, ROLES, Example, make_batch
from training.guide.inputs import FIRST_LABEL_ROW
from training.guide.network import Network
from training.model import Model

Opinions = dict[tuple[int, int], list[list[float]]]  # [start, end][role][label]


def guide_opinions(model: Model, tokens: PackedTokens, search: Search) -> Opinions | None:
    if not (model.guide and search.guide_weight and tokens):
        return None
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
    network: Network, tokens: PackedTokens, spans: list[tuple[int, int]], outputs: int
) -> np.ndarray:
    """[span, output], flattened. The forward pass scores its targets, so we make all targets."""
    records = as_records(tokens + END_MARKS)
    # A token's candidate tags count by their probabilities: give each mixture a row of its own.
    shares = np.exp(-records["costs"])
    shares[:, 1:] *= records["tags"][:, 1:] > 0
    tag_rows = network.embeddings[FIRST_LABEL_ROW + records["tags"]]
    mixtures = (shares[:, :, None] * tag_rows).sum(axis=1)
    inputs = np.column_stack([records["rows"], len(network.embeddings) + np.arange(len(records))])
    network = network._replace(embeddings=np.vstack([network.embeddings, mixtures]))
    targets = np.array([(*span, output) for span in spans for output in range(outputs)])
    unused_gradient = network
    return forward(network, unused_gradient, make_batch([Example(inputs, targets)])).target_logits
