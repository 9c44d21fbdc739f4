import random
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import collins
from collins._running.parallel import _chunks
from common import tagged
from decoding.search import cachefile
from decoding.search.cache import MAX_CREDIT
from training.modelfile import load_model

PHRASES = [
    tagged(text)
    for text in [
        "The/DT cook/NN",
        "left/VBD",
        "a/DT boat/NN",
        "in/IN the/DT fog/NN",
        "and/CC",
        "./.",
    ]
] + [[("nets", "NNS")], [("sail", "VB"), ("zebras", "NNS")]]
sentences = st.lists(st.sampled_from(PHRASES), max_size=6).map(lambda parts: sum(parts, []))  # noqa: RUF017
corpora = st.lists(sentences, min_size=1, max_size=4).flatmap(
    lambda stems: st.lists(st.builds(list.__add__, st.sampled_from(stems), sentences), max_size=12)
)
PREFIX = tagged("The/DT old/JJ cook/NN said/VBD that/IN the/DT crew/NN left/VBD")
ENDINGS = [tagged(text) for text in ["a/DT boat/NN ./.", "in/IN May/NNP ./.", "late/RB ./."]]


@cache
def uncached(path):
    return collins.load(path, cache_size=0)


@given(corpora, st.randoms(use_true_random=False))
@settings(max_examples=30)
def test_no_cache_setting_or_order_changes_a_result(any_model_path, tmp_path_factory, corpus, rng):
    corpus = corpus + rng.sample(corpus, len(corpus))
    expected = list(uncached(any_model_path).parse_many(corpus))
    full, tiny, reloaded = (
        collins.load(any_model_path, cache_size=n) for n in (1 << 26, 40_000, 1 << 26)
    )
    for parser in (full, tiny):
        parser._pipeline.decoder.cache.credit = rng.choice([0, 2, 100])
    assert list(full.parse_many(corpus[::2])) == expected[::2]
    full.save_cache(path := tmp_path_factory.getbasetemp() / "property.cache")
    reloaded.load_cache(path)
    for parser in (full, tiny, reloaded):
        assert list(parser.parse_many(corpus)) == expected
    assert tiny.cache_stats().bytes_held <= 40_000


@given(sentences, sentences, sentences)
@settings(max_examples=30)
def test_feeding_equals_parsing_and_states_branch(any_model_path, prefix, one, other):
    parser = uncached(any_model_path)
    shared = parser.start()
    for token in prefix:
        shared = shared.feed(token)
    for ending in (one, other, []):
        state = shared
        for token in ending:
            state.partial()
            state = state.feed(token)
        assert state.finish() == parser.parse(prefix + ending)


def test_partial_gives_the_phrases_so_far(any_model_path):
    state = uncached(any_model_path).start()
    assert str(state.partial()) == ""
    for token in tagged("The/DT ferry/NN left/VBD the/DT harbour/NN and/CC"):
        state = state.feed(token)
    partial = state.partial()
    assert partial.tree.leaves() == list(state.words)
    assert "(NP (DT The) (NN ferry))" in str(partial)
    assert not partial.fallback


def test_a_prefix_is_reused_up_to_the_lookahead_and_a_repeat_whole(any_model_path):
    parser = collins.load(any_model_path)
    lookahead = parser._pipeline.decoder.searches[0].lookahead
    for ending in [*ENDINGS, ENDINGS[0]]:
        parser.parse(PREFIX + ending)
        parser.parse(tagged("Birds/NNS fly/VBP"))  # so that the chart no longer holds the prefix
    stats = parser.cache_stats()
    assert (stats.sentences, stats.prefix_hits, stats.repeats) == (8, 2, 4)
    assert stats.tokens_saved == 2 * (len(PREFIX) - lookahead) + len(PREFIX) + 3 + 3 * 2
    assert 0 < stats.work_saved < stats.work


def test_a_typed_word_costs_only_the_columns_within_the_lookahead(any_model_path):
    parser = collins.load(any_model_path)
    for length in range(1, len(PREFIX) + 1):
        before = parser.cache_stats().tokens_saved
        parser.parse(PREFIX[:length])
        derived = length - (parser.cache_stats().tokens_saved - before)
        assert derived == min(length, 1 + parser._pipeline.decoder.searches[0].lookahead)


def test_the_least_recently_used_sentence_goes_first(model_path):
    first, second, third = (tagged(f"{word}/NNS fly/VBP") for word in ("birds", "boats", "apples"))
    third[0] = ("He", "PRP")
    second[0] = ("Tea", "NN")
    measure = collins.load(model_path)
    list(measure.parse_many([first, second, third]))
    parser = collins.load(model_path, cache_size=measure.cache_stats().bytes_held - 1)
    repeats = []
    for sentence in (first, second, first, third, first, second):
        before = parser.cache_stats().repeats
        parser.parse(sentence)
        repeats.append(parser.cache_stats().repeats - before)
    assert repeats == [0, 0, 1, 0, 1, 0]


def test_columns_are_kept_only_while_long_prefixes_recur(model_path, tmp_path):
    parser = collins.load(model_path)
    tags = sorted(parser._pipeline.tags)
    unrelated = [[("a", one), ("a", other)] for one in tags for other in tags][: MAX_CREDIT + 20]
    list(parser.parse_many(unrelated))
    nodes = parser._pipeline.decoder.cache.nodes()
    assert sum(bool(node.state.parts) for node in nodes) <= MAX_CREDIT < len(nodes)
    parser.save_cache(tmp_path / "cache")
    parser = collins.load(model_path)
    parser.load_cache(tmp_path / "cache")
    parser._pipeline.decoder.cache.credit = 0
    list(parser.parse_many(unrelated))
    assert parser.cache_stats().repeats == len(unrelated)
    list(parser.parse_many(PREFIX + ending for ending in ENDINGS))
    assert parser.cache_stats().tokens_saved == 2 * len(unrelated) + len(PREFIX)


def test_a_bare_node_is_reloaded_beside_a_newer_relative(model_path, tmp_path):
    corpus = [PREFIX + ending for ending in ENDINGS[:2]]
    parser = collins.load(model_path)
    parser._pipeline.decoder.cache.credit = 0
    list(parser.parse_many(corpus))
    assert [bool(node.branch) for node in parser._pipeline.decoder.cache.nodes()] == [True, False]
    parser.save_cache(tmp_path / "cache")
    reloaded = collins.load(model_path)
    reloaded.load_cache(tmp_path / "cache")
    list(reloaded.parse_many(corpus))
    assert reloaded.cache_stats().repeats == 2


def test_threads_share_a_cache_that_is_always_evicting(any_model_path):
    rng = random.Random(0)
    corpus = [PREFIX[: rng.randrange(9)] + rng.choice(ENDINGS) for _ in range(400)]
    parser = collins.load(any_model_path, cache_size=150_000)
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(parser.parse, corpus)) == list(
            uncached(any_model_path).parse_many(corpus)
        )
    held = sum(node.size for node in parser._pipeline.decoder.cache.nodes())
    assert 0 < held == parser.cache_stats().bytes_held <= 150_000


def test_sentences_with_one_prefix_meet_in_one_chunk():
    keys = [(stem, 0, 0, ending) for ending in range(10) for stem in range(40)]
    chunks = list(_chunks(keys, jobs=2))
    assert len(chunks) > 2
    assert sum(len({keys[place][0] for place in chunk}) for chunk in chunks) == 40


@pytest.fixture
def saved(tmp_path, model_path):
    parser = collins.load(model_path)
    list(parser.parse_many(PREFIX + ending for ending in ENDINGS[:2]))
    parser.save_cache(tmp_path / "cache")
    return tmp_path / "cache"


@pytest.mark.parametrize("same_engine", [True, False])
def test_a_saved_cache_is_warm_even_for_other_code(saved, model_path, monkeypatch, same_engine):
    if not same_engine:
        monkeypatch.setattr(cachefile, "_engine", lambda decoder: "a later release")
    parser = collins.load(model_path)
    parser.load_cache(saved)
    corpus = [PREFIX + ending for ending in ENDINGS]
    assert list(parser.parse_many(corpus)) == list(uncached(model_path).parse_many(corpus))
    assert (parser.cache_stats().repeats, parser.cache_stats().prefix_hits) == (2, 1)


def test_a_foreign_or_damaged_cache_is_refused(saved, model_path, guided_model_path):
    assert load_model(guided_model_path).guide
    for parser in (collins.load(model_path, beam=9), collins.load(guided_model_path, guide=False)):
        with pytest.raises(collins.CollinsError, match="another model or other settings"):
            parser.load_cache(saved)
    saved.write_bytes(saved.read_bytes()[:-1] + b"?")
    with pytest.raises(collins.CollinsError, match="damaged"):
        collins.load(model_path).load_cache(saved)


def test_naming_the_default_beam_is_no_other_setting(saved, model_path):
    parser = collins.load(model_path, beam=6)
    parser.load_cache(saved)
    assert parser.cache_stats().bytes_held
