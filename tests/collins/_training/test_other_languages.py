import pytest

import collins
from collins._core.treebank.heads import HeadRules
from commands import run_here

CHINESE = "(S (NP (NN 学生)) (VP (ADVP (AD 也)) (VV 学习) (NP (NN 中文))) (PU 。))"


def test_head_rules_take_wildcards():
    rules = HeadRules(["* right", "IP left V* N"])
    assert rules.head_index("XP", ["A", "B"]) == 1 and "XP" in rules
    assert rules.head_index("IP", ["N", "VV", "VC"]) == 1


def test_rules_that_do_not_fit_the_trees_are_warned_of(tmp_path, caplog):
    (tmp_path / "t").write_text(CHINESE)
    collins.train(tmp_path / "t")
    assert "English head rules do not know most of these tags" in caplog.text
    (tmp_path / "rules").write_text("* right\nVP left V* VBB NP-OA")
    collins.train(tmp_path / "t", head_rules=tmp_path / "rules")
    assert "the trees lack: VBB NP-OA;" in caplog.text


def test_too_many_tags_can_be_cut(tmp_path, capsys):
    (tmp_path / "t").write_text("".join(f"(S (no_{n} a) (so b))\n" for n in range(1030)))
    flags = "train", tmp_path / "t", "-o", tmp_path / "m", "--no-guide"
    assert "--cut-tags" in run_here(capsys, *flags, status=1).err
    run_here(capsys, *flags, "--cut-tags", "_", "--no-retag")
    assert collins.load(tmp_path / "m").parse("a b").tags == ["no", "so"]


def test_punctuation_and_figures_without_labels():
    gold, test = "(IP (NP (NN a)) (VP (VV b)) (PU x))", "(IP (NP (NN a)) (VP (VV b) (PU x)))"
    assert collins.score([gold], [test]).f1 == 100
    gold, test = gold.replace("PU", "grm"), test.replace("PU", "grm")
    assert collins.score([gold], [test]).f1 < collins.score([gold], [test], punctuation=["grm"]).f1
    score = collins.score([gold, "(S (NN a))"], [gold.replace("NP", "XP"), "(S (NN a))"])
    assert (score.f1, score.unlabelled.f1, score.unlabelled_mean_f1) == (75, 100, 100)
    assert score.mean_f1 == pytest.approx((200 / 3 + 100) / 2)
