import pytest

import collins
from collins._core.decoding.model1.signatures import LEXEME, TAG_CHOICES, UNFINISHED, get
from collins._core.decoding.readers.incremental import weights
from collins._core.decoding.search.decoder import Decoder
from collins._core.treebank.interop import as_tree
from collins._core.treebank.scoring import BracketScore
from collins._parsing.pipeline import Pipeline
from common import tagged

SENTENCE = tagged("The/DT cook/NN said/VBD that/IN a/DT boat/NN of/IN fish/NN left/VBD ./.")


def test_logprob_stays_model_ones_and_the_guide_saves_work(guided_model_path, sample_trees):
    guided, plain = collins.load(guided_model_path), collins.load(guided_model_path, guide=False)
    score = BracketScore()
    for gold in sample_trees:
        result, unguided = guided.parse(gold.tagged()), plain.parse(gold.tagged())
        assert result.logprob == pytest.approx(plain.logprob(result.tree))
        assert result.score != pytest.approx(result.logprob)
        assert unguided.score == pytest.approx(unguided.logprob)
        score.add(gold, as_tree(result.tree))
    assert score.f1 > 95
    assert guided.cache_stats().work < 0.7 * plain.cache_stats().work


def test_a_column_sees_just_two_tokens_ahead(guided_model_path):
    def offers_after_four(changed_position):
        parser = collins.load(guided_model_path)
        sentence = list(SENTENCE)
        if changed_position:
            sentence[changed_position] = ("quickly", "RB")
        parser._pipeline.decoder.advance(parser._pipeline.pack(sentence).packed)
        chart = parser._pipeline.decoder.runner().space.chart
        return chart.offers[: chart.columns[4]["offers"]].tolist()

    assert offers_after_four(None) == offers_after_four(6) != offers_after_four(5)


def test_a_sentence_that_the_guide_closes_is_retried(guided_model_path):
    parser = collins.load(guided_model_path)
    expected = parser.parse(SENTENCE).tree
    parser._pipeline.model.guide = parser._pipeline.model.guide._replace(threshold=100.0)
    result = collins.Parser(Pipeline(parser._pipeline.model, parser._pipeline.settings)).parse(
        SENTENCE
    )
    assert (result.tree, result.fallback) == (expected, False)


def test_a_retry_leaves_the_spans_from_the_first_word_open(guided_model_path):
    parser = collins.load(guided_model_path)
    packed = parser._pipeline.pack([("boats", "NNS")] * 6).packed
    first, retry, *_ = parser._pipeline.decoder.searches

    def head_words_of_unfinished_phrases(search):
        closed = Decoder(
            parser._pipeline.model,
            [search._replace(threshold=100.0)],
            parser._pipeline.decoder.reader,
        )
        closed.advance(packed)
        chart = closed.runner().space.chart
        signatures = chart.items["signature"][: chart.columns[4]["stored"]].tolist()
        return {get(each, LEXEME) // TAG_CHOICES for each in signatures if each & UNFINISHED}

    assert head_words_of_unfinished_phrases(first) == set()
    assert head_words_of_unfinished_phrases(retry) == {0}


def test_a_rare_words_effect_is_what_a_prepared_one_would_be(guided_model_path, monkeypatch):
    expected = collins.load(guided_model_path).parse(SENTENCE)
    monkeypatch.setattr(weights, "PREPARED_WORDS", 2)
    parser = collins.load(guided_model_path)
    assert (parser._pipeline.decoder.reader._weights.places == weights.NOT_PREPARED).sum() > 10
    result = parser.parse(SENTENCE)
    assert (result.tree, result.score) == (expected.tree, pytest.approx(expected.score, abs=1e-4))
