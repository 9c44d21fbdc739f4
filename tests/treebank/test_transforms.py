import pytest
from hypothesis import given
from hypothesis import strategies as st

from collins._core.base.errors import CollinsError
from collins._core.treebank import transforms
from collins._core.treebank.clean import clean
from collins._core.treebank.heads import HeadRules, english_head_rules, find_heads
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.tree import Tree
from collins._core.treebank.writer import format_tree
from collins._training.material import clean_trees

RULES = english_head_rules()
STEPS = [
    (transforms.mark_possessives, transforms.unmark_possessives),
    (transforms.mark_base_nps, transforms.unmark_base_nps),
    (transforms.drop_top, transforms.restore_top),
]

leaves = st.builds(Tree, st.sampled_from(["NN", "POS", "CC", "VB", "NP"]), word=st.just("w"))
trees = st.recursive(
    leaves,
    lambda below: st.builds(
        Tree, st.sampled_from(["NP", "NP", "S", "TOP"]), st.lists(below, min_size=1, max_size=3)
    ),
    max_leaves=8,
)


def assert_each_step_inverts(tree):
    tree = find_heads(tree, RULES)
    for forward, inverse in STEPS:
        changed = forward(tree)
        assert inverse(changed) == tree
        tree = changed


@pytest.mark.parametrize(
    ("parent", "children", "head"),
    [
        ("S", "NP VP .", 1),
        ("VP", "MD VP", 0),
        ("VP", "VP CC VP", 0),
        ("PP", "IN IN NP", 1),  # scanned from the right
        ("PP", "PP CC PP", 0),
        ("NP", "DT NNS NN JJ", 2),  # the rightmost of a set, not the first label listed
        ("NP", "NP , NP", 0),
        ("NP", "NP POS", 1),
        ("NP", "DT DT", 1),  # nothing matches
        ("UNHEARD", "A B", 0),
    ],
)
def test_english_heads(parent, children, head):
    assert RULES.head_index(parent, children.split()) == head


def test_head_rules_are_data():
    assert HeadRules(["# a comment", "S right NP"]).head_index("S", ["NP", "NP", "VP"]) == 1
    with pytest.raises(CollinsError, match="rules:2: expected"):
        HeadRules(["", "S sideways NP"], "rules")


@pytest.mark.parametrize(
    ("penn", "model"),
    [
        ("(NP (NN a))", "(NP (B (NN a)))"),
        ("(NP (NP (NN a)) (PP (IN b)))", "(NP (B (NN a)) (PP (IN b)))"),
        ("(NP (NP (NN a)) (CC b) (NP (NN c)))", "(NP (B (NN a)) (CC b) (NP (B (NN c))))"),
        ("(NP (NP (NN a) (POS b)) (NN c))", "(NP (B (P (NN a) (POS b)) (NN c)))"),
        ("(NP (NP (NN a)))", "(NP (NP (B (NN a))))"),
        ("( (X (NN a)) (X (NN b)))", "(TOP (X (NN a)) (X (NN b)))"),
    ],
)
def test_base_and_possessive_nps(penn, model):
    text = format_tree(transforms.to_model_tree(clean(parse_tree(penn)), RULES))
    assert text.replace("NP-LRB-base-RRB-", "B").replace("NP-LRB-poss-RRB-", "P") == model


@given(trees, st.booleans())
def test_transforms_invert_on_random_trees(tree, base_nps):
    tree = clean(tree)
    assert_each_step_inverts(tree)
    assert transforms.to_penn_tree(transforms.to_model_tree(tree, RULES, base_nps)) == tree


@pytest.mark.parametrize(
    ("corpus", "size"), [("wsj-sample", 3396), ("craft", 21731), ("gum", 4145)]
)
def test_transforms_invert_on_every_tree_of_the_corpora(data, corpus, size):
    count = 0
    for tree in clean_trees(data / corpus, None):
        assert_each_step_inverts(tree)
        count += 1
    assert count == size


def test_depth_meets_no_recursion_limit():
    text = "(TOP " + "(S " * 5000 + "(NN a)" + ")" * 5001
    tree = transforms.to_model_tree(clean(parse_tree(text)), RULES)
    assert format_tree(transforms.to_penn_tree(tree)) == text


def test_an_empty_head_table_is_pointed_out(tmp_path, caplog):
    (tmp_path / "rules").write_text("# nothing yet\n")
    assert "NP" not in HeadRules.read(tmp_path / "rules")
    assert "holds no rules" in caplog.text
