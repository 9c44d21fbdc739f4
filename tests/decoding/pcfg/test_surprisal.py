import csv
import io
import random
import subprocess
import sys
from math import inf, log2

import pytest

import collins
from collins.grammars import ANY, Grammar, GrammarParser, Rule, Word
from commands import run_here
from grammar_oracles import random_rules, sentences

A, B = Word("a"), Word("b")


def parser_for(*rules):
    return GrammarParser(
        Grammar([Rule(parent, children, -log2(p)) for p, parent, children in rules])
    )


@pytest.mark.parametrize("recursion", [["S", A], [A, "S"]])
def test_a_geometric_language_through_a_unary_cycle(recursion):
    parser = parser_for(
        (0.5, "S", ["T"]), (0.5, "S", [A]), (0.2, "T", ["S"]), (0.8, "T", recursion)
    )
    more = 0.4 / 0.9
    assert parser.surprisal(["a", "a", "a"]) == pytest.approx(
        [0, -log2(more), -log2(more), -log2(1 - more)]
    )
    assert parser.next_words(["a"]) == pytest.approx({"a": more, None: 1 - more})


def test_a_critical_grammar():
    parser = parser_for((0.5, "S", ["S", "S"]), (0.5, "S", [A]))
    # It has one a with probability 1/2, two with 1/8, and three with 1/16.
    assert parser.surprisal(["a"] * 3) == pytest.approx([0, 1, log2(4 / 3), log2(6)], abs=1e-5)


def test_prefix_probabilities_equal_the_sums_over_sentences():
    tested = 0
    for seed in range(40):
        rules = [r for r in random_rules(random.Random(seed)) if ANY not in r.children]
        written = []
        for parent in "SAB":
            own = [rule for rule in rules if rule.parent == parent]
            written += [(0.03 / len(own), parent, rule.children) for rule in own]
            written += [
                (0.5, parent, [A]),
                (0.3 + 0.03 * (not own), parent, [B]),
                (0.17, parent, []),
            ]
        parser = parser_for(*written)
        weights = {words: 2 ** -parser.inside(words) for words in sentences(6)}
        beyond = 1 - sum(weights.values())
        for prefix in sentences(2):
            listed = sum(p for words, p in weights.items() if words[: len(prefix)] == prefix)
            found = 2 ** -sum(parser.surprisal(prefix)[:-1])
            assert listed - 1e-12 <= found <= listed + beyond + 1e-12
            following = parser.next_words(prefix)
            if found:
                assert following.get(None, 0) == pytest.approx(weights[prefix] / found)
                assert following.get("a", 0) == pytest.approx(
                    2 ** -parser.surprisal([*prefix, "a"])[-2]
                )
                tested += len(prefix) == 2 and beyond < 0.1 * listed
    assert tested > 20


def test_nothing_follows_a_dead_prefix():
    parser = parser_for((1, "S", [A, B]))
    assert parser.surprisal(["a", "a", "b"]) == [0, inf, inf, inf]
    assert parser.next_words(["b"]) == {} and parser.next_words([]) == {"a": 1}
    parser.next_words(["a"])
    assert parser.cache_stats().tokens_saved == 1


@pytest.mark.parametrize(
    "rules",
    [
        [(0.5, "S", [A])],
        [(0.7, "S", ["S", "S"]), (0.3, "S", [A])],
        [(0.5, "S", [A]), (0.5, "S", ["T"]), (1, "T", ["T"])],
        [(1, "S", [ANY])],
    ],
)
def test_what_is_no_distribution_is_an_error(rules):
    with pytest.raises(collins.CollinsError, match="no distribution"):
        parser_for(*rules).surprisal(["a"])


WORDS = ["=1+1", '"', "'-", "a,b"]


@pytest.fixture
def files(tmp_path):
    (tmp_path / "g").write_text(
        "0.5\tS\tS W\n0.5\tS\tW\n" + "".join(f"0.25\tW\t{w}\n" for w in WORDS)
    )
    (tmp_path / "s").write_text(" ".join(WORDS) + "\n\nzebra\n")
    return tmp_path / "g", tmp_path / "s"


def test_the_table_keeps_words_as_text_and_adds_up(files, capsys):
    table = run_here(capsys, "grammar", *files, "--surprisal")
    rows = list(csv.DictReader(io.StringIO(table.out), delimiter="\t"))
    assert [row["word"] for row in rows] == ["'=1+1", '"', "''-", "a,b", "</s>", "zebra", "</s>"]
    assert [(row["sentence"], row["position"]) for row in rows[4:6]] == [("1", "5"), ("2", "1")]
    assert [float(row["surprisal"]) for row in rows] == [2, 3, 3, 3, 1, inf, inf]
    assert "unknown word: 'zebra'" in table.err
    assert run_here(capsys, "grammar", *files, "--inside").out == "12.00000\nNONE\n"


def test_a_small_grammar_waits_for_no_compiler(files):
    code = "import sys, collins._cli; assert not collins._cli.main(sys.argv[1:])"
    code += "; from collins._core.decoding.pcfg import column; assert not column.derive.signatures"
    out = subprocess.check_output([sys.executable, "-c", code, "grammar", *files, "--surprisal"])
    assert out.startswith(b"sentence\tposition") and b'"</s>"' in out
