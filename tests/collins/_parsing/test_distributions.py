import json
import math
import re
from functools import reduce

import pytest

import collins
from collins._core.base.archive import read_archive, write_archive
from collins._core.training.modelfile import MODEL_FORMAT
from commands import run_here
from common import SAMPLE

GIVING = """
(S (NP (NN Ann)) (VP (VBD gave) (NP (NN Tom)) (NP (DT a) (NN net))))
(S (NP (NN Tom)) (VP (VBD gave) (NP (NN fish)) (PP (TO to) (NP (NN Ann)))))
(S (NP (NN Ann)) (VP (VBD slept)))
"""
SETTINGS = [{}, {"distance": False}, {"features": "base-np,adjacency,verb", "smoothing": 0.5}]


@pytest.fixture
def giving(tmp_path):
    (tmp_path / "giving.mrg").write_text(GIVING)
    return tmp_path / "giving.mrg"


def mixed(levels):
    return reduce(lambda p, each: each.weight * each.estimate + (1 - each.weight) * p, levels, 0)


@pytest.mark.parametrize("settings", SETTINGS)
def test_levels_multiply_out_to_the_cost_and_labels_sum_to_one(settings):
    parser = collins.train(SAMPLE / "train", guide=False, **settings)
    trees = [each.tree for each in collins.read(SAMPLE / "dev")][:4]
    for decision in (each for tree in trees for each in parser.explain(tree)):
        levels, labels = decision.levels, decision.distribution()
        assert -math.log(math.prod(map(mixed, levels.values()))) == pytest.approx(decision.cost)
        assert sum(labels.values()) == pytest.approx(1) and "STOP" in labels
        assert [*labels.values()] == sorted(labels.values(), reverse=True)
        if decision.outcome in labels:
            assert labels[decision.outcome] == pytest.approx(mixed(levels["label"]))


def test_a_named_context_and_its_counts(giving):
    parser = collins.train(giving, rare_below=1, smoothing=2)
    decisions = parser.explain(GIVING.split("\n")[1])
    first, second = [d for d in decisions if (d.kind, d.parent) == ("right", "VP")][:2]
    assert parser.distribution("right", "VP", "gave", "VBD") == first.distribution()
    assert parser.distribution("right", "VP", "gave", previous="NP") == second.distribution()
    assert parser.distribution("root") == decisions[0].distribution()
    assert next(iter(parser.distribution("head", "S", "gave", "VBD"))) == "VP"
    assert parser.distribution("head", "VP") == parser.distribution("head", "VP", None, "VBD")
    context, *figures = second.levels["label"][-1]
    assert figures == [3, 3, 1 / 3, 3 / (3 + 2 * 3)] and [*second.levels] == [
        "label",
        "tag",
        "word",
    ]
    site = {"parent": "VP", "head": "VBD", "side": "right", "head_tag": "VBD", "head_word": "gave"}
    assert context == site | {"class": "other", "verb": False, "previous": "NP"}
    for bad in (("middle", "VP"), ("right", "ZP"), ("right", "VP", "gave", "ZZ")):
        with pytest.raises(collins.CollinsError, match=r"middle|ZP|ZZ"):
            parser.distribution(*bad)


@pytest.mark.parametrize(
    ("features", "sees_any", "sees_which"),
    [
        ("", False, False),
        ("class", False, False),
        ("adjacency", True, False),
        ("previous", True, True),
    ],
)
def test_a_model_sees_only_its_features(giving, features, sees_any, sees_which):
    parser = collins.train(giving, features=features)
    first, after_np, after_pp = (
        parser.distribution("right", "VP", "gave", "VBD", previous=each)
        for each in (None, "NP", "PP")
    )
    assert (first != after_np, after_np != after_pp) == (sees_any, sees_which)


def test_settings_are_kept_and_shown(giving, tmp_path, capsys):
    flags = "--features", "verb,base-np", "--smoothing", 2.5, "--rare-below", 1
    run_here(capsys, "train", giving, "-o", tmp_path / "m", *flags)
    shown = json.loads(run_here(capsys, "info", tmp_path / "m", "--json").out)["settings"]
    assert [shown[name] for name in ("features", "smoothing", "rare_below")] == [
        ["base-np", "verb"],
        2.5,
        1,
    ]
    same, tree = (
        collins.train(giving, features=["base-np", "verb"], smoothing=2.5, rare_below=1),
        GIVING.split("\n")[1],
    )
    assert (
        collins.load(tmp_path / "m").logprob(tree)
        == same.logprob(tree)
        != collins.train(giving).logprob(tree)
    )
    with pytest.raises(collins.CollinsError, match="newer"):  # so no earlier release misreads it
        read_archive(tmp_path / "m", MODEL_FORMAT._replace(version=3))
    archive = read_archive(tmp_path / "m", MODEL_FORMAT)
    archive.header["choices"]["smoothing"] = -1
    write_archive(tmp_path / "m", archive, MODEL_FORMAT)
    with pytest.raises(collins.CollinsError, match="malformed"):
        collins.load(tmp_path / "m")


@pytest.mark.parametrize(
    "settings",
    [
        {"smoothing": 0},
        {"smoothing": math.nan},
        {"rare_below": 0},
        {"features": "verbs"},
        {"features": "verb", "distance": False},
    ],
)
def test_bad_settings_are_refused(giving, settings):
    with pytest.raises(collins.CollinsError, match=r"smoothing|rare_below|feature"):
        collins.train(giving, **settings)


def test_explain_names_the_rivals(giving, tmp_path, capsys):
    collins.train(giving, rare_below=1).save(tmp_path / "m")
    (tmp_path / "in").write_text("Ann/NN gave/VBD Tom/NN fish/NN\n")
    shown = run_here(capsys, "parse", tmp_path / "in", "-m", tmp_path / "m", "--explain").out
    assert re.search(r"right +VP gave +-> NP fish +or .*PP \d+%", shown)
