"""Setting a new guide's weight and threshold on trees that it was not trained on."""

from dataclasses import replace

import numpy as np

from decoding.search.decoder import Decoder
from decoding.search.plan import plan_searches
from decoding.search.tokens import PackedToken, tag_parts, tagged_token, word_part
from training.guide.guide import Guide
from training.guide.learning import Course
from training.guide.network import Network
from training.model import Model
from training.packed import PackedTrees
from training.tagger.tagger import TagChoices
from treebank.brackets import build_tree
from treebank.scoring import BracketScore
from treebank.transforms import to_penn_tree
from treebank.tree import Tree

CLOSED_SHARE = 0.021  # of the true roles
MAX_THRESHOLD = -5.0  # a guide from a large treebank is surer, and need not close so many


def calibrate(
    model: Model,
    network: Network,
    course: Course,
    true_logits: np.ndarray,
    trees: PackedTrees,
    tags: TagChoices | None,
) -> Guide:
    """The threshold closes a set share of the true roles, and the weight gives the best F1.

    The trees are parsed from these candidate tags, or else from their own.
    """
    threshold = min(round(float(np.quantile(true_logits, CLOSED_SHARE)), 1), MAX_THRESHOLD)
    golds = [to_penn_tree(tree) for tree in trees]
    if tags:
        parts = iter(tag_parts(*tags))
        tokens = [[word_part(model, w) + next(parts) for w, _ in g.tagged()] for g in golds]
    else:
        tokens = [[tagged_token(model, *pair) for pair in gold.tagged()] for gold in golds]
    guides = [Guide(network, weight, threshold, course.beam) for weight in course.weights]
    return max(guides, key=lambda guide: _f1(replace(model, guide=guide), golds, tokens))


def _f1(model: Model, trees: list[Tree], sentences: list[list[PackedToken]]) -> float:
    decoder, score = Decoder(model, plan_searches(model)), BracketScore()
    for gold, tokens in zip(trees, sentences, strict=True):
        words, tags = zip(*gold.tagged(), strict=True)
        score.add(gold, build_tree(words, tags, decoder.decode(tuple(tokens)).brackets))
    return score.f1
