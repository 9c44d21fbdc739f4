import math
from collections import Counter

import pytest

from collins import CollinsError
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.writer import format_tree
from collins.grammars import GrammarParser, Word, induce, load, save
from common import SAMPLE, run_collins, tagged

TREES = """
( (S (NP-SBJ (DT the) (JJ old) (NN cook)) (VP (VBD slept) (NP (-NONE- *))) (. .)) )
( (S (NP (DT the) (NN cook)) (VP (VBD boiled) (NP (# #) (NN NP))) (. .)) )
"""


@pytest.fixture
def treebank(tmp_path):
    (tmp_path / "two.mrg").write_text(TREES)
    return tmp_path / "two.mrg"


def expansions(grammar, parent):
    return {r.children: pytest.approx(2**-r.weight) for r in grammar.rules if r.parent == parent}


def test_rules_have_their_relative_frequencies(treebank):
    assert expansions(induce(treebank), "NP") == dict.fromkeys(
        [("DT", "JJ", "NN"), ("DT", "NN"), ("#", "NN")], 1 / 3
    )
    assert expansions(induce(treebank), "DT") == {(Word("the"),): 1}
    assert expansions(induce(treebank, vertical=2), "NP^VP") == {("#", "NN"): 1}
    markov = induce(treebank, vertical=3, horizontal=1)
    assert expansions(markov, "@NP^S^TOP|JJ") == {("@NP^S^TOP|DT", "JJ"): 1}


def test_a_lower_horizontal_order_generalises(treebank):
    sentence = tagged("the/DT old/JJ old/JJ cook/NN slept/VBD ./.")
    parses = [
        GrammarParser(induce(treebank, horizontal=order), tagged=True).parse(sentence)
        for order in (None, 1, 0)
    ]
    assert parses[:2] == [None, None]
    assert "(NP (DT the) (JJ old) (JJ old) (NN cook))" in str(parses[2])


def test_a_horizontal_order_above_every_rule_changes_no_weight(sample_trees):
    whole, split = (GrammarParser(induce(SAMPLE / "train", horizontal=h)) for h in (None, 50))
    for tree in sample_trees[:10]:
        words = [word for word, _ in tree.tagged()]
        assert split.parse(words).cost == pytest.approx(whole.parse(words).cost)


@pytest.mark.parametrize(("vertical", "horizontal"), [(1, None), (2, 2), (3, 0)])
def test_a_saved_grammar_is_proper_and_gives_penn_trees(treebank, vertical, horizontal):
    path = treebank.with_suffix(".gr")
    save(induce(treebank, vertical=vertical, horizontal=horizontal), path)
    grammar, sums = load(path), Counter()
    for rule in grammar.rules:
        sums[rule.parent] += 2**-rule.weight
    assert all(math.isclose(total, 1) for total in sums.values())
    tree = "(TOP (S (NP (DT the) (NN cook)) (VP (VBD %s) (NP (# #) (NN NP))) (. .)))"
    for verb in ("boiled", "fried", "3-D"):  # seen, of a seen class, and of none
        assert (
            str(GrammarParser(grammar).parse(["the", "cook", verb, "#", "NP", "."])) == tree % verb
        )


def test_the_commands(tmp_path, sample_trees):
    path, gold = tmp_path / "sample.gr", sample_trees[0]
    done = run_collins("induce", SAMPLE / "train", "-o", path, "--vertical", 2, "--horizontal", 2)
    assert f"wrote {len(load(path).rules)} rules" in done.stderr
    lines = " ".join(map("/".join, gold.tagged())) + "\nOh/NOPE\n"
    done = run_collins("grammar", path, "--input", "tagged", "--no-weights", stdin=lines)
    assert done.stdout.splitlines() == [format_tree(gold), "NONE"]
    assert "<stdin>:2: unknown tag: 'NOPE' (word 1)" in done.stderr
    done = run_collins("grammar", path, "--input", "tagged", stdin="The/DT boat")
    assert done.returncode == 1 and "<stdin>:1:" in done.stderr
    done = run_collins("grammar", path, "--no-weights", stdin="The zebra snorkelled .")
    assert [word for word, _ in parse_tree(done.stdout).tagged()][1:3] == ["zebra", "snorkelled"]


def test_what_is_refused(treebank):
    for orders in ({"vertical": 0}, {"horizontal": -1}):
        with pytest.raises(CollinsError, match="order must be"):
            induce(treebank, **orders)
    with pytest.raises(CollinsError, match=r"token 0 .* not a \(word, tag\) pair"):
        GrammarParser(induce(treebank), tagged=True).parse(["to"])
    for label in ("@S", "S^A"):
        treebank.write_text(f"({label} (UH oh))")
        with pytest.raises(CollinsError, match="the label"):
            induce(treebank)


@pytest.mark.parametrize("spelt", ["n't", "n’t"])
def test_spellings_are_unified(tmp_path, spelt):
    tree = f"(S (NP (PRP He)) (VP (VBD did) (RB {spelt}) (VB say) (`` ``) (UH no) ('' '')))\n"
    (tmp_path / "trees").write_text(tree * 2 + "(S (NP (PRP We)) (VP (VBD left)))", "utf-8")
    parser = GrammarParser(induce(tmp_path / "trees"))
    expected = parser.parse(f"He did {spelt} say `` no ''".split()).cost
    for text in ("He did n’t say “ no ”", 'He did n\'t say " no "'):
        parse = parser.parse(text.split())
        assert (parse.cost, parse.tree.leaves()) == (expected, text.split())
