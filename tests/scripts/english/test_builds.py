"""The whole recipes, on the sample treebank and a tiny encoder with random weights."""

import os
import shutil
import subprocess
import sys

import pytest

from collins._core.training.modelfile import load_model
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.writer import format_tree
from common import ROOT, SAMPLE
from english.gold import mended, retag
from tiny_encoder import needs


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
    return tmp_path


def test_missing_data_is_named(tmp_path):
    assert "must hold masc/train" in script("english.accurate", tmp_path).stderr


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
        ("(VP (VB sun-dry) (VB re-heat))", "(VP (NN sun) (HYPH -) (VB dry) (VB re-heat))"),
    ],
)
def test_pairs_and_verbs_are_mended(given, expected):
    def tree(text):
        return parse_tree(
            f"(TOP {text})".replace("<", "(-LRB- -LRB-)").replace(">", "(-RRB- -RRB-)")
        )

    assert format_tree(mended(tree(given))) == format_tree(tree(expected or given))


def test_the_accurate_model_is_built_and_teaches_the_default(data, encoder_folder):
    needs("torch")
    done = script("english.accurate", data, data / "a", "--encoder", encoder_folder, "--epochs", 2)
    assert done.returncode == 0, done.stderr
    corpora = load_model(data / "a").origin.corpora
    flags = data, data / "d", "--work", data / "work", "--teacher", data / "a"
    assert script("english.default", *flags, "--pieces", "none", "--epochs", 2).returncode == 0
    assert load_model(data / "d").guide.network.lexicon
    (data / "a").unlink()  # so that only what was kept can serve
    assert script("english.default", *flags, "--incremental").returncode == 0
    assert load_model(data / "d").tagger
    origin = load_model(data / "d").origin
    assert origin.corpora == corpora and origin.silver[0].trees == 56
