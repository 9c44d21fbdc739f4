import pytest

import collins
from collins._core.treebank.interop import as_tree
from common import tagged
from enumeration import toy_parser

AMBIGUOUS = tagged("We/PRP ate/VBD soup/NN with/IN a/DT knife/NN ./.")


def spans_of(result):
    return {bracket[:3] for bracket in result._analysis.brackets}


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
