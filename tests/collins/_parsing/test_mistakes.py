"""What users give by mistake, or in another type than ours."""

import os
import re
from dataclasses import FrozenInstanceError, replace
from types import SimpleNamespace

import numpy as np
import pytest

import collins
from collins._core.decoding.search import alternatives
from collins._parsing.pipeline import load_pipeline
from collins._parsing.settings import Settings


def test_a_phrase_shows_and_keeps_what_was_asked_for(parser):
    plain = parser.parse("Birds fly.").phrases()[1]
    rich = parser.parse("Birds fly.", confidence=True, function_tags=True).phrases()[1]
    assert (plain.confidence, plain.functions) == (None, ()) and plain != rich
    assert "functions=('SBJ',)" in repr(rich) and len({plain, rich, replace(rich)}) == 2
    assert replace(rich, label="X").confidence == rich.confidence
    frame = pytest.importorskip("pandas").DataFrame([rich])
    assert (frame["confidence"][0], frame["functions"][0]) == (rich.confidence, ("SBJ",))
    with pytest.raises(FrozenInstanceError):
        rich.label = "X"


def test_spans_may_be_numpy_integers(parser):
    for spans in ([(np.int64(0), np.int32(1))], np.array([[0, 1]])):
        assert parser.parse("Birds fly.", spans=spans) == parser.parse("Birds fly.", spans=[(0, 1)])


def test_no_alternative_has_a_phrase_over_just_its_like():
    trees = [result.tree for result in collins.load().kbest("Birds fly.", 100)]
    lone = [t for tree in trees for t in tree.subtrees() if len(t) == 1 and t.height() > 2]
    assert len(trees) > 3 and not [each for each in lone if each.label() == each[0].label()]


def test_a_bad_item_is_named_and_a_frame_refused(parser):
    with pytest.raises(collins.CollinsError, match=r"item 1: .* not float"):
        list(parser.parse_many(["Birds fly.", float("nan")]))
    with pytest.raises(collins.CollinsError, match="one column"):
        parser.parse_many(SimpleNamespace(columns=["text"]))


def test_a_label_that_no_phrase_has_is_warned_of_once(model_path, caplog):
    result = collins.load(model_path).parse("Birds fly.")
    for label in ("np", "NN", "np", "PP"):
        assert result.phrases(label) == []
    assert re.findall(r"the label '(\w+)'", caplog.text) == ["np", "NN"]


def test_a_consensus_that_runs_out_of_work_gives_the_usual_tree(model_path, monkeypatch):
    monkeypatch.setattr(alternatives, "consensus_searches", lambda s: [s[0]._replace(max_work=0)])
    parser = collins.load(model_path)
    assert str(parser.parse("Birds fly.", consensus=True)) == str(parser.parse("Birds fly."))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_gets_a_free_lock(model_path):
    pipeline = load_pipeline(model_path, Settings())
    pipeline.cache.store.lock[0] = 1  # as another thread would hold it
    if not os.fork():
        os._exit(int(pipeline.cache.store.lock[0] or pipeline.parse("Birds fly.").fallback))
    assert os.wait()[1] == 0
