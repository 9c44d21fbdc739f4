"""A correction to a tree that the user brought changes nothing that it does not touch."""

import pytest

import collins
from collins._parsing.parser import pipeline_of
from collins._reading.sentence import Sentence
from collins._serving.page.editing import Fixes, corrected, trees_in

# No parser would give it: it has odd labels, a flat number and a chain.
BROUGHT = (
    "(TOP (S (NP-SBJ (NN Volume)) (VP (VBD showed) (NP (PRP$ her) (NN duck)) (FOO (IN on) "
    "(NP (CD 3) (CD million) (XYZ lakes))) (ADVP-TMP (NP (NN today)))) (. .)))"
)


@pytest.fixture(scope="module")
def edit():
    pipeline = pipeline_of(collins.load())
    [base] = trees_in(BROUGHT, pipeline.model.head_rules)
    sentence = Sentence(base.words, [None] * len(base.words))
    return lambda **fixes: corrected(pipeline, sentence, base, Fixes.read(fixes)).bracketing()


@pytest.mark.parametrize(
    ("fixes", "old", "new"),
    [
        ({"tags": [[0, 1, "NNP"]]}, "(NN Volume)", "(NNP Volume)"),
        ({"forbid": [[8, 9, "NP"]]}, "(NP (NN today))", "(NN today)"),
        ({"forbid": [[2, 4, "NP"]]}, "(NP (PRP$ her) (NN duck))", "(PRP$ her) (NN duck)"),
        ({"spans": [[5, 7, "QP"]]}, "(CD 3) (CD million)", "(QP (CD 3) (CD million))"),
        ({"functions": [[2, 4, "NP", "PRD"]]}, "(NP (PRP$", "(NP-PRD (PRP$"),
    ],
)
def test_only_the_correction_appears(edit, fixes, old, new):
    assert edit(**fixes) == BROUGHT.replace(old, new)


def test_a_head_of_another_class_gets_another_phrase(edit):
    before, _, after = BROUGHT.partition("(NP (PRP$ her) (NN duck))")
    found = edit(tags=[[2, 3, "PRP"], [3, 4, "VB"]])
    assert found.startswith(before) and "(VP (VB duck)" in found
    assert after.partition(" (ADVP")[0] in found and "(ADVP-TMP (NP (NN today)))" in found
