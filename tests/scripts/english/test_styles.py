import pytest

from collins._core.treebank.reading.reader import parse_tree
from english.styles import as_chat, as_headline, as_learner, as_shouted, restyled

TREE = "(S (NP (DT The) (NN tide)) (VP (VBZ turns) (PP (IN at) (NP (NNP Leith)))) (. .))"


def text(tree):
    return " ".join(leaf.word for leaf in tree.leaves())


@pytest.mark.parametrize(
    ("style", "written"),
    [
        (as_chat, "the tide turns at leith"),
        (as_shouted, "THE TIDE TURNS AT LEITH ."),
        (as_learner, "The tide turn at Leith ."),
        (as_headline, "Tide Turns at Leith"),
    ],
)
def test_a_style_changes_the_words_and_keeps_the_phrases(style, written):
    tree = style(parse_tree(TREE))
    assert text(tree) == written
    assert [node.label for node in tree.nodes() if node.children] == ["S", "NP", "VP", "PP", "NP"]


def test_no_phrase_is_emptied():
    assert text(as_headline(parse_tree("(S (NP (DT a)) (VP (VBZ wins)))"))) == "A Wins"


def copies(tree):
    return [text(copy or tree) for tree, copy in restyled([parse_tree(f"(TOP {tree})")] * 600)]


def test_most_trees_stay_as_written():
    texts = copies(TREE)
    assert len(set(texts)) == 7 and 500 < texts.count("The tide turns at Leith .") < 560
    assert "The tide turns at Leith , the tide turns at Leith ." in texts


def test_clauses_are_joined_as_learners_and_hasty_writers_join_them():
    one, other = "(S (NP (PRP It)) (VP (VBD rained)))", "(NP (PRP we)) (VP (VBD left))"
    assert "Although it rained , but we left" in copies(f"(S {one} (, ,) (CC but) (S {other}))")
    assert "As It rained we left" in copies(f"(S (SBAR (IN As) {one}) (, ,) {other})")
