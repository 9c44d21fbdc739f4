import pytest

import collins
from collins._core.treebank.writer import format_tree
from common import tagged
from enumeration import FLOOR_COST, all_trees, toy_parser

AMBIGUOUS = tagged("We/PRP ate/VBD soup/NN with/IN a/DT knife/NN ./.")


@pytest.mark.parametrize(
    "text",
    [
        "fish/NN swim/VB",
        "eat/VB fish/NN food/NN",
        "eat/VB rice/NN with/IN joy/NN",
        "fish/NN in/IN oil/NN with/IN joy/NN",
    ],
)
def test_kbest_equals_enumeration(text):
    parser, sentence = toy_parser(True), tagged(text)
    model, results = parser._pipeline.model, parser.kbest(sentence, 25)
    assert len({str(result) for result in results}) == len(results)
    for result in results:
        assert result.score == pytest.approx(parser.logprob(result.tree))
    costs = {format_tree(t): model.event_costs(model.tree_events(t)) for t in all_trees(sentence)}
    listed = {tree: -each.sum() for tree, each in costs.items() if each.max() < FLOOR_COST}
    assert listed and {str(result) for result in results} == set(listed)
    assert [r.score for r in results] == sorted((r.score for r in results), reverse=True)


@pytest.mark.parametrize("k", [1, 2, 3])
def test_the_list_is_cut_at_the_k_best(k):
    parser, sentence = toy_parser(True), tagged("eat/VB rice/NN with/IN joy/NN in/IN oil/NN")
    whole = parser.kbest(sentence, 500)
    assert 3 < len(whole) < 500
    assert [r.score for r in parser.kbest(sentence, k)] == pytest.approx(
        [r.score for r in whole[:k]]
    )


def test_the_search_widens_until_it_has_k_trees(accurate):
    results = accurate.kbest("I saw the man with the telescope.", 50)
    assert len(set(map(str, results))) == 50
    assert {(2, 7) in [each.span for each in r.phrases("NP")] for r in results} == {True, False}


def test_the_first_of_kbest_is_the_parse(any_model_path):
    parser = collins.load(any_model_path)
    results = parser.kbest(AMBIGUOUS, 4)
    assert results[0].tree == parser.parse(AMBIGUOUS).tree
    assert len({str(result) for result in results}) == len(results) == 4
    for result in results:
        assert result.logprob == pytest.approx(parser.logprob(result.tree))
