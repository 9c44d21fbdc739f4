import gc
import pickle
import random
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

from collins.grammars import ANY, Grammar, GrammarParser, Rule, induce
from common import SAMPLE
from grammar_oracles import random_rules, sentences

ANYTHING = Grammar([Rule("S", ["S", "S"], 1), Rule("S", [ANY], 1)])


def outcome(parser, words):
    parse = parser.parse(words)
    return parse and (str(parse), parse.cost), parser.count(words)


def test_results_are_the_same_off_on_and_tiny_in_any_order():
    rng, evicted = random.Random(0), 0
    for index in range(25):
        grammar, batch = Grammar(random_rules(rng, folded=index % 2)), sentences(4)
        expected = {words: outcome(grammar, words) for words in batch}
        stats = {}
        for size in (0, 12_000, 1 << 30):
            parser = GrammarParser(grammar, cache_size=size)
            rng.shuffle(batch)
            assert {words: outcome(parser, words) for words in batch} == expected
            stats[size] = parser.cache_stats()
            assert stats[size].bytes_held <= size
        assert stats[0].tokens_saved == 0
        assert stats[1 << 30].tokens - stats[1 << 30].tokens_saved == len(batch) - 1
        evicted += 0 < stats[12_000].tokens_saved < stats[1 << 30].tokens_saved
    assert evicted > 20


def test_the_least_recently_used_goes_first():
    def saved(parser, words):
        before = parser.cache_stats().tokens_saved
        parser.parse(list(words))
        return parser.cache_stats().tokens_saved - before

    probe = GrammarParser(ANYTHING)
    probe.parse(list("ab"))
    parser = GrammarParser(ANYTHING, cache_size=2 * probe.cache_stats().bytes_held)
    order = ["ab", "cd", "ab", "ef", "ab", "cd", "cx"]
    assert [saved(parser, words) for words in order] == [0, 0, 2, 0, 2, 0, 1]


def test_threads_share_a_parser_that_evicts_all_the_time():
    batch = random.Random(1).choices(sentences(6), k=600)
    parser, interval = GrammarParser(ANYTHING, cache_size=60_000), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            found = list(pool.map(lambda words: str(parser.parse(words)), batch))
    finally:
        sys.setswitchinterval(interval)
    assert found == [str(ANYTHING.parse(words)) for words in batch]
    held = dict(parser._cache._held.values())
    assert sum(held.values()) == parser.cache_stats().bytes_held <= 60_000
    assert all(step.end == 1 or step.previous in held for step in held)


@pytest.mark.parametrize("horizontal", [None, 1])
def test_the_bound_is_near_the_real_memory(sample_trees, horizontal):
    size = 400_000
    parser = GrammarParser(induce(SAMPLE / "train", horizontal=horizontal), cache_size=size)
    parser.parse([])  # the grammar is indexed on first use
    tracemalloc.start()
    try:
        for tree in sample_trees[:25]:
            parser.parse([word for word, _ in tree.tagged()])
        gc.collect()
        used, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert size / 2 < used < size * 1.1


def test_a_parser_pickles():
    parser = pickle.loads(pickle.dumps(GrammarParser(ANYTHING)))
    assert parser.count(list("abcd")) == 5
