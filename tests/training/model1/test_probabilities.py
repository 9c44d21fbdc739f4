import math

import numpy as np
import pytest

from collins._core.training.model1.probabilities import (
    HEAD_EVENT,
    LEFT_SIDE,
    MODIFIER_EVENT,
    ROOT_EVENT,
    STOP,
    Frame,
)
from collins._core.treebank.clean import clean
from collins._core.treebank.heads import english_head_rules
from collins._core.treebank.reading.reader import parse_tree
from plain_model import train_model

NO_FRAME = Frame(0, 0, 0, 0, 0, 0, 0, 0)


def train(*texts, **options):
    return train_model([clean(parse_tree(text)) for text in texts], english_head_rules(), **options)


def probability(model, *events):
    return float(np.exp(-model.event_costs(list(events))).sum())


def all_constituents(symbols):
    """Every (label, tag, word) that a modifier or root can be."""
    tags = range(symbols.first_tag, len(symbols.labels))
    heads = [(label, tag) for label in range(1, symbols.first_tag) for tag in tags]
    heads += [(tag, tag) for tag in tags]
    return [(*head, word) for head in heads for word in range(len(symbols.words) + 1)]


@pytest.fixture(scope="module", params=[True, False], ids=["distance", "bare"])
def model(request, sample_trees):
    return train_model(sample_trees, english_head_rules(), distance=request.param)


def frames(model, kind):
    """Some contexts of the treebank, and some that it lacks at each level."""
    seen = [Frame(*event[1:9]) for event in model.events.tolist() if event[0] == kind][::40]
    changes = [{}, {"head_word": 3}, {"head_tag": model.symbols.first_tag}, {"parent": 1}]
    return [frame._replace(**change) for frame in seen for change in changes]


def test_head_distributions_sum_to_one(model):
    for frame in frames(model, HEAD_EVENT):
        events = [(HEAD_EVENT, *frame, label, 0, 0) for label in range(len(model.symbols.labels))]
        assert probability(model, *events) == pytest.approx(1, abs=1e-9)


def test_left_and_right_distributions_with_stop_sum_to_one(model):
    outcomes = [(STOP, 0, 0), *all_constituents(model.symbols)]
    contexts = frames(model, MODIFIER_EVENT)[::3]
    assert {frame.side for frame in contexts} == {0, 1}
    for frame in contexts:
        events = [(MODIFIER_EVENT, *frame, *outcome) for outcome in outcomes]
        assert probability(model, *events) == pytest.approx(1, abs=1e-9)


def test_the_root_distribution_sums_to_one(model):
    events = [(ROOT_EVENT, *NO_FRAME, *outcome) for outcome in all_constituents(model.symbols)]
    assert probability(model, *events) == pytest.approx(1, abs=1e-9)


class TestWorkedExamples:
    """S is headed twice by a VP on "run", once by a VP on "go", and once by the bare tag."""

    @pytest.fixture
    def small(self):
        texts = [
            "(S (RB so) (VP (VB run)))",
            "(S (VP (VB run)))",
            "(S (VP (VB go)))",
            "(S (VB go))",
        ]
        return train(*texts, rare_below=1)

    def test_head(self, small):
        ids, vb, go = (
            small.symbols.phrase_ids,
            small.symbols.tag_ids["VB"],
            small.symbols.word_id("go"),
        )
        frame = NO_FRAME._replace(parent=ids["S"], head_tag=vb, head_word=go)
        # S and (S, VB) both give 3/4. (S, VB, go) has n = 2 and u = 2, so it weighs 2 / (2 + 10).
        expected = 2 / 12 * 1 / 2 + 10 / 12 * 3 / 4
        assert probability(small, (HEAD_EVENT, *frame, ids["VP"], 0, 0)) == pytest.approx(expected)

    def test_stop(self, small):
        ids, vb, go = (
            small.symbols.phrase_ids,
            small.symbols.tag_ids["VB"],
            small.symbols.word_id("go"),
        )
        frame = Frame(ids["S"], ids["VP"], LEFT_SIDE, 0, 0, 0, vb, go)
        # Left of the VP: 3 STOPs and one RB. Next to it: 2 STOPs and one RB, at two levels.
        adjacent = 3 / 13 * 2 / 3 + 10 / 13 * 3 / 4
        with_tag = 3 / 13 * 2 / 3 + 10 / 13 * adjacent
        with_word = 1 / 6 * 1 + 5 / 6 * with_tag
        assert probability(small, (MODIFIER_EVENT, *frame, STOP, 0, 0)) == pytest.approx(with_word)

    def test_root(self, small):
        ids, vb, go = (
            small.symbols.phrase_ids,
            small.symbols.tag_ids["VB"],
            small.symbols.word_id("go"),
        )
        # The root is always S. Its tag: 4 of 4, against 1 of 2 tags, and then 4 of 4 again.
        tag = 4 / 9 * 1 + 5 / 9 * (4 / 5 * 1 + 1 / 5 * 1 / 2)
        # Its word: 2 of 4 VBs, against 1 of 4 words, and then 2 of 4 at the root.
        word = 4 / 14 * 1 / 2 + 10 / 14 * (4 / 6 * 1 / 2 + 2 / 6 * 1 / 4)
        event = (ROOT_EVENT, *NO_FRAME, ids["S"], vb, go)
        assert probability(small, event) == pytest.approx(tag * word)


def modifier_frames(text, parent, **options):
    model = train(text, rare_below=1, **options)
    events = model.tree_events(clean(parse_tree(text))).tolist()
    wanted = (MODIFIER_EVENT, model.symbols.phrase_ids[parent])
    return model.symbols, [Frame(*event[1:9]) for event in events if event[:2] == wanted]


def test_distance_notes_verbs_conjunctions_and_commas():
    text = "(VP (VB a) (, ,) (S (VB b)) (CC and) (RB c))"
    _, seen = modifier_frames(text, "VP")
    expected = [(0, 0), (3, 0), (1, 1), (2, 1), (1, 1), (0, 0)]
    assert [(frame.previous_class, frame.verb) for frame in seen] == expected
    _, seen = modifier_frames(text, "VP", distance=False)
    assert {(frame.previous, frame.previous_class, frame.verb) for frame in seen} == {(0, 0, 0)}


def test_in_a_base_np_the_previous_modifier_stands_in_for_the_head():
    symbols, seen = modifier_frames("(NP (DT the) (VBN lost) (NN dog))", "NP(base)")
    assert [symbols.words[frame.head_word - 1] for frame in seen] == ["dog", "dog", "lost", "the"]
    assert not any(frame.verb for frame in seen)


def test_rare_and_unseen_words_are_one_word():
    model = train(*["(S (VB go))"] * 3, "(S (VB amble))")
    go, amble, unseen = (
        model.logprob(clean(parse_tree(f"(S (VB {word}))"))) for word in ("Go", "amble", "zoom")
    )
    assert amble == unseen < go


def test_any_tree_has_a_probability(model):
    assert -math.inf < model.logprob(clean(parse_tree("(ZZ (QQ a) (YY (NN b)))"))) < 0
