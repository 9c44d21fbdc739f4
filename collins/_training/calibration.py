"""Setting a new guide's weight, threshold and calibration on trees that it was not trained on."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from collins._core.base.files import PathLike
from collins._core.decoding.readers.opening import open_reader
from collins._core.decoding.readers.reader import PackedSentence, Reader, Readout, tokens_of
from collins._core.decoding.search.alternatives import Alternatives, Question
from collins._core.decoding.search.decoder import Decoder
from collins._core.decoding.search.plan import plan_searches
from collins._core.training.model import Model
from collins._core.training.readers.guide import Calibration, Guide
from collins._core.training.tagger.tagger import TagChoices
from collins._core.treebank.brackets import build_tree
from collins._core.treebank.scoring import BracketScore
from collins._core.treebank.scoring.counts import match_brackets
from collins._core.treebank.scoring.spans import Span, flatten
from collins._core.treebank.tree import Tree
from collins._running.parallel import available_cores, batched_map

TEMPERATURES, SLOPES = (1.6, 1.2, 2.0, 2.4, 3.1), (0.35, 0.55, 0.8)  # the usual one first
NOISE = 4.0  # in the sum of squared errors; a few trees do not justify leaving the usual one
MAX_TRUST, TRUST_PRECISION = 4.0, 0.05
TREES_FOR_CONFIDENCE = 700

Errors = Callable[[Calibration], np.ndarray]


def threshold_for(true_logits: np.ndarray, share: float, highest: float) -> float:
    """The one that closes this share of the true roles."""
    return min(round(float(np.quantile(true_logits, share)), 1), highest)


def calibrate(model: Model, guides: list[Guide], golds: list[Tree], reading: Readout) -> Guide:
    """The guide with the best F1, calibrated to give its confidence the least squared error."""
    guide = max(guides, key=lambda guide: f1_of(model, guide, golds, reading))
    every = -(-len(golds) // TREES_FOR_CONFIDENCE)
    true_spans = [set(flatten(gold).spans()) for gold in golds[::every]]
    errors = cache(partial(_errors, _decoder(model, guide), true_spans, reading.each()[::every]))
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


def read_with(model: Model, golds: list[Tree], tags: TagChoices | None) -> Readout:
    """The trees' sentences with these candidate tags, or else with their own."""
    reader, flats = open_reader(model), [flatten(gold) for gold in golds]
    sentences = [reader.pack(flat.words, flat.tags) for flat in flats]
    if tags:
        tokens = tokens_of(sentences)
        tokens["tags"], tokens["costs"] = tags
        parts = np.split(tokens, np.cumsum([len(flat.words) for flat in flats]))[:-1]
        sentences = [PackedSentence(each.tobytes()) for each in parts]
    return reader.read(sentences)


def read_bare(model: Model, golds: list[Tree], encoder: PathLike | None) -> Readout:
    """The trees' bare words, as a whole-sentence reader will read them in parsing."""
    reader, sentences = open_reader(model, encoder=encoder), [flatten(gold).words for gold in golds]
    packed = (reader.pack(words, [None] * len(words)) for words in sentences)
    found = batched_map(lambda batch: reader.read(batch).each(), packed, available_cores())
    return Readout.joined([reading for _, reading in found])


def f1_of(model: Model, guide: Guide, golds: list[Tree], reading: Readout) -> float:
    decoder, score = _decoder(model, guide), BracketScore()
    for gold, found in zip(map(flatten, golds), decoder.search(reading), strict=True):
        tree = build_tree(gold.words, gold.tags, decoder.outlines.brackets(found.outline))
        score.count(match_brackets(gold, flatten(tree)).counts)
    return score.f1


def _decoder(model: Model, guide: Guide) -> Decoder:
    """For sentences that have been read, so it needs no reader of the model's own."""
    guided = replace(model, guide=guide)
    guided.counts = model.counts  # which takes time to build
    return Decoder(guided, plan_searches(guided), Reader(model))


def _errors(
    decoder: Decoder,
    true_spans: list[set[Span]],
    sentences: list[Readout],
    calibration: Calibration,
) -> np.ndarray:
    """Each phrase's confidence, less 1 if it is right."""
    alternatives, outlines, errors = Alternatives(decoder), decoder.outlines, []
    for true, sentence in zip(true_spans, sentences, strict=True):
        [found] = alternatives.answer(sentence, Question(calibration=calibration, confidence=True))
        brackets = outlines.brackets(found.outline)
        for bracket, sure in zip(brackets, outlines.confidences(found), strict=True):
            errors.append(sure - (bracket[:3] in true))
    return np.array(errors)
