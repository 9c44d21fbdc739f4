import pytest

from treebank.clean import clean
from treebank.reader import parse_tree
from treebank.scoring import BracketScore


def test_a_worked_example():
    gold = "(S (NP (NN a)) (VP (VB b) (PRT (RP c)) (NP (NN d))) (. .))"
    test = "(ROOT (S (NP (NN a)) (VP (VB b) (ADVP (RP c)) (X (X (NN d) (. .))))))"
    score = BracketScore()
    score.add(clean(parse_tree(gold)), clean(parse_tree(test)))
    # S, the first NP, VP (the period does not count) and PRT (as ADVP) match.
    assert (score.recall, score.precision) == pytest.approx((100 * 4 / 5, 100 * 4 / 6))
    assert score.f1 == pytest.approx(100 * 8 / 11)
