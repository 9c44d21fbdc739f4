import math

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import collins
from collins._core.treebank.heads import english_head_rules
from collins._core.treebank.interop import as_tree, to_nltk
from collins._core.treebank.scoring import BracketScore
from collins._parsing.parser import Parser
from collins._parsing.pipeline import Pipeline
from collins._parsing.settings import Settings
from common import tagged
from enumeration import FLOOR_COST, TOY_WORDS, all_trees, toy_parser
from plain_model import train_model


@given(st.lists(st.sampled_from(TOY_WORDS), min_size=1, max_size=3), st.booleans())
@example(tagged("eat/VB fish/NN with/IN rice/NN"), True)
@example(tagged("with/IN fish/NN 's/POS swim/VB"), True)
@example(tagged("eat/VB kelp/NN with/IN joy/NN"), False)
def test_exact_search_equals_enumeration(sentence, distance):
    parser = toy_parser(distance)
    model, result = parser._pipeline.model, parser.parse(sentence)
    costs = (model.event_costs(model.tree_events(tree)) for tree in all_trees(sentence))
    best = max((-each.sum() for each in costs if each.max() < FLOOR_COST), default=-math.inf)
    if result.fallback:
        assert best == -math.inf
    elif model.event_costs(model.tree_events(as_tree(result.tree))).max() >= FLOOR_COST:
        assert result.logprob >= best
    else:
        assert result.logprob == pytest.approx(best)
    assert result.logprob == pytest.approx(parser.logprob(result.tree))


@pytest.mark.parametrize("distance", [True, False])
def test_cost_is_the_models_and_no_gold_tree_beats_exact(sample_trees, distance):
    model = train_model(sample_trees, english_head_rules(), distance)
    exact, pruned = (
        Parser(Pipeline(model, Settings(exact=True))),
        Parser(Pipeline(model, Settings())),
    )
    for gold in sample_trees:
        best, found = exact.parse(gold.tagged()), pruned.parse(gold.tagged())
        assert best.logprob == pytest.approx(exact.logprob(best.tree))
        assert found.logprob == pytest.approx(exact.logprob(found.tree))
        assert best.logprob >= max(found.logprob, exact.logprob(to_nltk(gold))) - 1e-9


def test_real_parses_cost_what_the_model_says_and_are_accurate(wsj_model_path, wsj_dev):
    parser, score = collins.load(wsj_model_path), BracketScore()
    for gold in wsj_dev:
        result = parser.parse(gold.tagged())
        assert result.logprob == pytest.approx(parser.logprob(result.tree))
        score.add(gold, as_tree(result.tree))
    assert score.f1 >= 85.5


def test_no_real_gold_tree_beats_exact(wsj_model_path, wsj_dev):
    exact = collins.load(wsj_model_path, exact=True)
    short = [gold for gold in wsj_dev if len(gold.leaves()) <= 7]
    assert len(short) > 10
    for gold in short:
        result = exact.parse(gold.tagged())
        assert not result.fallback
        assert result.logprob >= exact.logprob(to_nltk(gold)) - 1e-9
