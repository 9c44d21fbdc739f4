"""Setting a new guide's weight, threshold and calibration on trees that it was not trained on."""

from dataclasses import replace
from functools import partial
from itertools import product, starmap

import numpy as np

from decoding.search.alternatives import Alternatives, Question
from decoding.search.decoder import Decoder
from decoding.search.plan import plan_searches
from decoding.search.results import OutlineReader
from decoding.search.tokens import PackedSentence, Packer, from_tokens, tokens_of
from training.guide.guide import Calibration, Guide
from training.guide.learning import Course
from training.guide.network import Network
from training.model import Model
from training.packed import PackedTrees
from training.tagger.tagger import TagChoices
from treebank.brackets import build_tree
from treebank.scoring import BracketScore
from treebank.scoring.spans import flatten
from treebank.transforms import to_penn_tree
from treebank.tree import Tree

CLOSED_SHARE = 0.021  # of the true roles
MAX_THRESHOLD = -5.0  # a guide from a large treebank is surer, and need not close so many
TEMPERATURES, TRUSTS = (1.2, 1.5, 1.9, 2.4), (1.0, 1.4, 1.8, 2.2, 2.6, 3.0)
TREES_FOR_CONFIDENCE = 700


def calibrate(
    model: Model,
    network: Network,
    course: Course,
    true_logits: np.ndarray,
    trees: PackedTrees,
    tags: TagChoices | None,
) -> Guide:
    """The threshold closes a set share of the true roles, and the weight gives the best F1.

    The calibration gives the phrases' confidence the least squared error. The trees are parsed from
    these candidate tags, or else from their own.
    """
    threshold = min(round(float(np.quantile(true_logits, CLOSED_SHARE)), 1), MAX_THRESHOLD)
    golds = [to_penn_tree(tree) for tree in trees]
    sentences = _packed(model, golds, tags)
    guides = [Guide(network, weight, threshold, course.beam) for weight in course.weights]
    guide = max(guides, key=lambda guide: _f1(_decoder(model, guide), golds, sentences))
    decoder = _decoder(model, guide)
    every = -(-len(golds) // TREES_FOR_CONFIDENCE)
    error = partial(
        _squared_error, Alternatives(decoder), decoder.reader, golds[::every], sentences[::every]
    )
    return guide._replace(
        calibration=min(starmap(Calibration, product(TEMPERATURES, TRUSTS)), key=error)
    )


def _packed(model: Model, golds: list[Tree], tags: TagChoices | None) -> list[PackedSentence]:
    packer, flats = Packer(model), [flatten(gold) for gold in golds]
    sentences = [packer.pack(flat.words, flat.tags) for flat in flats]
    if not tags:
        return sentences
    tokens = np.concatenate([tokens_of(sentence) for sentence in sentences])
    tokens["tags"], tokens["costs"] = tags
    return [*map(from_tokens, np.split(tokens, np.cumsum([len(f.words) for f in flats]))[:-1])]


def _decoder(model: Model, guide: Guide) -> Decoder:
    guided = replace(model, guide=guide)
    guided.counts = model.counts  # which takes time to build
    return Decoder(guided, plan_searches(guided))


def _f1(decoder: Decoder, golds: list[Tree], sentences: list[PackedSentence]) -> float:
    score = BracketScore()
    for gold, found in zip(golds, decoder.decode(sentences), strict=True):
        words, tags = zip(*gold.tagged(), strict=True)
        score.add(gold, build_tree(words, tags, decoder.reader.brackets(found.outline)))
    return score.f1


def _squared_error(
    alternatives: Alternatives,
    reader: OutlineReader,
    golds: list[Tree],
    sentences: list[PackedSentence],
    calibration: Calibration,
) -> float:
    error = 0.0
    for gold, sentence in zip(golds, sentences, strict=True):
        [found] = alternatives.answer(sentence, Question(calibration=calibration))
        true, brackets = set(flatten(gold).spans()), reader.brackets(found.outline)
        for bracket, sure in zip(brackets, reader.confidences(found), strict=True):
            error += ((bracket[:3] in true) - sure) ** 2
    return error
