import math
import pickle
import random
import sys

import nltk
import pytest

from collins import CollinsError
from collins._core.decoding.general.nullpaths import Remainder
from collins.grammars import ANY, Derived, Grammar, Parse, Rule, Word
from grammar_oracles import best_and_count, random_rules, sentences, weigh

BIRDS = Grammar(
    [
        Rule("S", ["NP", "VP"], 1),
        Rule("NP", ["N"], 2),
        Rule("VP", ["V"]),
        Rule("N", [Word("Birds")], 0.5),
        Rule("V", [Word("fly")]),
    ]
)
CATALAN = Grammar([Rule("S", ["S", "S"], 1), Rule("S", [Word("a")], 1)])


def shapes(grammar):
    return [str(each).split("  ")[0] for each in grammar.productions()]


def test_the_hypergraph_of_the_thesis():
    edges = [("D", "C", 7), ("D", "BC", 1), ("C", "A", 8), ("C", "AB", 1), ("B", "A", 5)]
    rules = [Rule(parent, list(children), cost) for parent, children, cost in edges]
    rules.append(Rule("A", [], 1))
    costs = {symbol: Grammar(rules, symbol).parse().cost for symbol in "ABCD"}
    assert costs == {"A": 1, "B": 6, "C": 8, "D": 15}
    assert str(Grammar(rules, "C").parse()) == "(C (A ) (B (A )))"
    assert Grammar(rules).count() == 4


def test_birds_fly():
    birds = BIRDS.derive("Birds")
    assert str(birds.derive("fly")).splitlines() == [
        "D_{Birds,fly}[S] → D_{fly}[VP]  [3.5]  after NP",
        "D_{fly}[VP] → D_{fly}[V]  [0]",
        "D_{fly}[V] → ε  [0]",
    ]
    assert birds.productions()[0].children == (Derived("NP", ("Birds",)), "VP")
    assert birds.parse() is None and not birds.is_dead
    parse = birds.parse(["fly"])
    assert (str(parse), parse.cost) == ("(S (NP (N Birds)) (VP (V fly)))", 3.5)
    assert parse.tree == nltk.Tree.fromstring(str(parse))
    assert birds.derive("Birds").is_dead and str(birds.derive("Birds")) == "∅"
    assert pickle.loads(pickle.dumps(birds)).parse(["fly"]).cost == 3.5


def sushi_grammar():
    """The thesis's appendix, but a PP's tag has its noun too, so that the noun can matter."""

    def head(first, *rest):
        return first

    def attach(*tags):
        return 1 if (tags[0], tags[-1][1]) in {("sushi", "tuna"), ("eat", "gusto")} else 4

    lexicon = {"sushi": "N", "tuna": "N", "gusto": "N", "eat": "VT", "with": "P"}
    return Grammar(
        [
            Rule("S", ["VP"], 0, head),
            Rule("VP", ["VT", "NP"], 1, head),
            Rule("VP", ["VT", "NP", "PP"], attach, head),
            Rule("NP", ["N"], 1, head),
            Rule("NP", ["N", "PP"], attach, head),
            Rule("PP", ["P", "NP"], 0, lambda preposition, noun: (preposition, noun)),
            *(Rule(tag, [Word(word)], 0, head) for word, tag in lexicon.items()),
        ]
    )


def test_sushi_with_tuna_and_with_gusto_go_on_from_one_grammar():
    prefix = sushi_grammar().derive("eat").derive("sushi").derive("with")
    assert shapes(prefix) == [
        "D_{eat,sushi,with}[S] → D_{eat,sushi,with}[VP]",
        "D_{eat,sushi,with}[VP] → D_{with}[PP]",
        "D_{eat,sushi,with}[VP] → D_{sushi,with}[NP]",
        "D_{eat,sushi,with}[VP] → D_{sushi,with}[NP] PP",
        "D_{sushi,with}[NP] → D_{with}[PP]",
        "D_{with}[PP] → D_{with}[P] NP",
        "D_{with}[P] → ε",
    ]
    assert "[1 + weight]  after VT⟨eat⟩ NP⟨sushi⟩" in str(prefix)
    tuna, gusto = prefix.parse(["tuna"]), prefix.parse(["gusto"])
    assert str(tuna) == "(S (VP (VT eat) (NP (N sushi) (PP (P with) (NP (N tuna))))))"
    assert str(gusto) == "(S (VP (VT eat) (NP (N sushi)) (PP (P with) (NP (N gusto)))))"
    assert (tuna.tag, tuna.cost, gusto.cost, prefix.count(["tuna"])) == ("eat", 3, 3, 2)


def test_dead_productions_are_gone_even_if_they_keep_each_other_alive():
    rules = [
        Rule("S", [Word("a"), Word("b")]),
        Rule("S", ["L"]),
        Rule("S", [Word("a"), "Endless"]),
        Rule("L", ["L", Word("c")]),
        Rule("L", [Word("a")]),
        Rule("Endless", [Word("b"), "Endless"]),
    ]
    after_a = Grammar(rules).derive("a")
    assert 'D_{a}[L] → D_{a}[L] "c"' in shapes(after_a) and "Endless" not in str(after_a)
    assert shapes(after_a.derive("b")) == ["D_{a,b}[S] → ε"]
    assert Grammar(rules, "Endless").is_dead


def checked_leaves(parse, rules):
    """The tokens under a node, each of whose subtrees is one that some rule builds at its cost."""
    nodes = [child for child in parse.children if isinstance(child, Parse)]
    tags = [child.tag if isinstance(child, Parse) else child for child in parse.children]
    fits = [[c.symbol] if isinstance(c, Parse) else [Word(c), ANY] for c in parse.children]
    assert (pytest.approx(parse.cost - sum(node.cost for node in nodes)), parse.tag) in [
        weigh(rule, tags)
        for rule in rules
        if (rule.parent, len(rule.children)) == (parse.symbol, len(fits))
        and all(child in fit for child, fit in zip(rule.children, fits, strict=True))
    ]
    parts = (checked_leaves(c, rules) if isinstance(c, Parse) else (c,) for c in parse.children)
    return sum(parts, ())


@pytest.mark.parametrize("folded", [False, True])
def test_random_grammars_agree_with_the_oracle(folded):
    rng, counts = random.Random(folded), set()
    for _ in range(150):
        rules = random_rules(rng, folded)
        grammar = Grammar(rules)
        for words in rng.sample(sentences(4), 5):
            best, count = best_and_count(rules, words)
            parse = grammar.parse(words)
            assert (parse.cost if parse else math.inf) == pytest.approx(best)
            assert not parse or checked_leaves(parse, rules) == words
            assert grammar.count(words) == count
            counts.add(count)
    assert counts > {0, 1, 2, 3, math.inf}


def test_the_written_productions_are_the_derivative():
    """They and the original rules give each ending the cost of the whole sentence."""
    rng, parsed = random.Random(2), 0
    for _ in range(150):
        rules, prefix = random_rules(rng), rng.choice(sentences(3)[1:])
        derived = Grammar(rules)
        for token in prefix:
            derived = derived.derive(token)
        written = [
            Rule(str(p.parent), [str(c) if type(c) is Derived else c for c in p.children], p.cost)
            for p in derived.productions()
        ]
        assert derived.is_dead == (not written)
        for ending in sentences(2):
            expected = derived.parse(ending)
            found = Grammar([*written, *rules]).parse(ending) if written else None
            assert (found and found.cost) == (expected and pytest.approx(expected.cost))
            parsed += found is not None
    assert parsed > 100


def test_catalan_numbers():
    grammar = CATALAN
    for n in range(30):
        grammar = grammar.derive("a")
        assert grammar.count() == math.comb(2 * n, n) // (n + 1)


def test_work_is_cubic_even_with_long_rules():
    grammar = Grammar([Rule("S", ["S"] * 6, 1), *CATALAN.rules])

    def lines_run(length):
        lines = 0

        def trace(frame, event, argument):
            nonlocal lines
            lines += 1
            return trace

        before = sys.gettrace()
        sys.settrace(trace)
        try:
            grammar.parse(["a"] * length)
        finally:
            sys.settrace(before)
        return lines

    assert 4 < lines_run(64) / lines_run(32) < 8.5


def test_a_step_shares_the_earlier_ones():
    step = CATALAN.derive("a").derive("a")._step
    assert step.previous.previous is CATALAN._step
    assert all(type(r) is Remainder for r, _ in step.productions["S"])
    assert step.productions["S"][0][0] in step.previous.spans[0].remainders.values()


@pytest.mark.parametrize("shape", ["left", "centre", "chain", "long"])
def test_depth_meets_no_recursion_limit(shape):
    n, a, b = 1100, Word("a"), Word("b")
    rules, words = {
        "left": ([Rule("S", ["S", a]), Rule("S", [])], ["a"] * n),
        "centre": ([Rule("S", [a, "S", b]), Rule("S", [])], ["a"] * n + ["b"] * n),
        "chain": ([*(Rule(f"{k}", [f"{k + 1}"]) for k in range(n)), Rule(f"{n}", [a])], ["a"]),
        "long": ([Rule("S", [a] * n)], ["a"] * n),
    }[shape]
    grammar = Grammar(rules)
    for word in words:
        grammar = grammar.derive(word)
    assert str(grammar.parse()).count(" a") == words.count("a")
    assert grammar.count() == 1 and grammar.productions()


def test_a_wildcard_takes_any_token_as_its_tag():
    add = Rule("Sum", ["Sum", ANY], lambda total, n: n, lambda total, n: total + n)
    parse = Grammar([add, Rule("Sum", [], 0, lambda: 0)]).parse([3, 4, 5])
    assert (parse.tag, parse.cost, parse.tree.leaves()) == (12, 12, [3, 4, 5])


def test_brackets_and_backslashes_read_back():
    parse = Grammar([Rule("S", [ANY, ANY, ANY])]).parse(["f(x)", "ice cream", "\\"])
    assert nltk.Tree.fromstring(str(parse)).leaves() == ["f-LRB-x-RRB-", "ice_cream", "-BSL-"]
    assert parse.tree.leaves() == ["f(x)", "ice cream", "\\"]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Rule("S", [], -1), "cost of S → ε is -1"),
        (lambda: Rule("S", [], math.nan), "is nan"),
        (lambda: Grammar([Rule("S", [ANY], lambda n: n)]).parse([-2]), r"S → \* is -2"),
        (lambda: Rule("S", "NP VP"), "list of symbols"),
        (lambda: Rule("S", [3]), "not 3"),
        (lambda: Grammar([]), "no rules"),
        (lambda: Grammar(BIRDS.rules, "X"), "X has no rule"),
        (lambda: BIRDS.parse("Birds fly"), "list of tokens"),
    ],
)
def test_what_is_refused(build, cause):
    with pytest.raises(CollinsError, match=cause):
        build()
