"""The whole recipes, on the sample treebank and a tiny encoder with random weights."""

import os
import shutil
import subprocess
import sys

import pytest

from common import ROOT, SAMPLE
from english.gold import retag
from tiny_encoder import needs
from training.modelfile import load_model
from treebank.reading.reader import parse_tree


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


def test_the_accurate_model_is_built_and_teaches_the_default(data, encoder_folder):
    needs("torch")
    done = script("english.accurate", data, data / "a", "--encoder", encoder_folder, "--epochs", 2)
    assert done.returncode == 0, done.stderr
    corpora = load_model(data / "a").origin.corpora
    flags = data, data / "d", "--work", data / "work", "--teacher", data / "a"
    assert script("english.default", *flags).returncode == 0
    (data / "a").unlink()  # so that only what was kept can serve
    assert script("english.default", *flags).returncode == 0
    origin = load_model(data / "d").origin
    assert origin.corpora == corpora and origin.silver[0].trees == 56


def test_teach_labels_a_share_of_the_text_and_goes_on(data, encoder_folder):
    needs("torch")
    flags = [SAMPLE / "train", "--text", data / "text", "--dev", SAMPLE / "dev", "--frozen", 1]
    flags += ["--work", data / "work", "--encoder", encoder_folder, "--epochs"]
    assert "the teacher on dev" in script("teach", *flags, 2, "--percent", 10).stderr
    again = script("teach", *flags, 2, "--percent", 30)
    silver = data / "work" / "30-percent" / "teacher-labelled.mrg"
    assert again.stdout == f"{silver}\n" and "fine-tuning" not in again.stderr
    assert silver.read_text().count("(TOP") == 30
    assert "other data or settings" in script("teach", *flags, 3).stderr
