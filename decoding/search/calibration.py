"""Setting a new guide's weight and threshold on trees that it was not trained on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from decoding.search.decoder import Decoder
from decoding.search.plan import plan_searches
from decoding.search.tokens import tagged_token
from training.guide.guide import Guide
from training.guide.network import Network
from training.model import Model
from treebank.brackets import build_tree
from treebank.scoring import BracketScore
from treebank.tree import Tree

WEIGHTS = (0.13, 0.18, 0.25)  # F1 is flat across these, and a few held-out trees tell it roughly
CLOSED_SHARE = 0.021  # of the true roles
MAX_THRESHOLD = -5.0  # a guide from a large treebank is surer, and need not close so many


def calibrate(
    model: Model, network: Network, true_logits: np.ndarray, trees: Sequence[Tree]
) -> Guide:
    """The threshold closes a set share of the true roles, and the weight gives the best F1."""
    threshold = min(round(float(np.quantile(true_logits, CLOSED_SHARE)), 1), MAX_THRESHOLD)
    guides = [Guide(network, weight, threshold) for weight in WEIGHTS]
    return max(guides, key=lambda guide: _f1(replace(model, guide=guide), trees))


def _f1(model: Model, trees: Sequence[Tree]) -> float:
    decoder, score = Decoder(model, plan_searches(model)), BracketScore()
    for gold in trees:
        words, tags = zip(*gold.tagged(), strict=True)
        decoding = decoder.decode(tuple(tagged_token(model, *pair) for pair in gold.tagged()))
        score.add(gold, build_tree(words, tags, decoding.brackets))
    return score.f1
