import pytest

from collins._core.treebank.reading.reader import parse_tree
from english.styles import as_chat, as_headline, as_shouted, restyled

TREE = "(S (NP (DT The) (NN tide)) (VP (VBZ turns) (PP (IN at) (NP (NNP Leith)))) (. .))"


def text(tree):
    return " ".join(leaf.word for leaf in tree.leaves())


@pytest.mark.parametrize(
    ("style", "written"),
    [
        (as_chat, "the tide turns at leith"),
        (as_shouted, "THE TIDE TURNS AT LEITH ."),
        (as_headline, "Tide Turns at Leith"),
    ],
)
def test_a_style_changes_the_words_and_keeps_the_phrases(style, written):
    tree = style(parse_tree(TREE))
    assert text(tree) == written
    assert [node.label for node in tree.nodes() if node.children] == ["S", "NP", "VP", "PP", "NP"]


def test_no_phrase_is_emptied():
    assert text(as_headline(parse_tree("(S (NP (DT a)) (VP (VBZ wins)))"))) == "A Wins"


def test_most_trees_stay_as_written():
    texts = [text(tree) for tree in restyled(parse_tree(TREE) for _ in range(300))]
    assert len(set(texts)) == 4 and 240 < texts.count("The tide turns at Leith .") < 290
