import json

import pytest

import collins
from collins._training import fit
from commands import run_here
from common import SAMPLE, run_collins

BIRDS = "(S (NP (NNS Birds)) (VP (VBP fly)))\n"


def test_info_shows_the_corpus_settings_labels_and_licence(tmp_path, guided_model_path):
    (tmp_path / "birds" / "train").mkdir(parents=True)
    (tmp_path / "birds" / "train" / "a.mrg").write_text(BIRDS * 3)
    (tmp_path / "rules").write_text("S left VP")
    flags = "--licence", "CC0\x1b[2J", "--no-distance", "--head-rules", tmp_path / "rules"
    done = run_collins("train", tmp_path / "birds" / "train", "-o", tmp_path / "m", *flags)
    assert done.stderr.count("no head rule for NP VP:") == 1
    assert json.loads(run_collins("info", tmp_path / "m", "--json").stdout) == {
        "corpora": [{"name": "birds/train", "trees": 3, "tokens": 6}],
        "silver": [],
        "dev": [],
        "functions": [],
        "licence": "CC0\x1b[2J",
        "settings": {"distance": False, "features": [], "smoothing": 5, "rare_below": 3}
        | {"head_rules": "custom", "tagger": True, "guide": None},
        "vocabulary": 2,
        "phrases": ["NP", "S", "VP"],
        "tags": ["NNS", "VBP"],
    }
    shown = run_collins("info", tmp_path / "m").stdout
    assert "birds/train: 3 trees, 6 tokens\nLicence     CC0\\x1b[2J\n" in shown
    shown = run_collins("info", guided_model_path).stdout
    assert "Tuned on    sample-treebank/dev" in shown and "Guide       weight" in shown


def test_a_home_directory_is_never_named(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "train").write_text(BIRDS)
    assert collins.train(tmp_path / "train")._pipeline.model.origin.corpora == (("train", 1, 2),)


def test_skip_bad_trains_on_the_sound_trees(tmp_path):
    (tmp_path / "trees").write_text(BIRDS + BIRDS.replace(")))", "))") + BIRDS)
    done = run_collins("train", "trees", "-o", "m", cwd=tmp_path)
    assert done.returncode == 1 and "trees:2" in done.stderr
    done = run_collins("train", "trees", "-o", "m", "--skip-bad", cwd=tmp_path)
    assert "skipped 1 damaged" in done.stderr and "trained on 2 trees" in done.stderr


def test_a_licence_that_is_not_text_is_refused_before_training():
    with pytest.raises(collins.CollinsError, match="licence"):
        collins.train(SAMPLE / "train", licence=4.0)


def test_labels_with_no_head_rule_get_one_warning_and_their_first_child(tmp_path, caplog):
    (tmp_path / "trees").write_text("(SATZ (GRUPPE (ART die) (NN Katze)) (VVFIN lacht))\n" * 3)
    (tmp_path / "rules").write_text("SATZ left VVFIN\nGRUPPE right NN")
    words = ["die", "Katze", "lacht"]
    phrases = collins.train(tmp_path / "trees", guide=False).parse(words).phrases()
    assert [phrase.head for phrase in phrases] == [0, 0]
    ruled = collins.train(tmp_path / "trees", guide=False, head_rules=tmp_path / "rules")
    assert [phrase.head for phrase in ruled.parse(words).phrases()] == [2, 1]
    [warning] = caplog.messages
    assert "GRUPPE SATZ" in warning and "--head-rules" in warning


def test_silver_trees_teach_what_gold_lacks_and_are_listed_apart(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gold").write_text(BIRDS * 3)
    (tmp_path / "guessed").write_text("(S (NP (NNS Birds)) (VP (VBP fly) (ADVP (RB south))))" * 12)
    printed = run_here(capsys, "train", "gold", "--silver", "guessed", "-o", "m")
    assert "trained on 3 trees and 12 silver ones" in printed.err
    assert "(ADVP (RB south))" in str(collins.load("m").parse("Birds fly south"))
    shown = run_here(capsys, "info", "m").out
    assert "Trained on  gold: 3 trees, 6 tokens\nSilver      guessed: 12 trees, 36 tokens" in shown
    collins.train("gold", silver="guessed").save("again")
    assert (tmp_path / "again").read_bytes() == (tmp_path / "m").read_bytes()


def test_gold_outvotes_half_as_much_silver_again(tmp_path):
    (tmp_path / "gold").write_text("(S (A x) (B y))" * 40)
    (tmp_path / "guessed").write_text("(T (C x) (B y))" * 60)
    parser = collins.train(tmp_path / "gold", silver=tmp_path / "guessed")
    assert str(parser.parse(["x", "y"])) == "(TOP (S (A x) (B y)))"


@pytest.mark.parametrize("retag", [None, False])
def test_gold_trees_alone_choose_the_settings(tmp_path, monkeypatch, retag):
    seen = {}

    def read_with(model, trees, tags, real=fit.read_with):
        seen.update(words={leaf.word for tree in trees for leaf in tree.leaves()}, tags=tags)
        return real(model, trees, tags)

    monkeypatch.setattr(fit, "read_with", read_with)
    (tmp_path / "gold").write_text(BIRDS * 40)
    (tmp_path / "guessed").write_text(BIRDS.replace("Birds", "Bats") * 300)
    parser = collins.train(tmp_path / "gold", silver=tmp_path / "guessed", retag=retag)
    assert seen["words"] == {"Birds", "fly"}
    assert (seen["tags"] is None) == (retag is False)
    assert str(parser.parse("Bats fly")) == "(TOP (S (NP (NNS Bats)) (VP (VBP fly))))"


def test_silver_with_no_words_is_named(tmp_path):
    (tmp_path / "guessed").write_text("(S (-NONE- *))")
    with pytest.raises(collins.CollinsError, match="guessed: no trees with words"):
        collins.train(SAMPLE / "train", silver=tmp_path / "guessed")


def test_labels_that_a_large_treebank_hardly_has_are_listed(tmp_path, caplog):
    odd = BIRDS.replace("NNS", "CC-1") + BIRDS.replace("VP", "X")
    (tmp_path / "trees").write_text(BIRDS * 1000 + odd)
    collins.train(tmp_path / "trees", guide=False)
    places = [f"({tmp_path / 'trees'}:{line})" for line in (1001, 1002)]
    assert "2 labels or tags occur only once or twice: CC-1 {}, X {}".format(*places) in caplog.text
