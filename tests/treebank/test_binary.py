import json
import pickle
from itertools import islice

import pytest

import collins
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.tree import Tree
from collins._core.treebank.writer import format_tree
from commands import run_here
from common import SAMPLE, tagged

TREEBANKS = ["wsj-sample", "masc", "gum", "craft", "icepahc", "keyaki", "greynir"]


def without_added_nodes(tree):
    def combine(node, children):
        kept = [each for child in children for each in child]
        return kept if node.label.startswith("@") else [Tree(node.label, kept, node.word)]

    return tree.fold(combine)[0]


def check(result):
    binary = result.binarized()
    written = parse_tree(str(binary))
    assert all(len(node.children) <= 2 for node in written.nodes())
    assert all(len(node.children) == 2 for node in written.nodes() if node.label[0] == "@")
    assert format_tree(without_added_nodes(written)) == result._analysis.indexed().text(0)
    assert all(len(node) <= 2 for node in binary.tree.subtrees())
    assert [each for each in binary.phrases() if each.label[0] != "@"] == result.phrases()


def test_a_head_takes_its_right_sisters_first(tmp_path, capsys):
    (path := tmp_path / "a.mrg").write_text(
        "((S-1 (RB So) (NP-SBJ (-NONE- *)) (VP (VB put) (NP (NN it)) (PRT (RP on))) (. !)))"
    )
    assert run_here(capsys, "convert", path, "--binary").out == (
        "(TOP (S-1 (RB So) (@S (NP-SBJ (-NONE- *)) "
        "(@S (VP (@VP (VB put) (NP (NN it))) (PRT (RP on))) (. !)))))\n"
    )


def test_the_sample_and_its_parses_come_back(parser):
    for given in collins.read(SAMPLE / "dev"):
        check(given)
        check(parser.parse(given.words))


@pytest.mark.parametrize("name", TREEBANKS)
def test_every_treebank_comes_back(data, name):
    for result in islice(collins.read(data / name / "dev"), 0, 1500, 5):
        check(result)


def test_a_binary_result_keeps_the_rest(parser):
    result = parser.parse(tagged("The/DT old/JJ cook/NN left/VBD ./."), confidence=True)
    binary = pickle.loads(pickle.dumps(result.binarized()))
    [added] = binary.phrases("@NP")
    assert (added.text, added.head_word, added.content_head_word) == ("old cook", "cook", "cook")
    assert added.confidence == result.phrases("NP")[0].confidence
    assert binary.search("/^@NP/") == [added] and binary.score == result.score
    assert binary.dependencies() == result.dependencies() and binary != result
    assert binary.universal_dependencies() == result.universal_dependencies()
    assert parser.explain(binary) == parser.explain(result)
    assert str(parser.parse([]).binarized()) == ""


def test_parse_and_batch_write_binary_trees(model_path, tmp_path, capsys):
    (path := tmp_path / "in").write_text("The/DT old/JJ cook/NN left/VBD ./.\n")
    flags = path, "-m", model_path, "--output", "json"
    out = run_here(capsys, "parse", *flags, "--binary").out
    assert "(@NP (JJ old) (NN cook))" in json.loads(out)["tree"]
    run_here(capsys, "batch", *flags, "--binary", "-o", tmp_path / "out")
    assert (tmp_path / "out" / "part-000000.jsonl").read_text() == out
    done = run_here(capsys, "batch", *flags, "-o", tmp_path / "out", status=1)
    assert "--binary has changed" in done.err
