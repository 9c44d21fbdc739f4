"""All that a parser offers, with a tiny LSTM or a tiny encoder as its reader."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from operator import methodcaller

import numpy as np
import pytest

import collins
from collins._core.base.archive import read_archive, write_archive
from collins._core.decoding.search import cachefile
from collins._core.decoding.search.plan import as_plan
from collins._core.training.modelfile import load_model
from collins._parsing.pipeline import Pipeline
from collins._parsing.settings import Settings
from common import tagged

TEXT = "The cook mended a net in the fog."


@pytest.fixture(scope="module", params=["lstm", "encoder"])
def path(request):
    return request.getfixturevalue(f"{request.param}_model_path")


@pytest.fixture(scope="module")
def parser(path):
    return collins.load(path, cache_size=0)


@pytest.fixture(scope="module")
def corpus(sample_trees):
    return [[word for word, _ in tree.tagged()] for tree in sample_trees]


def test_a_result_depends_on_no_neighbour_job_or_cache(parser, path, corpus):
    alone = [parser.parse(words) for words in corpus]
    assert sum(not result.fallback for result in alone) > len(corpus) / 2
    assert list(parser.parse_many(corpus[::-1], jobs=3))[::-1] == alone
    cached = collins.load(path)
    assert list(cached.parse_many(corpus + corpus)) == alone + alone
    stats = cached.cache_stats()
    assert (stats.repeats, stats.prefix_hits) == (len(corpus), 0)


def test_tags_spans_alternatives_and_extras(parser):
    words = ["The", "cook", "mended", "a", "net", "."]
    tagged = [*zip(words, ["DT", "NN", "VBD", "DT", "NN", "."], strict=True)]
    assert parser.parse([*words[:2], tagged[2], *words[3:]]).tags[2] == "VBD"
    best, second = parser.kbest(tagged, 2)
    assert best == parser.parse(tagged) and str(best) != str(second)
    assert parser.parse(tagged, spans=[(3, 5, "NP")], root="S").phrases("NP")[-1].span == (3, 5)
    assert sum(each.cost for each in parser.explain(best)) == pytest.approx(-best.logprob)
    rich = parser.parse(tagged, confidence=True, consensus=True, function_tags=True)
    assert all(0 < phrase.confidence <= 1 for phrase in rich.phrases()) and rich.phrases("NP-SBJ")
    assert str(parser.parse("")) == ""


def test_pickling_and_spawning(parser):
    assert pickle.loads(pickle.dumps(parser)).parse("<s> a") == parser.parse("<s> a")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(methodcaller("parse", TEXT), parser).result() == parser.parse(TEXT)


def test_the_cache_is_bounded_and_is_kept_in_a_file(path, corpus, tmp_path, monkeypatch):
    small = collins.load(path, cache_size=6000)
    results = list(small.parse_many(corpus))
    assert 4000 < small.cache_stats().bytes_held <= 6000
    small.save_cache(tmp_path / "cache")
    for engine in (cachefile.engine_of, lambda _: "a later release"):
        monkeypatch.setattr(cachefile, "engine_of", engine)
        (other := collins.load(path)).load_cache(tmp_path / "cache")
        assert other.parse(corpus[-1]) == results[-1] and other.cache_stats().repeats == 1


def test_a_cache_with_senseless_clues_is_refused(path, tmp_path):
    (parser := collins.load(path)).parse(TEXT)
    parser.save_cache(file := tmp_path / "cache")
    archive = read_archive(file, cachefile.CACHE_FORMAT)
    archive.header["engine"], archive.arrays["clues"][:] = "another", 127
    write_archive(file, archive, cachefile.CACHE_FORMAT)
    with pytest.raises(collins.CollinsError, match="malformed"):
        parser.load_cache(file)


def test_sentences_whose_tokens_are_alike_share_nothing(path, parser):
    sentences = [[(word, "NN"), *tagged("left/VBD the/DT bay/NN")] for word in ("zorb", "blick")]
    cached = collins.load(path)
    assert len({cached._pipeline.pack(each).packed.tokens for each in sentences}) == 1
    one, other = map(cached.parse, sentences)
    assert [one, other] == [*map(parser.parse, sentences)] and one.score != other.score


def test_the_network_guesses_for_a_tag_that_it_never_saw(parser):
    result, bare = (
        parser.parse(["Boats", ("left", "VVD"), "."]),
        parser.parse(["Boats", "left", "."]),
    )
    assert (result.tags[1], result.score) == ("VVD", bare.score)


def test_words_can_be_fed_one_by_one(parser):
    state = parser.start()
    for word in TEXT.split():
        state = state.feed(word)
        assert state.partial().tree.leaves() == list(state.words)
    assert state.finish() == parser.parse(TEXT.split())


@pytest.mark.parametrize("guide", [True, False])
def test_the_reference_engine_agrees_with_the_exact_search(path, guide):
    sentence = [("Boats", "NNS"), ("left", "VBD"), "."]
    found = collins.load(path, engine="reference", guide=guide).parse(sentence)
    expected = collins.load(path, exact=True, guide=guide).parse(sentence)
    assert found.tree == expected.tree and not found.fallback
    assert found.score == pytest.approx(expected.score, abs=1e-3)


def test_with_no_guide_it_only_tags(path, model_path):
    plain, sentence = collins.load(path, guide=False), tagged("The/DT cook/NN left/VBD ./.")
    assert plain.parse(sentence) == collins.load(model_path).parse(sentence)
    assert len(plain.parse(TEXT).tags) == 9


@pytest.mark.parametrize("length", [150, 1000, 2001])
def test_nothing_of_a_long_sentence_is_cut_off(path, length):
    model = load_model(path)
    model.guide = model.guide._replace(threshold=50.0)  # a random guide leaves far too much open
    pipeline, words = Pipeline(model, Settings()), (TEXT.split() * length)[:length]
    pipeline.decoder.plan = as_plan(pipeline.decoder.searches[:1])
    assert pipeline.parse(words).tree.leaves() == words


def test_every_word_of_a_long_sentence_has_its_own_vectors_in_the_chart(path):
    model, words = load_model(path), (TEXT.split() * 20)[:150]
    model.guide = model.guide._replace(threshold=50.0)
    pipeline = Pipeline(model, Settings())
    pipeline.decoder.plan = as_plan(pipeline.decoder.searches[:1])

    def vectors(words):
        pipeline.parse(words)
        return pipeline.decoder.runner().space.chart.guide.words[:150].copy()

    usual = vectors(words)
    assert usual.any(axis=1).all()
    for position in (3, 40, 100, 149):
        changed = vectors([*words[:position], "quickly", *words[position + 1 :]])
        assert np.abs(changed - usual)[position].sum() > 1


def test_each_network_is_saved_in_the_oldest_format_that_has_it(
    model_path, encoder_model_path, lstm_model_path
):
    paths = model_path, encoder_model_path, lstm_model_path
    assert [each.read_bytes()[14] for each in paths] == [1, 2, 3]
