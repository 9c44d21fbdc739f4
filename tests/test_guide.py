import math
from functools import partial

import numpy as np
import pytest
from conftest import SAMPLE, run_collins, tagged

import collins
from decoding.decoder import Decoder
from decoding.tags import LEXEME, TAG_CHOICES, UNFINISHED, get
from training.archive import read_archive, write_archive
from training.guide.backprop import forward
from training.guide.examples import (
    FINISHED,
    MODIFIER,
    ROLES,
    TAKES_LEFT,
    TAKES_RIGHT,
    make_batch,
    make_example,
)
from training.guide.inputs import table_size, word_rows
from training.guide.network import Network, Sizes, random_network
from training.modelfile import MODEL_FORMAT
from treebank.clean import clean
from treebank.interop import as_tree
from treebank.reader import parse_tree
from treebank.scoring import BracketScore
from treebank.transforms import to_model_tree

SENTENCE = tagged("The/DT cook/NN said/VBD that/IN a/DT boat/NN of/IN fish/NN left/VBD ./.")


def example_of(model, tree):
    transformed = to_model_tree(tree, model.head_rules)
    return make_example(transformed, model.symbols, partial(word_rows, model.symbols))


def test_the_gradient_matches_finite_differences(parser, sample_trees):
    model, rng = parser._model, np.random.default_rng(1)
    batch = make_batch([example_of(model, tree) for tree in sample_trees[:3]])
    start = random_network(
        Sizes(3, 5, 2, 4, 6), table_size(model.symbols), ROLES * model.symbols.first_tag, rng
    )
    network = Network(*(array + rng.normal(0, 0.3, array.shape) for array in start))
    gradient = Network(*map(np.zeros_like, network))

    def run():
        masks = np.random.default_rng(2)
        return forward(
            network, gradient, batch, lambda shape: masks.random(shape), hopeless=-math.inf
        )

    run().backward()
    for name, weights, slopes in zip(Network._fields, network, gradient, strict=True):
        direction = rng.normal(0, 1e-6, weights.shape)
        weights += direction
        higher = run().loss
        weights -= 2 * direction
        lower = run().loss
        weights += direction
        assert (higher - lower) / 2 == pytest.approx((slopes * direction).sum(), rel=1e-4), name


def test_targets_follow_the_derivation(parser):
    tree = clean(parse_tree("(S (RB so) (VP (VB go)) (. .))"))
    symbols = parser._model.symbols
    found = {
        (start, end, output // symbols.first_tag, symbols.labels[output % symbols.first_tag])
        for start, end, output in example_of(parser._model, tree).targets
    }
    word = symbols.labels[0]
    assert found == {
        *[(1, 2, FINISHED, "VP"), (1, 2, TAKES_RIGHT, "S"), (2, 3, MODIFIER, word)],
        *[(1, 3, TAKES_LEFT, "S"), (0, 1, MODIFIER, word)],
        *[(0, 3, FINISHED, "S"), (0, 3, MODIFIER, "S")],
    }


def test_a_tiny_treebank_gets_no_guide_and_is_told_so(tmp_path):
    done = run_collins("train", SAMPLE / "train", "-o", tmp_path / "m")
    assert "leaving out the guide" in done.stderr
    assert collins.load(tmp_path / "m")._model.guide is None


def test_training_is_seeded(tmp_path, guided_model_path):
    run_collins("train", *[SAMPLE / "train"] * 7, "--dev", SAMPLE / "dev", "-o", tmp_path / "m")
    assert (tmp_path / "m").read_bytes() == guided_model_path.read_bytes()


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


def test_no_guide_is_the_model_trained_without_one(guided_model_path):
    plain = collins.train([SAMPLE / "train"] * 7, guide=False)
    assert collins.load(guided_model_path, guide=False).parse(SENTENCE) == plain.parse(SENTENCE)


def test_a_column_sees_just_two_tokens_ahead(guided_model_path):
    parser = collins.load(guided_model_path)

    def offers_after_four(changed_position):
        sentence = list(SENTENCE)
        if changed_position:
            sentence[changed_position] = ("quickly", "RB")
        workspace, _ = parser._decoder._derive(None, parser._encode(sentence).tokens, 4)
        return workspace.chart.offers[: workspace.chart.columns[4]["offers"]].tolist()

    assert offers_after_four(None) == offers_after_four(6) != offers_after_four(5)


def test_a_sentence_that_the_guide_closes_is_retried(guided_model_path):
    parser = collins.load(guided_model_path)
    expected = parser.parse(SENTENCE).tree
    parser._model.guide = parser._model.guide._replace(threshold=100.0)
    result = collins.Parser(parser._model, parser._settings).parse(SENTENCE)
    assert (result.tree, result.fallback) == (expected, False)


def test_a_retry_leaves_the_spans_from_the_first_word_open(guided_model_path):
    parser = collins.load(guided_model_path)
    tokens = parser._encode([("boats", "NNS")] * 6).tokens
    first, retry, *_ = parser._decoder.searches

    def head_words_of_unfinished_phrases(search):
        closed = Decoder(parser._model, [search._replace(threshold=100.0)])
        chart = closed._derive(None, tokens, 4)[0].chart
        tags = chart.items["tag"][: chart.columns[4]["stored"]].tolist()
        return {get(tag, LEXEME) // TAG_CHOICES for tag in tags if tag & UNFINISHED}

    assert head_words_of_unfinished_phrases(first) == set()
    assert head_words_of_unfinished_phrases(retry) == {0}


@pytest.mark.parametrize("name", Network._fields)
@pytest.mark.parametrize(
    "damage", [lambda a: a[1:], lambda a: a[:, 1:], lambda a: a * np.nan, np.ravel]
)
def test_a_misshapen_guide_is_refused(tmp_path, guided_model_path, name, damage):
    archive = read_archive(guided_model_path, MODEL_FORMAT)
    archive.arrays[f"guide.{name}"] = damage(archive.arrays[f"guide.{name}"])
    write_archive(tmp_path / "bad", archive, MODEL_FORMAT)
    with pytest.raises(collins.CollinsError, match="malformed: the guide"):
        collins.load(tmp_path / "bad")
