from operator import attrgetter

import pytest

from common import tagged


def test_explain_lists_each_decision_with_its_cost(parser):
    result = parser.parse(tagged("Birds/NNS fly/VBP"))
    decisions = parser.explain(result)
    names = attrgetter("kind", "parent", "head_word", "outcome", "outcome_word")
    assert [*map(names, decisions[:5])] == [
        ("root", "TOP", "", "S", "fly"),
        ("head", "S", "fly", "VP", "fly"),
        ("right", "S", "fly", "STOP", ""),
        ("left", "S", "fly", "NP", "Birds"),
        ("left", "S", "fly", "STOP", ""),
    ]
    assert sum(decision.cost for decision in decisions) == pytest.approx(-result.logprob)
    assert decisions[2].cost > 1 > decisions[4].cost  # most sentences go on to a period
    assert parser.explain(result.tree) == decisions
