import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import collins
from benchmarks.universal import measure
from treebank.brackets import brackets_of
from treebank.clean import clean
from treebank.reading.reader import parse_tree
from treebank.tree import TOP, Tree
from treebank.universal.conversion import universal_words


def converted(tree):
    return universal_words(*zip(*tree.tagged(), strict=True), brackets_of(tree))


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (
            "(S (NP-SBJ (PRP It)) (VP (VBZ has) (VP (VBN been) (VP (VBN sold) "
            "(PP (IN by) (NP-LGS (NNP Ann) (NNP Lee)))))) (. .))",
            "nsubj:pass>sold aux>sold aux:pass>sold root case>ann "
            "obl:agent>sold flat>ann punct>sold",
        ),
        (
            "(S (NP-SBJ (NNS Cats) (, ,) (NNS dogs) (CC and) (JJ old) (NNS men)) "
            "(VP (VBP are) (ADJP-PRD (JJ wet))))",
            "nsubj>wet punct>dogs conj>cats cc>men amod>men conj>cats cop>wet root",
        ),
        (
            "(SBARQ (WHNP (WP What)) (SQ (VBD did) (NP-SBJ (PRP you)) "
            "(VP (VB pay) (PP (IN for)))))",
            "obl>pay aux>pay nsubj>pay root case>what",
        ),
        (
            "(S (NP-SBJ (PRP I)) (VP (VBD gave) (NP (PRP him)) (NP (NN tea)) "
            "(PP (IN because) (IN of) (NP (NN rain)))))",
            "nsubj>gave root iobj>gave obj>gave case>rain fixed>because obl>gave",
        ),
        (
            "(S (NP-SBJ (EX There)) (VP (VBZ is) (NP-PRD (DT a) (NN boat))))",
            "expl>is root det>boat nsubj>is",
        ),
    ],
)
def test_constructions(tree, expected):
    words = converted(clean(parse_tree(tree), whole_labels=True))
    assert [w.relation + (f">{w.head.text}" if w.head else "") for w in words] == expected.split()


LEAVES = "IN/of IN/because RB/as RB/well CC/and ,/, ``/x ''/x NNP/Ann NNP/Dr. VBZ/is WP/who TO/to"
LEAVES += " NN/kind JJ/such VBN/seen DT/each JJ/other CD/3 POS/'s"
LABELS = "S SQ SBAR SBARQ VP NP NP-SBJ NP-PRD WHNP PP ADJP ADVP QP FRAG"


def phrases_over(inner):
    return st.builds(Tree, st.sampled_from(LABELS.split()), st.lists(inner, min_size=1, max_size=6))


TREES = st.recursive(
    st.sampled_from(LEAVES.split()).map(
        lambda pair: Tree(pair.split("/")[0], [], pair.split("/")[1])
    ),
    phrases_over,
)


@settings(max_examples=400)
@given(TREES)
def test_any_tree_gives_a_tree(tree):
    words = converted(Tree(TOP, [tree]))
    [root] = [word for word in words if word.relation == "root"]
    reached = [root]
    for word in reached:
        reached += word.dependents
        assert len(reached) <= len(words)
    assert root.head is None and set(reached) == set(words)


def test_accuracy_with_the_default_model(data):
    lemmas, upos, unlabelled, labelled = measure(collins.load(), data / "ud-ewt" / "dev.conllu.xz")
    assert lemmas > 96.5 and upos > 94.3 and unlabelled > 84 and labelled > 80
