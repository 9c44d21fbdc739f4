"""Setting a new guide's weight, threshold and calibration on trees that it was not trained on."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from decoding.search.alternatives import Alternatives, Question
from decoding.search.decoder import Decoder
from decoding.search.plan import plan_searches
from decoding.search.tokens import PackedSentence, Packer, from_tokens, tokens_of
from training.guide.guide import Calibration, Guide
from training.model import Model
from training.tagger.tagger import TagChoices
from treebank.brackets import build_tree
from treebank.scoring import BracketScore
from treebank.scoring.counts import match_brackets
from treebank.scoring.spans import FlatTree, Span, flatten
from treebank.tree import Tree

TEMPERATURES, SLOPES = (1.6, 1.2, 2.0, 2.4, 3.1), (0.35, 0.55, 0.8)  # the usual one first
NOISE = 4.0  # in the sum of squared errors; a few trees do not justify leaving the usual one
MAX_TRUST, TRUST_PRECISION = 4.0, 0.05
TREES_FOR_CONFIDENCE = 700

Errors = Callable[[Calibration], np.ndarray]


def threshold_for(true_logits: np.ndarray, share: float, highest: float) -> float:
    """The one that closes this share of the true roles."""
    return min(round(float(np.quantile(true_logits, share)), 1), highest)


def calibrate(
    model: Model, guides: list[Guide], golds: list[Tree], sentences: list[PackedSentence]
) -> Guide:
    """The guide with the best F1, calibrated to give its confidence the least squared error."""
    flats = [flatten(gold) for gold in golds]
    guide = max(guides, key=lambda guide: _f1(_decoder(model, guide), flats, sentences))
    every = -(-len(golds) // TREES_FOR_CONFIDENCE)
    true_spans = [set(flat.spans()) for flat in flats[::every]]
    errors = cache(partial(_errors, _decoder(model, guide), true_spans, sentences[::every]))
    return guide._replace(calibration=_fit_calibration(errors))


def _fit_calibration(errors: Errors) -> Calibration:
    """First the slope, and then the temperature."""

    def best(choices: Iterable[Calibration]) -> Calibration:
        usual, *_ = losses = {each: np.square(errors(each)).sum() for each in choices}
        losses[usual] -= NOISE
        return min(losses, key=losses.__getitem__)

    slope = best(_unbiased(TEMPERATURES[0], each, errors) for each in SLOPES).slope
    return best(_unbiased(each, slope, errors) for each in TEMPERATURES)


def _unbiased(temperature: float, slope: float, errors: Errors) -> Calibration:
    """By bisection, the trust at which phrases are as often right as they are said to be."""
    trust, step = MAX_TRUST / 2, MAX_TRUST / 4
    while step > TRUST_PRECISION:
        trust += -step if errors(Calibration(temperature, slope, trust)).sum() > 0 else step
        step /= 2
    return Calibration(temperature, slope, trust)


def packed_with(model: Model, golds: list[Tree], tags: TagChoices | None) -> list[PackedSentence]:
    """The trees' sentences with these candidate tags, or else with their own."""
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


def _f1(decoder: Decoder, golds: list[FlatTree], sentences: list[PackedSentence]) -> float:
    score = BracketScore()
    for gold, found in zip(golds, decoder.decode(sentences), strict=True):
        tree = build_tree(gold.words, gold.tags, decoder.reader.brackets(found.outline))
        score.count(match_brackets(gold, flatten(tree)).counts)
    return score.f1


def _errors(
    decoder: Decoder,
    true_spans: list[set[Span]],
    sentences: list[PackedSentence],
    calibration: Calibration,
) -> np.ndarray:
    """Each phrase's confidence, less 1 if it is right."""
    alternatives, reader, errors = Alternatives(decoder), decoder.reader, []
    for true, sentence in zip(true_spans, sentences, strict=True):
        [found] = alternatives.answer(sentence, Question(calibration=calibration, confidence=True))
        brackets = reader.brackets(found.outline)
        for bracket, sure in zip(brackets, reader.confidences(found), strict=True):
            errors.append(sure - (bracket[:3] in true))
    return np.array(errors)
