import pytest
from conftest import tagged
from enumeration import all_trees
from test_decoder import FLOOR_COST, toy_parser

import collins
from treebank.interop import as_tree
from treebank.writer import format_tree

AMBIGUOUS = tagged("We/PRP ate/VBD soup/NN with/IN a/DT knife/NN ./.")


def spans_of(result):
    return {bracket[:3] for bracket in result._brackets}


@pytest.mark.parametrize(
    "text", ["fish/NN swim/VB", "eat/VB fish/NN food/NN", "eat/VB rice/NN with/IN joy/NN"]
)
def test_kbest_equals_enumeration(text):
    parser, sentence = toy_parser(True), tagged(text)
    model, results = parser._model, parser.kbest(sentence, 25)
    assert len({str(result) for result in results}) == 25
    for result in results:
        assert result.score == pytest.approx(parser.logprob(result.tree))
    costs = {format_tree(t): model.event_costs(model.tree_events(t)) for t in all_trees(sentence)}
    listed = {tree: -each.sum() for tree, each in costs.items() if each.max() < FLOOR_COST}
    better = [tree for tree in listed if listed[tree] > results[-1].score + 1e-9]
    # The search also has unary cycles, such as an NP over an NP, which the enumeration leaves out.
    found = [result for result in results if str(result) in listed][: len(better)]
    assert better
    assert {str(result) for result in found} == set(better)
    assert [r.score for r in results] == sorted((r.score for r in results), reverse=True)


def test_the_first_of_kbest_is_the_parse(any_model_path):
    parser = collins.load(any_model_path)
    results = parser.kbest(AMBIGUOUS, 4)
    assert results[0].tree == parser.parse(AMBIGUOUS).tree
    assert len({str(result) for result in results}) == 4
    for result in results:
        assert result.logprob == pytest.approx(parser.logprob(result.tree))


@pytest.mark.parametrize(
    "span", [(2, 6), (2, 6, "NP"), (1, 3), (1, 6, "S"), (1, 6, "VP"), (1, 2, "VP")]
)
def test_a_required_span_is_a_constituent(any_model_path, span):
    parser = collins.load(any_model_path)
    result = parser.parse(AMBIGUOUS, spans=[span])
    assert not result.fallback
    assert span in {(start, end, label)[: len(span)] for label, start, end in spans_of(result)}
    assert result.logprob == pytest.approx(parser.logprob(result.tree))


@pytest.mark.parametrize(("label", "start", "end"), [("NP", 1, 4), ("NP", 1, 2), ("S", 0, 4)])
def test_a_constrained_parse_is_the_best_that_obeys(label, start, end):
    parser, sentence = toy_parser(True), tagged("eat/VB rice/NN with/IN joy/NN")
    best = next(r for r in parser.kbest(sentence, 500) if (label, start, end) in spans_of(r))
    assert parser.parse(sentence, spans=[(start, end, label)]).score == pytest.approx(best.score)


@pytest.mark.parametrize("root", ["S", "VP", "NP"])
def test_the_root_label_can_be_fixed(any_model_path, root):
    result = collins.load(any_model_path).parse(
        tagged("mended/VBN the/DT nets/NNS")[root == "NP" :], root=root
    )
    assert (result.tree[0].label(), result.fallback) == (root, False)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"spans": [(0, 9)]}, "not a span"),
        ({"spans": [(2, 2)]}, "not a span"),
        ({"spans": [(0, 3), (2, 5)]}, "cross"),
        ({"spans": [(0, 3, "NP"), (0, 3, "VP")]}, "two labels"),
        ({"spans": [(0, 3, "ZZ")]}, "no phrase label"),
        ({"spans": [4]}, "is not"),
        ({"root": "NN"}, "no phrase label"),
    ],
)
def test_impossible_constraints_are_refused(parser, options, cause):
    with pytest.raises(collins.CollinsError, match=cause):
        parser.parse(AMBIGUOUS, **options)


def test_constraints_that_the_grammar_cannot_meet_give_a_fallback(parser):
    result = parser.parse(AMBIGUOUS, spans=[(6, 7, "PP")])
    assert result.fallback
    assert as_tree(result.tree).tagged() == AMBIGUOUS


def test_explain_lists_each_decision_with_its_cost(parser):
    result = parser.parse(tagged("Birds/NNS fly/VBP"))
    decisions = parser.explain(result)
    assert [decision[:5] for decision in decisions[:5]] == [
        ("root", "TOP", "", "S", "fly"),
        ("head", "S", "fly", "VP", "fly"),
        ("right", "S", "fly", "STOP", ""),
        ("left", "S", "fly", "NP", "Birds"),
        ("left", "S", "fly", "STOP", ""),
    ]
    assert sum(decision.cost for decision in decisions) == pytest.approx(-result.logprob)
    assert decisions[2].cost > 1 > decisions[4].cost  # most sentences go on to a period
    assert parser.explain(result.tree) == decisions
