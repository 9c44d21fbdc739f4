import random
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import collins
from collins._core.decoding.cache.columns import MAX_CREDIT
from collins._core.decoding.search import cachefile
from collins._core.decoding.search.plan import SURE_BEAM
from collins._core.training.modelfile import load_model
from common import tagged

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
        parser._pipeline.decoder.cache.store.ledger["credit"] = rng.choice([0, 2, 100])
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
    parser = collins.load(any_model_path, beam=SURE_BEAM)  # so that one search does for any length
    lookahead = parser._pipeline.decoder.searches[0].lookahead
    for ending in [*ENDINGS, ENDINGS[0]]:
        parser.parse(PREFIX + ending)
        parser.parse(tagged("Birds/NNS fly/VBP"))  # so that the chart no longer holds the prefix
    stats = parser.cache_stats()
    assert (stats.sentences, stats.prefix_hits, stats.repeats) == (8, 2, 4)
    assert stats.tokens_saved == 2 * (len(PREFIX) - lookahead) + len(PREFIX) + 3 + 3 * 2
    assert 0 < stats.work_saved < stats.work


def test_a_typed_word_costs_only_the_columns_within_the_lookahead(any_model_path):
    parser = collins.load(any_model_path, beam=SURE_BEAM)
    for length in range(1, len(PREFIX) + 1):
        before = parser.cache_stats().tokens_saved
        parser.parse(PREFIX[:length])
        derived = length - (parser.cache_stats().tokens_saved - before)
        assert derived == min(length, 1 + parser._pipeline.decoder.searches[0].lookahead)


def unrelated_sentences(parser):
    tags = sorted(parser._pipeline.tags)
    return [[("a", one), ("a", other)] for one in tags for other in tags]


@given(corpora)
@settings(max_examples=20)
def test_a_batch_gives_what_single_sentences_do(any_model_path, corpus):
    parser = uncached(any_model_path)
    corpus += [[word for word, _ in each] for each in corpus]
    expected = [parser.parse(each) for each in corpus]
    assert list(parser.parse_many(corpus)) == expected == list(parser.parse_many(corpus, jobs=2))


def test_one_job_reads_no_further_in_an_iterator_than_it_must(parser):
    asked = []
    results = parser.parse_many(asked.append(n) or PREFIX for n in range(100))
    assert [len(asked) for _ in zip(range(9), results, strict=False)] == [*range(1, 10)]


def test_a_sentence_in_use_stays_while_an_idle_one_goes(model_path):
    parser = collins.load(model_path, cache_size=60_000)
    used, idle = tagged("He/PRP left/VBD ./."), tagged("Tea/NN cools/VBZ ./.")
    list(parser.parse_many([used, idle]))
    others = unrelated_sentences(parser)[:400]
    for other in others:
        list(parser.parse_many([other, used]))
    repeats = parser.cache_stats().repeats
    parser.parse(idle)
    assert parser.cache_stats().repeats == repeats >= 0.99 * len(others)  # keys may crowd a slot


def test_columns_are_kept_only_while_long_prefixes_recur(model_path):
    parser = collins.load(model_path)
    unrelated = unrelated_sentences(parser)[: MAX_CREDIT + 20]
    list(parser.parse_many(unrelated + unrelated))
    assert parser.cache_stats().repeats == len(unrelated)
    saved = []
    for ending in ENDINGS:
        before = parser.cache_stats().tokens_saved
        parser.parse(PREFIX + ending)
        saved.append(parser.cache_stats().tokens_saved - before)
        parser.parse([ending[0]])  # so that the chart no longer holds the prefix
    assert saved == [0, 0, len(PREFIX)]


@pytest.mark.parametrize("size", [1, 300, 5000, 1 << 50])
def test_any_size_of_cache_will_do(model_path, size):
    corpus = [PREFIX + ending for ending in ENDINGS] * 2
    parser = collins.load(model_path, cache_size=size)
    assert list(parser.parse_many(corpus)) == list(uncached(model_path).parse_many(corpus))
    assert parser.cache_stats().bytes_held <= size


def test_threads_share_a_cache_that_is_always_evicting(any_model_path):
    rng = random.Random(0)
    corpus = [PREFIX[: rng.randrange(9)] + rng.choice(ENDINGS) for _ in range(400)]
    parser = collins.load(any_model_path, cache_size=150_000)
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(parser.parse, corpus)) == list(
            uncached(any_model_path).parse_many(corpus)
        )
    assert 0 < parser.cache_stats().bytes_held <= 150_000


@pytest.fixture
def saved(tmp_path, model_path):
    parser = collins.load(model_path)
    list(parser.parse_many(PREFIX + ending for ending in ENDINGS[:2]))
    parser.save_cache(tmp_path / "cache")
    return tmp_path / "cache"


@pytest.mark.parametrize("same_engine", [True, False])
def test_a_saved_cache_is_warm_even_for_other_code(saved, model_path, monkeypatch, same_engine):
    if not same_engine:
        monkeypatch.setattr(cachefile, "engine_of", lambda decoder: "a later release")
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
    *kept, last = saved.read_bytes()
    saved.write_bytes(bytes([*kept, last ^ 1]))
    with pytest.raises(collins.CollinsError, match="damaged"):
        collins.load(model_path).load_cache(saved)


def test_naming_the_default_beam_is_no_other_setting(saved, model_path):
    parser = collins.load(model_path, beam=6)
    parser.load_cache(saved)
    assert parser.cache_stats().bytes_held
