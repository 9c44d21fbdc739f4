"""The whole recipes, on the sample treebank and a tiny encoder with random weights."""

import lzma
import os
import shutil
import subprocess
import sys

import pytest

import collins
from collins._core.training.modelfile import load_model
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.writer import format_tree
from common import ROOT, SAMPLE
from english.ewt import ewt_trees
from english.gold import mended, retag
from tiny_encoder import needs

EWT = """# text = Birds fly
1\tBirds\tbird\tNOUN\tNNS\t_\t2\tnsubj\t_\t_
2\tfly\tfly\tVERB\tVBP\t_\t0\troot\t_\t_

"""


def script(module, *args):
    command, path = [sys.executable, "-m", module, *map(str, args)], str(ROOT / "scripts")
    environment = os.environ | {"PYTHONPATH": path}
    return subprocess.run(command, capture_output=True, text=True, env=environment)


@pytest.fixture
def data(tmp_path, sample_trees):
    for split in ("masc/train", "masc/dev", "gum/train", "craft/train"):
        shutil.copytree(SAMPLE / split.split("/")[1], tmp_path / split)
    (tmp_path / "text").mkdir()
    lines = (" ".join(word for word, _ in tree.tagged()) + "\n" for tree in sample_trees)
    (tmp_path / "text" / "lines").write_text("".join(lines))
    (tmp_path / "ud-ewt").mkdir()
    (tmp_path / "ud-ewt" / "train.conllu.xz").write_bytes(lzma.compress(EWT.encode()))
    return tmp_path


def test_missing_data_is_named(tmp_path):
    assert "must hold masc/train" in script("english.accurate", tmp_path, "--work", tmp_path).stderr


def test_tags_are_brought_into_line():
    tree = retag(parse_tree("(S (WP which) (WP who) (NN 1974) (, ;) (, ,) (IN such) (IN as))"))
    assert [tag for _, tag in tree.tagged()] == ["WDT", "WP", "CD", ":", ",", "JJ", "IN"]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (
            "(S (VP (VB Go) < (NP (NN north))) > (. .))",
            "(S (VP (VB Go) < (NP (NN north)) >) (. .))",
        ),
        ("(S (NN tea) < (PRN (S (VB sip))) >)", "(S (NN tea) (PRN < (S (VB sip)) >))"),
        ("(S (VP (VB Go) < (RB now)) (. !) >)", "(S (VP (VB Go) < (RB now) (. !) >))"),
        ("(S (NP < (NN a) >) (VB go))", None),
        ("(S (NP (NN a) < (NN b)) (VP (VB c) > (NN d)))", None),
        ("(S (VP (VB Say) (`` ``) (UH hi)) ('' ''))", "(S (VP (VB Say) (`` ``) (UH hi) ('' '')))"),
        ("(S (VP (VB Say) (`` ``) (UH hi)) (. .) ('' ''))", None),
        ("(S (VP (VB sun-dry) (VB re-heat)))", "(S (VP (NN sun) (HYPH -) (VB dry) (VB re-heat)))"),
    ],
)
def test_pairs_and_verbs_are_mended(given, expected):
    def tree(text):
        return parse_tree(
            f"(TOP {text})".replace("<", "(-LRB- -LRB-)").replace(">", "(-RRB- -RRB-)")
        )

    assert format_tree(mended(tree(given))) == format_tree(tree(expected or given))


@pytest.mark.parametrize(("head", "phrase"), [(2, "(NN man)) (PP"), (4, "(NP (NP (DT the)")])
def test_the_tree_is_kept_that_agrees_with_the_gold_heads(tmp_path, head, phrase):
    words = "I/PRP saw/VBD the/DT man/NN with/IN a/DT hat/NN".split()
    heads = 2, 0, 4, 2, 7, 7, head
    rows = (
        f"{number}\t{word}\t_\tX\t{tag}\t_\t{heads[number - 1]}\tdep\t_\t_\n"
        for number, (word, tag) in enumerate((each.split("/") for each in words), 1)
    )
    (tmp_path / "gold").write_text("".join(rows))
    [tree] = ewt_trees(tmp_path / "gold", collins.load("incremental"))
    assert phrase in tree and ("(NP (NP" in tree) == (head == 4)


def test_the_accurate_model_is_built_and_teaches_the_default(
    data, encoder_model_path, lstm_model_path
):
    needs("torch")
    work = "--work", data / "work"
    done = script("english.accurate", data, data / "a", *work, "--from", encoder_model_path)
    assert done.returncode == 0, done.stderr
    corpora = load_model(data / "a").origin.corpora
    flags = data, data / "d", *work, "--teacher", data / "a", "--from", lstm_model_path
    done = script("english.default", *flags, "--epochs", 3, "--blocks", 0.25)
    assert done.returncode == 0, done.stderr
    weights = load_model(data / "d").guide.network.maps[0].weights.values
    kept = weights.reshape(-1, 16, weights.shape[1] // 4, 4).any((1, 3))
    assert (kept.mean(1) == 0.25).all()
    (data / "a").unlink()  # so that only what was kept can serve
    assert script("english.default", *flags, "--incremental").returncode == 0
    assert load_model(data / "d").tagger
    origin = load_model(data / "d").origin
    assert origin.corpora == corpora and origin.silver[0].trees == 56
