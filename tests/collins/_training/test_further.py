import json
import logging
import re

import pytest

import collins
from collins._core.training.modelfile import load_model, model_digest
from collins._core.training.readers.lstm.network import BEFORE
from collins._parsing.settings import BUNDLED_MODELS
from commands import run_here
from common import SAMPLE
from tiny_encoder import needs

DEFAULT = BUNDLED_MODELS["default"]
# Conventions of their own: a label, a tag and a function tag, and hyphenated words kept whole.
TREES = """
(S (NP-WHO (DT The) (JJ red-haired) (NN cook)) (DEED (ACT stirred) (NP (DT a) (NN pot))) (. .))
(S (NP-WHO (DT A) (JJ well-fed) (NN gull)) (DEED (ACT stole) (NP (DT the) (NN bun))) (. .))
(S (NP-WHO (PRP We)) (DEED (ACT mended) (NP (DT the) (JJ worn-out) (NN net))) (. .))
"""
UNSEEN = """
(S (NP-WHO (PRP They)) (DEED (ACT painted) (NP (DT a) (JJ flat-bottomed) (NN punt))) (. .))
(S (NP-WHO (DT The) (NN miller)) (DEED (ACT sold) (NP (DT the) (NN flour))) (. .))
"""


@pytest.fixture(autouse=True)
def torch():
    needs("torch")


@pytest.fixture
def trees(tmp_path):
    (tmp_path / "mine.mrg").write_text(TREES * 100)
    return tmp_path / "mine.mrg"


def test_the_default_model_takes_up_a_users_conventions(trees, tmp_path, capsys):
    flags = "--from", "default", "-o", tmp_path / "m", "--licence", "Mine"
    (tmp_path / "dev.mrg").write_text(UNSEEN)
    flags += "--dev", tmp_path / "dev.mrg"
    notices = run_here(capsys, "train", trees, *flags).err
    figures = re.search(r"F1 on 2 held-out trees.* (\S+) before, (\S+) after", notices).groups()
    assert float(figures[0]) < float(figures[1]) and "too few" in notices
    parser, text = collins.load(tmp_path / "m"), "The blue-eyed sailor lit a lamp."
    assert "-" in collins.load().parse(text).words
    assert str(parser.parse(text, function_tags=True)) == (
        "(TOP (S (NP-WHO (DT The) (JJ blue-eyed) (NN sailor)) "
        "(DEED (ACT lit) (NP (DT a) (NN lamp))) (. .)))"
    )
    assert parser.parse("Where is the nearest station?").tree[0].label() == "SBARQ"  # as before
    facts, default = (
        json.loads(run_here(capsys, "info", name, "--json").out)
        for name in (tmp_path / "m", "default")
    )
    parent = {"name": "default", "corpora": default["corpora"], "silver": default["silver"]}
    assert facts["descent"] == [parent, *default.get("descent", ())]
    assert facts["licence"].startswith("Mine") and default["licence"] in facts["licence"]
    assert facts["functions"] == sorted([*default["functions"], "WHO"])
    assert "2 labels or tags are new to the model" in notices and "DEED (" in notices
    old, new = (load_model(each).guide.network for each in (DEFAULT, tmp_path / "m"))
    for before, after in zip(old.maps[:BEFORE], new.maps[:BEFORE], strict=True):
        assert not (blocks_in_use(after) & ~blocks_in_use(before)).any()


def blocks_in_use(layer):
    values = layer.weights.values
    return values.reshape(-1, 16, values.shape[1] // 4, 4).any(axis=(1, 3))


def test_forty_trees_teach_a_label_and_leave_the_function_tags(tmp_path):
    (tmp_path / "few.mrg").write_text(TREES.replace("-WHO", "") * 13)
    parser = collins.train(tmp_path / "few.mrg", from_model="default")
    parsed = str(parser.parse("The miller sold the flour.", function_tags=True))
    assert "(DEED (ACT sold)" in parsed and "(NP-SBJ (DT The)" in parsed


def test_another_tag_set_is_warned_of(tmp_path, caplog):
    (tmp_path / "t").write_text("(S (NP (no Hundur)) (VP (so gelti)) (. .))\n" * 3)
    collins.train(tmp_path / "t", from_model="default", epochs=1)
    assert "most of these tags are new" in caplog.text


def test_a_seed_gives_another_run_and_the_cores_do_not(lstm_model_path, trees, monkeypatch, caplog):
    def train(**options):
        caplog.clear()
        with caplog.at_level(logging.INFO, "collins"):
            parser = collins.train(trees, from_model=lstm_model_path, epochs=1, **options)
        return model_digest(parser._pipeline.model)

    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    first = train()
    assert "on 1 cores" in caplog.text
    assert train(jobs=2) == first and "on 2 cores" in caplog.text
    assert train(seed=1) != first


@pytest.mark.parametrize("kind", ["lstm", "encoder"])
def test_counts_add_up_and_the_whole_descent_is_shown(kind, request, trees, tmp_path, capsys):
    start = request.getfixturevalue(f"{kind}_model_path")
    collins.train(trees, from_model=start, dev=trees, epochs=1).save(tmp_path / "child")
    collins.train(SAMPLE / "dev", from_model=tmp_path / "child", epochs=1).save(tmp_path / "next")
    first, child = load_model(start), load_model(tmp_path / "child")
    alone = collins.train(trees, guide=False)._pipeline.model
    assert child.times.sum() == first.times.sum() + alone.times.sum()
    gold = next(collins.read(SAMPLE / "train")).tree  # whose events were numbered anew
    assert collins.load(tmp_path / "child").logprob(gold) > collins.load(start).logprob(gold) - 15
    shown = run_here(capsys, "info", tmp_path / "next").out
    assert shown.index("child") < shown.index("mine.mrg") < shown.index(start.name)


def test_a_word_that_no_model_splits_says_nothing_of_hyphens(tmp_path):
    (tmp_path / "t").write_text("(S (NP (NN E-mail)) (VP (VBZ works)) (: ---))\n" * 3)
    assert (
        "-"
        in collins.train(tmp_path / "t", from_model="default", epochs=1)
        .parse("a well-fed gull")
        .words
    )


def test_a_killed_run_goes_on_to_the_same_model(lstm_model_path, trees, monkeypatch, caplog):
    def train():
        parser = collins.train(trees, from_model=lstm_model_path, epochs=2)
        return model_digest(parser._pipeline.model)

    def killed(steps):
        yield from steps[:3]
        raise KeyboardInterrupt

    whole = train()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(
            "collins._core.training.readers.learner.learning.SECONDS_BETWEEN_CHECKPOINTS", 0
        )
        patch.setattr("collins._training.teaching.with_time_left", killed)
        train()
    with caplog.at_level(logging.INFO, "collins"):
        assert train() == whole and "going on from step 3" in caplog.text
