import pytest

from collins._core.base.errors import CollinsError
from collins._core.treebank.clean import clean
from collins._core.treebank.reading.reader import parse_leaves, parse_tree
from collins._core.treebank.writer import format_tree


@pytest.mark.parametrize(
    ("text", "cleaned", "dropped"),
    [
        (
            "( (IP-MAT (NP-SBJ *pro*) (VBD ran) (NP-TMP *T*-1) (CODE <P_1>)) (ID a,1))",
            "(IP (VBD ran))",
            4,
        ),
        (
            "( (NP (NUM 0) (CP-REL (WNP-1 0) (C 0) (VBD won))) (ID a,2))",
            "(NP (NUM 0) (CP (VBD won)))",
            3,
        ),
        (
            "( (METADATA (AUTHOR Ann) (DATE 1600)) (IP-MAT (NP-SBJ *) (VBD ran)))",
            "(IP (VBD ran))",
            3,
        ),
        (
            "( (S (SYM *) (NN *really*) (WP 0) (NN ID)))",
            "(S (SYM *) (NN *really*) (WP 0) (NN ID))",
            0,
        ),
    ],
)
def test_corpus_search_trees_lose_their_ids_markup_and_traces(caplog, text, cleaned, dropped):
    tree = clean(parse_tree(text))
    assert format_tree(tree) == f"(TOP {cleaned})"
    assert (f"dropped {dropped} " in caplog.text) == bool(dropped) == bool(caplog.text)
    [(words, *_)] = parse_leaves([text], "in")
    assert words == [word for word, _ in tree.tagged()]


@pytest.mark.parametrize("space", "\xa0\u2009\u3000")
def test_odd_spaces_separate_but_stay_inside_a_word(space):
    text = "(S\n__(NP_(CD_5_000)_(NN _x))_\n _(VP (VB go)))".replace("_", space)
    assert parse_tree(text).tagged() == [(f"5{space}000", "CD"), (f"{space}x", "NN"), ("go", "VB")]


@pytest.mark.parametrize(
    ("leaves", "expected"),
    [
        (["Good-bye", "now"], ["Good-bye", "now"]),
        (["Good-bye", "so-so", "then"], ["Good-bye", "so-so", "then"]),
        (["kettir-köttur"] * 30, ["kettir"] * 30),
    ],
)
def test_lemmas_are_guessed_from_the_trees_that_follow_too(leaves, expected):
    lines = [f"( (IP-MAT (N {leaf})) (ID a))" for leaf in leaves]
    assert [word for [word], *_ in parse_leaves(lines, "in")] == expected


def test_spmrl_features_are_dropped():
    tree = parse_tree("(NP-SB##x=1## (NN-NK##lem=Hund|case=nom## Hund) (XY##_## ##) (# #))")
    assert format_tree(tree) == "(NP-SB (NN-NK Hund) (XY ##) (# #))"


def test_numbered_leaves_are_refused():
    with pytest.raises(CollinsError, match=r":2: .*discontinuous trees"):
        parse_tree("\n(S (VP (VB 0=is) (JJ 2=rich)) (NP (NN 1=Ann)))")
    assert len(parse_tree("(S (NN sum) (CD 1=1))").leaves()) == 2
