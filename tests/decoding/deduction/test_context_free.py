import random

import pytest

import collins
from collins.grammars import Grammar, GrammarParser, Rule, Word, load
from commands import run_here
from grammar_oracles import assert_is_derivation, random_rules, sentences

ALGORITHMS = ["cky", "earley", "shift-reduce", "top-down"]
GRAMMAR = "S -> NP VP [1]\nNP -> 'Birds' [1]\nVP -> 'fly' [0.5] | VP 'south' [0.5]\n"


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_gives_the_derivative_parsers_best_weight(algorithm):
    parsed = 0
    for seed in range(120):
        rules = random_rules(random.Random(seed))
        grammar = Grammar(rules)
        parser = GrammarParser(grammar, algorithm=algorithm)
        for words in sentences(3):
            expected, found = grammar.parse(words), parser.deduce(words, trace=seed % 2).parse
            assert (found and found.cost) == (expected and pytest.approx(expected.cost))
            if found:
                assert_is_derivation(found, rules, words)
                parsed += 1
    assert parsed > 200


@pytest.mark.parametrize(
    ("algorithm", "lines"),
    [
        ("cky", ["│ 1 Birds │ 2 fly │ 3 south", "0 │ NP 0 │ S 1 │ S 2", "1 │ │ VP 1 │ VP 2"]),
        (
            "earley",
            [
                "column 1, after Birds",
                "0 S → NP · VP 0 attach",
                '1 VP → · "fly" 1 predict',
                '1 VP → "fly" · 1 scan',
            ],
        ),
        ("shift-reduce", ['shift NP VP "south" ε 1', "reduce S → NP VP S ε 2"]),
        ("top-down", ['⇒ Birds VP "south" VP → VP "south" 1']),
    ],
)
def test_the_trace_and_the_count(tmp_path, capsys, algorithm, lines):
    (tmp_path / "g").write_text(GRAMMAR)
    (tmp_path / "s").write_text("Birds fly south\nfly\n")
    done = run_here(
        capsys,
        "grammar",
        tmp_path / "g",
        tmp_path / "s",
        "--algorithm",
        algorithm,
        "--trace",
        "--stats",
    )
    printed = [" ".join(line.split()) for line in done.out.splitlines()]
    assert {*lines, "(S (NP Birds) (VP (VP fly) south))", "2.00000", "NONE"} <= {*printed}
    assert "items in 2 sentences" in done.err and "can go on with 'fly'" in done.err


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_only_the_exponential_ones_reach_the_limit_and_they_say_why(algorithm):
    rules = [Rule(p, c, 1) for p in "ST" for c in (["S", "T"], ["T", "S"], [Word("a")])]
    parser = GrammarParser(Grammar(rules), algorithm=algorithm, max_items=5000)
    if algorithm in ("cky", "earley"):
        assert parser.parse(["a"] * 16).cost == 31
    else:
        with pytest.raises(collins.CollinsError, match=r"5,000 items.*exponentially"):
            parser.parse(["a"] * 16)


def test_earley_accepts_just_the_atis_sentences_that_have_parses(data):
    parser = GrammarParser(
        load(data / "grammars" / "atis.cfg", encoding="latin-1"), algorithm="earley"
    )
    lines = (data / "grammars" / "atis_sentences.txt").read_text("latin-1").splitlines()
    cases = [line.split(" : ") for line in lines if line[:1].isdigit()][::3]
    assert [bool(parser.parse(text.split())) for _, text in cases] == [n != "0" for n, _ in cases]
