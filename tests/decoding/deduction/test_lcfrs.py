import itertools
import random
from math import inf

import pytest

import collins
from collins._core.decoding.deduction.lcfrs.grammar import GapRule, Variable
from collins._core.treebank.discontinuous.reading import read_gapped
from collins._core.treebank.discontinuous.trees import leaves_in_order, word_of
from collins._core.treebank.writer import format_tree
from collins.grammars import Lcfrs, LcfrsParser, Word, induce, load, save
from commands import run_here

ALGORITHMS = ["cyk", "naive", "active"]
HEADING = "# collins lcfrs, format 1\n"
CROSSED = f"""{HEADING}
1    S(x1 y1 x2 y2) -> A(x1, x2) B(y1, y2)
0.5  A("a" x1, "c" x2) -> A(x1, x2)
0.5  A(ε, ε) ->
0.5  B("b" y1, "d" y2) -> B(y1, y2)   # a comment
0.5  B(, ) ->
"""
TREES = """
(TOP (SQ (VP (VB 0=Is) (JJ 3=rich)) (NP (DT 1=the) (NN 2=cook))) (punct 4=?))
(TOP (S (NP (DT 0=The) (NN 2=cook)) (VP (VB 3=is) (JJ 4=rich))) (punct 1=-LRB-))
"""
FAN_OUTS = {"S": 1, "A": 2, "B": 1, "C": 2}


def written(tmp_path, text):
    (tmp_path / "file").write_text(text)
    return tmp_path / "file"


def random_rule(rng, parent):
    children = tuple(rng.choices([*FAN_OUTS], k=rng.choice([0, 0, 1, 2, 2, 3])))
    pieces = [
        Variable(c, p, f"x{c}{p}") for c, name in enumerate(children) for p in range(FAN_OUTS[name])
    ]
    pieces += map(Word, rng.choices("ab", k=rng.choice([0, 1] if children else [0, 1, 2])))
    rng.shuffle(pieces)
    cuts = [0, *sorted(rng.choices(range(len(pieces) + 1), k=FAN_OUTS[parent] - 1)), len(pieces)]
    return GapRule(
        parent,
        tuple(tuple(pieces[a:b]) for a, b in itertools.pairwise(cuts)),
        children,
        rng.random(),
    )


def enumerated(rules, longest):
    """The best cost of each tuple of strings that S derives, by composing until none is new."""
    best, before = {name: {} for name in FAN_OUTS}, None
    while before != (before := repr(best)):
        for parent, composition, children, cost in rules:
            for choice in itertools.product(*(list(best[name].items()) for name in children)):
                strings = tuple(
                    "".join(
                        p.token if isinstance(p, Word) else choice[p.child][0][p.part] for p in part
                    )
                    for part in composition
                )
                total = cost + sum(each for _, each in choice)
                if len("".join(strings)) <= longest and total < best[parent].get(strings, inf):
                    best[parent][strings] = total
    return best["S"]


def test_each_agrees_with_enumeration(tmp_path):
    parsed = 0
    for seed in range(40):
        rng = random.Random(seed)
        rules = [random_rule(rng, parent) for parent in [*FAN_OUTS, *rng.choices([*FAN_OUTS], k=4)]]
        rules = [*{rule[:3]: rule for rule in rules}.values()]  # a repeat would add its probability
        save(Lcfrs(rules, "S"), tmp_path / "saved")
        best, grammar = enumerated(rules, 3), load(tmp_path / "saved")
        for algorithm, words in itertools.product(
            ALGORITHMS, ["", "a", "b", "ab", "ba", "aab", "bab", "bbb"]
        ):
            found = LcfrsParser(grammar, algorithm=algorithm).parse(list(words))
            assert (found.cost if found else inf) == pytest.approx(best.get((words,), inf))
            if found:
                assert sorted(found.tree.leaves()) == [*enumerate(words)]
                parsed += 1
    assert parsed > 100


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_crossed_dependencies_are_accepted_and_near_misses_refused(tmp_path, algorithm):
    parser = LcfrsParser(load(written(tmp_path, CROSSED)), algorithm=algorithm)
    assert str(parser.parse(list("abcd"))) == "(S (A 0=a 2=c (A )) (B 1=b 3=d (B )))"
    for a, b, c, d in itertools.product(range(3), repeat=4):
        found = parser.parse(list("a" * a + "b" * b + "c" * c + "d" * d))
        assert (found and found.cost) == (a + b + 2 if (a, b) == (c, d) else None)
    assert not any(parser.parse(list(words)) for words in ("abdc", "acbd", "bacd"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1 S(x) -> A(x, y)", "each variable"),
        ("1 S(x x) -> B(x)", "each variable"),
        ("1 S(a) ->", "needs quotes"),
        ("1 S(x, y) -> A(x, y)", "2 strings here"),
        ('1 S(x) -> B("b" x)', "one new variable"),
        ("1 S(x) -> B(x", "expected a child"),
        ("S -> A B", "expected a rule"),
        ('S("b") ->', "some rules have a probability"),
        ('2 S("b") ->', "above 1"),
        ("%begin S", "directives"),
        ("# collins lcfrs, format 2", "newer collins"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, line, cause):
    with pytest.raises(collins.CollinsError, match=f"file:3: .*{cause}"):
        load(written(tmp_path, f'{HEADING}0.5 S("a") ->\n{line}\n'))


@pytest.mark.parametrize("flags", [[], ["--horizontal", "1", "--vertical", "2"]])
def test_induce_parse_and_score(tmp_path, capsys, flags):
    trees, grammar = written(tmp_path, TREES), tmp_path / "grammar"
    run_here(capsys, "induce", trees, "-o", grammar, *flags)
    parsed = run_here(capsys, "grammar", grammar, trees, "--input", "trees", "--no-weights").out
    assert parsed.splitlines() == [format_tree(each.tree) for each in read_gapped(trees)]
    (tmp_path / "parsed").write_text(parsed)
    report = run_here(capsys, "score", trees, tmp_path / "parsed").out
    assert "Discontinuous 1 1 1 100.00" in " ".join(report.split())
    untagged = LcfrsParser(load(grammar)).parse(["Is", "the", "cook", "rich", "?"])
    assert str(untagged) == parsed.splitlines()[0]


@pytest.mark.parametrize(
    ("limit", "reason"), [(999, "no parse was found"), (3, "limit of 3 items")]
)
def test_an_induced_grammar_always_gives_a_tree_and_flags_a_fallback(
    tmp_path, capsys, limit, reason
):
    save(induce(written(tmp_path, TREES)), grammar := tmp_path / "grammar")
    text = written(tmp_path, "the/DT cook/NN ,/punct is/VB boat/ZZ cook/JJ is/VB\n")
    done = run_here(capsys, "grammar", grammar, text, "--input=tagged", "--max-items", limit)
    tree, weight = done.out.splitlines()
    assert weight == "inf" and reason in done.err and "fallback" in done.err
    assert "(punct 2=,)" in tree and "(ZZ 4=boat)" in tree and tree.count("=") == 7
    assert ("(NP (DT 0=the) (NN 1=cook))" in tree) == (limit == 999)


def test_short_alpino_sentences(data):
    parser = LcfrsParser(induce(data / "alpino" / "train", horizontal=1), tagged=True)
    golds = [
        each.tree for each in read_gapped(data / "alpino" / "dev") if len(each.tree.leaves()) <= 10
    ]
    parses = [
        parser.parse([(word_of(leaf), leaf.label) for leaf in leaves_in_order(gold)])
        for gold in golds
    ]
    assert collins.score([*map(format_tree, golds)], [*map(str, parses)]).f1 >= 75
