import random
from concurrent.futures import ThreadPoolExecutor
from math import comb, inf, log2

import pytest

import collins
from collins._core.decoding.pcfg.engine import Engine
from collins.grammars import Grammar, GrammarParser, Rule, Word, induce, load
from common import SAMPLE
from grammar_oracles import (
    assert_is_derivation,
    check_surprisal,
    random_rules,
    sentences,
    total_weight,
)


@pytest.mark.parametrize("compiled", [True, False])
def test_the_best_parse_is_the_general_parsers(compiled):
    parsed = 0
    for seed in range(150 if compiled else 20):
        rules = random_rules(random.Random(seed))
        grammar, engine = Grammar(rules), Engine(rules, "S", False, 1 << 20, compiled)
        for words in sentences(4):
            expected, found = grammar.parse(words), engine.parse(words)
            assert (found and found.cost) == (expected and pytest.approx(expected.cost))
            if found:
                assert_is_derivation(found, rules, words)
                parsed += 1
    assert parsed > 50


def test_the_sum_is_that_of_all_derivations():
    summed = 0
    for seed in range(60):
        rules = [
            Rule(r.parent, r.children, r.weight + 3) for r in random_rules(random.Random(seed))
        ]
        engine = Engine(rules, "S", True, 0, is_large=seed % 4 > 0)
        for words in sentences(3):
            expected = total_weight(rules, words)
            assert 2 ** -engine.weight(engine.cache.steps(words)) == pytest.approx(
                expected, rel=1e-6, abs=0
            )
            summed += expected > 0
    assert summed > 100


def test_a_long_sentences_sum_does_not_underflow():
    parser = GrammarParser(Grammar([Rule("S", ["S", "S"], 20), Rule("S", [Word("a")], 20)]))
    assert parser.inside(["a"] * 160) == pytest.approx(20 * 319 - log2(comb(318, 159) // 160))
    assert parser.inside(["b"]) == parser.inside([]) == inf


@pytest.mark.parametrize("children", [["S"], ["S", "S"]])
def test_an_endless_sum_is_an_error(children):
    rules = [Rule("S", children), Rule("S", []), Rule("S", [Word("a")])]
    with pytest.raises(collins.CollinsError, match="no finite sum"):
        GrammarParser(Grammar(rules)).inside(["a"])


def test_no_cache_or_thread_changes_a_result(sample_trees):
    rules = induce([SAMPLE / "train", SAMPLE / "dev"], horizontal=1).rules
    corpus = [[word for word, _ in tree.tagged()] for tree in sample_trees] * 3
    expected = [str(each) for each in map(Engine(rules, "TOP", False, 0, True).parse, corpus)]
    for size in (100_000, 1 << 26):
        engine = Engine(rules, "TOP", False, size, True)
        with ThreadPoolExecutor(4) as pool:
            assert [*map(str, pool.map(engine.parse, corpus))] == expected
        assert engine.cache.stats().tokens_saved and engine.cache.stats().bytes_held <= size


def test_a_real_grammar_gets_the_compiled_engine_and_its_weights(data):
    parser = GrammarParser(load(data / "grammars" / "wallstreet.gr"))
    lines, weights = (
        (data / "grammars" / f"wallstreet.{end}").read_text() for end in ("sen", "weights")
    )
    for words, weight in zip(map(str.split, lines.splitlines()), weights.split(), strict=True):
        assert f"{parser.parse(words).cost:.5f}" == weight
        check_surprisal(parser, words)
        assert parser.inside(words) < float(weight)
    assert "_cache" not in vars(parser)
