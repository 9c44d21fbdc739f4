import json
import subprocess
import sys

import pytest

import collins
from collins._parsing.settings import BUNDLED_MODEL
from collins._train import clean_trees
from common import ROOT, run_collins
from treebank.interop import as_tree
from treebank.scoring import BracketScore


@pytest.fixture(scope="module")
def english():
    return collins.load()


def test_text_parses_with_no_model_named():
    done = run_collins("parse", stdin="The board approved its acquisition by a Toronto firm.\n")
    assert done.stdout.startswith("(TOP (S (NP (DT The) (NN board)) (VP (VBD approved) (NP ")
    assert "(PP (IN by) (NP (DT a) (NNP Toronto) (NN firm)))" in done.stdout


def test_it_is_small_and_states_its_corpora_and_licence():
    assert BUNDLED_MODEL.stat().st_size <= 12_000_000
    facts = json.loads(run_collins("info", "--json").stdout)
    assert [corpus["name"] for corpus in facts["corpora"]] == ["gum/train", "craft-sample/train"]
    assert facts["dev"] == [] and facts["licence"].startswith("CC BY-SA 4.0")


@pytest.mark.parametrize(
    ("text", "root", "phrase"),
    [
        ("Did you feed the cat?", "SQ", "(VP (VB feed) (NP (DT the) (NN cat)))"),
        ("Where is the nearest station?", "SBARQ", "(WHADVP (WRB Where))"),
        ("Please send me the report.", "S", "(VP (VB send) (NP (PRP me))"),
        ("The zorbles were glimping quietly.", "S", "(NNS zorbles)) (VP (VBD were) (VP (VBG"),
    ],
)
def test_everyday_sentences(english, text, root, phrase):
    tree = str(english.parse(text))
    assert tree.startswith(f"(TOP ({root} ") and phrase in tree


def test_typography_does_not_change_the_parse(english):
    plain = english.parse('"Don\'t," she said -- and left the caf\u00e9...')
    typeset = english.parse("“Don’t,” she said — and left the cafe\u0301…")
    assert (typeset.tags, typeset.logprob) == (plain.tags, plain.logprob)


def test_accuracy_from_bare_tokens(english, data):
    score = BracketScore()
    for gold in clean_trees(data / "gum" / "dev", None):
        score.add(gold, as_tree(str(english.parse([word for word, _ in gold.tagged()]))))
    assert score.f1 >= 80


def test_the_script_builds_from_gum_and_part_of_craft(tmp_path):
    command = [sys.executable, ROOT / "scripts" / "build_model.py", tmp_path, tmp_path / "built"]
    done = subprocess.run(command, capture_output=True)
    assert done.returncode == 2 and b"gum/train and craft/train" in done.stderr
    for corpus, files, trees in (("gum", 1, 300), ("craft", 9, 10)):
        (tmp_path / corpus / "train").mkdir(parents=True)
        for name in range(files):
            (tmp_path / corpus / "train" / str(name)).write_text("(S (UH Oh) (. !))\n" * trees)
    subprocess.run(command, check=True)
    built = collins.load(tmp_path / "built")
    assert built._pipeline.model.origin.corpora == (
        ("gum/train", 300, 600),
        ("craft-sample/train", 20, 40),
    )
    assert built._pipeline.model.guide and str(built.parse("Oh!")) == "(TOP (S (UH Oh) (. !)))"
