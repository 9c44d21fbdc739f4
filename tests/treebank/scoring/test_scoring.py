import json
import pickle
import re

import nltk
import pytest
from hypothesis import given, settings

import collins
from collins import CollinsError
from collins._core.treebank.clean import clean
from collins._core.treebank.heads import english_head_rules, find_heads
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.scoring import BracketScore, score_treebanks
from collins._core.treebank.scoring.dependencies import DependencyFinder
from collins._core.treebank.scoring.spans import count_crossing, flatten
from common import SAMPLE, run_collins, tagged
from scoring_cases import damaged, right_branching, tree_pairs, write_lines

RAIN, SNOW, HAIL = (f"(S (NP (NN {w})) (VP (VBD fell)))" for w in ["rain", "snow", "hail"])
FLAT_RAIN = "(S (NN rain) (VBD fell))"
WORDLESS = "(S (-NONE- *))"
VERB_ATTACHED = """(S (NP-SBJ (PRP We)) (VP (VBD ate) (NP (NN rice))
    (PP (IN with) (NP (NNS forks) (CC and) (NNS spoons)))) (. .))"""
NOUN_ATTACHED = """(S (NP (PRP We)) (VP (VBN ate) (NP (NP (NN rice))
    (PP (IN with) (NP (NNS forks) (CC and) (NNS spoons))))) (. .))"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("scoring")


def score_lines(folder, gold, test):
    return collins.score(write_lines(folder / "gold", gold), write_lines(folder / "test", test))


def counts(accuracy):
    return accuracy.matched, accuracy.gold, accuracy.test


def test_a_worked_example():
    gold = "(S (NP (NN a)) (VP (VB b) (PRT (RP c)) (NP (NN d))) (. .))"
    test = "(ROOT (S (NP (NN a)) (VP (VB b) (ADVP (RP c)) (X (X (NN d) (. .))))))"
    score = BracketScore()
    score.add(clean(parse_tree(gold)), clean(parse_tree(test)))
    # S, the first NP, VP (the period does not count) and PRT (as ADVP) match.
    assert (score.recall, score.precision) == pytest.approx((100 * 4 / 5, 100 * 4 / 6))
    assert score.f1 == pytest.approx(100 * 8 / 11)


def test_a_wrong_attachment_shows_in_every_table():
    score = collins.score([VERB_ATTACHED], [NOUN_ATTACHED])
    assert counts(score) == (6, 6, 7)
    assert (score.exact_match, score.no_crossing) == (0, 100)
    assert {label: counts(row) for label, row in score.by_label.items()} == {
        "NP": (3, 3, 4),
        "PP": (1, 1, 1),
        "S": (1, 1, 1),
        "VP": (1, 1, 1),
    }
    # Of the seven words, "ate" has a wrong tag and "with" a wrong head.
    assert score.tag_accuracy == score.head_accuracy == score.dependency_accuracy == 600 / 7
    assert {kind: counts(row) for kind, row in score.by_dependency.items()} == {
        "TOP TOP S": (1, 1, 1),
        "S VP NP": (1, 1, 1),
        "VP TAG NP": (1, 1, 1),
        "VP TAG PP": (0, 1, 0),
        "NP NP PP": (0, 0, 1),
        "PP TAG NP": (1, 1, 1),
        "NP TAG CC": (1, 1, 1),
        "NP TAG CC+TAG": (1, 1, 1),
    }
    assert {name: counts(row) for name, row in score.by_dependency_group.items()} == {
        "subjects": (1, 1, 1),
        "PP attachment": (0, 1, 1),
        "coordination": (1, 1, 1),
    }


def test_a_right_head_can_have_a_wrong_type():
    score = collins.score([RAIN], [RAIN.replace("NP", "ADVP")])
    assert (score.head_accuracy, score.dependency_accuracy) == (100, 50)


def test_crossing():
    gold = "(S (A (X a) (X b)) (A (X c) (X d)))"
    score = collins.score([gold] * 2, [gold, "(S (X a) (B (B (B (X b) (X c)))) (X d))"])
    assert (score.average_crossing, score.no_crossing, score.two_or_less_crossing) == (1.5, 50, 50)
    assert score.exact_match == 50


@pytest.mark.parametrize("root", ["{}", "( {})", "(ROOT {})", "(S1 {})", "(TOP (ROOT {}))"])
def test_a_root_earns_no_match(root):
    assert counts(collins.score([f"(TOP {RAIN})"], [root.format(RAIN)])) == (3, 3, 3)
    wrong = root.format("(X (NN rain) (VBD fell))")
    score = collins.score([root.format(RAIN)], [wrong])
    assert (counts(score), score.f1) == ((0, 3, 1), 0)


def test_the_gold_tags_decide_what_is_punctuation():
    gold = "(S (NP (NNS cats) (POS ')) (VP (VB nap)) (: -))"
    test = "(S (NP (NNS cats) ('' ')) (VP (VB nap) (NP (NN -))))"
    score = collins.score([gold], [test])
    assert (score.f1, score.tag_accuracy) == (100, 200 / 3)


def test_lengths_count_punctuation_and_have_no_limit():
    trees = [f"(S {right_branching(length - 1)} (. .))" for length in (10, 11, 40, 41, 3000)]
    score = collins.score(trees, trees)
    assert (score.f1, score.dependency_accuracy, score.up_to_40.sentences) == (100, 100, 3)
    assert list(score.by_length) == ["1-10", "11-20", "31-40", "41-50", "61+"]


def test_a_sentence_of_punctuation_gives_no_nan():
    score = collins.score(["(TOP (. !))"] * 2, ["(TOP (. !))"] * 2)
    assert (score.sentences, score.f1, score.f1_interval) == (2, 0, (0, 0))
    json.dumps(score.to_dict(), allow_nan=False)


@pytest.mark.parametrize("failure", ["", " ", "()", "(())", "( ( ) )", "(TOP)", "(ROOT ())"])
def test_a_failed_parse_costs_recall(folder, caplog, failure):
    gold, test = [RAIN, SNOW, HAIL, RAIN], [RAIN, failure, HAIL, RAIN]
    score = score_lines(folder, gold, test)
    assert (score.recall, score.precision, score.failed_sentences) == (75, 100, [2])
    assert score.exact_match == score.no_crossing == score.tag_accuracy == 75
    assert score.dependency_accuracy == 75
    assert "for sentence 2" in caplog.text
    assert score == collins.score(gold, test)
    assert score.f1 == score_treebanks(folder / "gold", folder / "test").f1


@pytest.mark.parametrize(
    ("gold", "test", "failed"),
    [
        ([RAIN, SNOW], ["", RAIN, "", "", SNOW, ""], []),
        ([RAIN, RAIN, RAIN], [RAIN, "", RAIN, "", RAIN], []),
        ([RAIN, SNOW, RAIN], ["", "", RAIN], [1, 2]),
        ([RAIN, RAIN, RAIN], [RAIN, "", RAIN, ""], [2]),
        ([RAIN, SNOW, HAIL], ["", "(())", HAIL, ""], [1, 2]),
        ([RAIN, SNOW, HAIL], [RAIN, "", "(())", "", HAIL], [2]),
        ([RAIN, SNOW, HAIL], ["# parses", "", RAIN, "", HAIL], [2]),
        ([RAIN, SNOW], [RAIN, ""], [2]),
        ([RAIN, SNOW], ["", ""], [1, 2]),
        ([RAIN, WORDLESS, SNOW], [RAIN, "", SNOW], []),
        ([RAIN, WORDLESS, SNOW], [RAIN, SNOW], []),
        ([RAIN, WORDLESS, SNOW], [RAIN, WORDLESS, ""], [3]),
    ],
)
def test_blank_lines_are_spacing_or_failures(folder, gold, test, failed):
    score = score_lines(folder, gold, test)
    assert (score.failed_sentences, score.wordless) == (failed, gold.count(WORDLESS))
    assert score.matched == 3 * (len(gold) - score.wordless - len(failed))


@pytest.mark.parametrize(
    ("test", "message"),
    [
        ([RAIN, HAIL], r"test:2: sentence 2 differs from \S+gold:2 at word 1: .*'snow'.*'hail'"),
        ([RAIN, "(NN snow)", HAIL], "test:2: .* word 2: expected 'fell', found the end"),
        ([RAIN, SNOW], "gold:3: sentence 3 has no parse"),
        ([RAIN, SNOW, HAIL, RAIN], "test:4: sentence 4 has no gold tree"),
        ([RAIN.replace(" ", "\n", 1), "", HAIL], "test:4: sentence 2 differs"),
        ([], "test: no trees found"),
    ],
)
def test_the_first_sentence_that_differs_is_named(folder, test, message):
    with pytest.raises(CollinsError, match=message):
        score_lines(folder, [RAIN, SNOW, HAIL], test)


def test_spellings_of_one_word_agree():
    gold = nltk.Tree("NP", [nltk.Tree("NN", [word]) for word in ["f(x)", "a b", "3\\/4", "{"]])
    test = "(NP (NN f-LRB-x-RRB-) (NN a_b) (NN 3/4) (NN -LCB-))"
    assert collins.score(gold, [test]).f1 == 100


def test_directories_and_files_in_any_layout(tmp_path):
    for side in ("gold/00", "test"):
        (tmp_path / side).mkdir(parents=True)
        write_lines(tmp_path / side / "README", ["Some weather.", "", "In two files."])
    write_lines(tmp_path / "gold/00/a.mrg", [f"( {RAIN}\n\n) {SNOW}", "", HAIL])
    write_lines(tmp_path / "test/a", [RAIN, ""])
    write_lines(tmp_path / "test/b", [HAIL.replace(" (", "\n  ("), ""])
    score = collins.score(tmp_path / "gold", tmp_path / "test")
    assert (counts(score), score.failed_sentences) == ((6, 9, 6), [2])


def test_python_objects_are_scored(parser):
    result = parser.parse(tagged("boats/NNS float/VBP"))
    gold = nltk.Tree.fromstring("(S (NP (NNS boats)) (VP (VBP float)))")
    score = collins.score([gold] * 3, iter([result, result.tree, None]))
    assert (counts(score), score.failed_sentences) == ((6, 9, 6), [3])
    assert isinstance(score, collins.Score)
    assert pickle.loads(pickle.dumps(score)) == score
    with pytest.raises(CollinsError, match="<test>:2: "):
        collins.score([gold] * 2, [gold, "(S (NP"])
    with pytest.raises(CollinsError, match="no gold tree has words"):
        collins.score([], [])


def test_other_head_rules(tmp_path, caplog):
    rules = write_lines(tmp_path / "rules", ["S left NP", "NP left"])
    assert "S NP VP" in collins.score([RAIN], [RAIN], head_rules=rules).by_dependency
    assert "no head rule for VP;" in caplog.text


def test_the_interval_is_seeded_and_as_wide_as_theory_says():
    gold, test = ["(NP (NN a))"] * 400, ["(NP (NN a))", "(VP (NN a))"] * 200
    # F1 is the mean of 400 fair coins: 50 ± 1.96 × 2.5.
    assert collins.score(gold, test).f1_interval == pytest.approx((45.1, 54.9), abs=0.5)
    gold = [right_branching(length) for length in range(2, 30)]
    test = [tree.replace("VP", "NP", 1) for tree in gold]
    first, again, other = (collins.score(gold, test, seed=s).f1_interval for s in (0, 0, 1))
    assert first == again != other
    assert collins.score([RAIN], [RAIN]).f1_interval is None


def test_the_paired_test():
    gold, worse = [RAIN] * 10, [FLAT_RAIN] * 4 + [RAIN] * 6
    comparison = collins.score(gold, gold, compare=worse).comparison
    assert counts(comparison.other) == (22, 30, 22)
    assert comparison.difference == pytest.approx(100 - 4400 / 52)
    assert comparison.interval[0] < comparison.difference < comparison.interval[1]
    # Of the 16 ways to deal four sentences, two give one system all the better parses.
    assert comparison.p_value == pytest.approx(2 / 16, abs=0.015)
    same = collins.score(gold, worse, compare=worse).comparison
    assert (same.difference, same.interval, same.p_value) == (0, (0, 0), 1)


def test_the_command_prints_the_same_figures(tmp_path):
    gold = write_lines(tmp_path / "gold", [VERB_ATTACHED, RAIN])
    test = write_lines(tmp_path / "test", [NOUN_ATTACHED, FLAT_RAIN])
    expected = collins.score(gold, test, compare=gold)
    printed = run_collins("score", gold, test, "--compare", gold, "--json").stdout
    assert json.loads(printed) == json.loads(json.dumps(expected.to_dict()))
    text = run_collins("score", gold, test, "--compare", gold, "--types", "2").stdout
    assert re.search(r"F1\s+([\d.]+)", text)[1] == f"{1400 / 17:.2f}"
    assert re.search(r"\nNP +4 +4 +3 +75.00 +75.00 +75.00\n", text)
    assert re.search(r"\nDifference +-17.65\n", text)
    assert f"not listed: {len(expected.by_dependency) - 2};" in text


def test_a_treebank_scores_100_against_itself():
    score = collins.score(SAMPLE / "train", SAMPLE / "train")
    assert score.f1 == score.exact_match == score.dependency_accuracy == 100


def test_the_figures_are_evalbs_where_it_leaves_nothing_out(data):
    gold, test = ((data / "evalb" / f"wsj.{x}").read_text().splitlines() for x in ("gld", "tst"))
    for side in (gold, test):
        del side[100], side[50]  # the two sentences that EVALB does not score
    score = collins.score(gold, test)
    names = ["recall", "precision", "f1", "exact_match", "average_crossing", "no_crossing"]
    names += ["two_or_less_crossing", "tag_accuracy"]
    ours = [f"{getattr(part, name):.2f}" for part in (score, score.up_to_40) for name in names]
    assert ours == re.findall(r"= +(\d+\.\d+)", (data / "evalb" / "wsj.COLLINS.out").read_text())


@given(tree_pairs())
def test_crossing_follows_its_definition(pair):
    gold, test = ([*flatten(parse_tree(tree)).spans()] for tree in pair)
    ours, theirs = ([set(range(start, end)) for _, start, end in side] for side in (test, gold))
    crossing = [a for a in ours if any(a & b and a - b and b - a for b in theirs)]
    assert count_crossing(gold, test) == len(crossing)


@given(tree_pairs())
def test_dependencies_use_the_parsers_heads(pair):
    tree, heads = clean(parse_tree(pair[0])), {}

    def head_word(node, children):
        if node.word:
            return int(node.word[1:])
        heads.update(dict.fromkeys(children, children[node.head]))
        return children[node.head]

    heads[find_heads(tree, english_head_rules()).fold(head_word)] = -1
    found = DependencyFinder(english_head_rules())(flatten(tree))
    assert {word: head for word, (head, _) in enumerate(found)} == heads


@settings(max_examples=300)
@given(damaged(f"{RAIN}\n{VERB_ATTACHED}\n{SNOW}\n"))
def test_damage_gives_a_score_or_our_error_with_a_position(folder, content):
    whole, broken = write_lines(folder / "gold", [RAIN, VERB_ATTACHED, SNOW]), folder / "broken"
    broken.write_bytes(content)
    for sides in ((whole, broken), (broken, whole)):
        try:
            score = collins.score(*sides)
        except CollinsError as error:
            assert error.source and (error.line or error.cause == "no trees found")
        else:
            assert score.sentences == 3


@pytest.mark.parametrize("parses", ["a", "abb", "b"])
def test_sides_of_different_lengths_are_both_counted(parses):
    with pytest.raises(CollinsError, match=rf"\(2 gold trees, {len(parses)} parses\)"):
        collins.score(["(S (X a))", "(S (X b))"], [f"(S (X {word}))" for word in parses])
