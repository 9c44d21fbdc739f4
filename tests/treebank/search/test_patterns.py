import csv
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collins._core.base.errors import CollinsError
from collins._core.base.limits import MAX_TREE_DEPTH
from collins._core.treebank.reading.reader import scan_treebank
from collins._core.treebank.search.indexed import index_nodes, trees_in
from collins._core.treebank.search.matching import matches
from collins._core.treebank.search.syntax import read_pattern

TREE = "(a (b 1 2) (c (d 3)) e (b-x 4))"


def found(pattern, text=TREE, every=False):
    [tree] = trees_in(text)
    return " ".join(tree.label(node) for node, _ in matches(read_pattern(pattern), tree, every))


CASES = """
__ < 3 → d          ; __ > c → d            ; __ << 3 → a c d      ; __ >> c → d 3
__ <2 c → a         ; __ >-2 a → e          ; __ <, b → a          ; __ >- a → b-x
__ <: d → c         ; __ >>: c → d 3        ; __ <<, 1 → a b       ; __ >>` a → b-x 4
__ $ c → b e b-x    ; __ $+ e → c           ; __ $-- c → e b-x     ; __ $, b → c
__ . 3 → b 2        ; __ , 2 → c d 3        ; __ .. 3 → b 1 2      ; __ ,, 3 → e b-x 4
__ <<< 2 → a b      ; __ <<<-1 3 → c d      ; __ <= d → c d        ; @b → b b-x
__ <+(c) d → a c    ; __ >+(d) c → d 3      ; __ .+(2) c → b 1 2   ; b|e|/^4/ → b e 4
_ROOT_ : 3 → a      ; b : z →               ; !/[a-z]/ > b → 1 2   ; __ == /x/ → b-x
__ < 1 | < 3 → b d  ; b ?< z → b            ; (b < 1) | (d < 3) → b d
__ [< 1 | < d] & !$. c → c                  ; /[bc]/ ![< 1 | < 4] → c
__=p < (__=x $. (__ > =p !== =x)) → a b     ; /^(.)/#1%v $.. /^(.)-/#1%v → b
__ <+/^c/ d → a c   ; __ <+[c] d → a c      ; __ <+!/c/ 3 → c d    ; __ < 2 c → a
__ <- 2 e → a       ; __ < 2 → b            ; __ < 2 $ c → b       ; __ < 2 (< z) →
__=x .. @~x → b     ; __=x .. ~x →          ; b#1%v $ /^(.)-/#1%v → b ; e#1%v $ /^(.)-/#1%v →
"""


@pytest.mark.parametrize("case", [*filter(str.strip, CASES.replace("\n", ";").split(";"))])
def test_the_language(case):
    pattern, expected = case.split("→")
    assert found(pattern) == expected.strip()


def test_whole_families_links_and_ways():
    assert found("__ <... { 1 ; 2 }") == "b" and not found("__ <... { 1 }")
    assert found("__=x .. ~x", "(s (n a) (v b) (n c))") == "n"
    assert found("b < __", every=True) == "b b"
    assert found("b ?[< 1 | < 2]", every=True) == "b b"
    assert found("b ?< __", every=True) == found("b ?[< 8 | < 9]", every=True) == "b"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("^[a-z&&[^aeiou]]", "bb"),
        (r"^\p{Punct}+$", "$ `` |"),
        (r"^[\P{Punct}&&\P{Alpha}]", "é"),
        (r"\QPRP$\E", "PRP$"),
        (r"^(?<c>\w)\k<c>", "bb"),
        (r"^[a||é]", "a | é"),
        (r"^\p{IsLu}\H", "PRP$"),
        (r"\x{e9}", "é"),
        (r"^\p{Lu}{3}|[[]", "PRP$"),
    ],
)
def test_regular_expressions_are_javas(expression, expected):
    assert found(f"/{expression}/ > X", "(X a bb $ `` PRP$ | é)") == expected


@pytest.mark.parametrize(
    ("pattern", "form"), [("PRP$", "/^PRP[$]$/"), ("WP$ < a", "/^WP[$]$/"), ("NP < ,", "/^[,]$/")]
)
def test_a_label_with_marks_is_shown_as_it_works(pattern, form):
    with pytest.raises(CollinsError, match=re.escape(form)):
        read_pattern(pattern)
    assert found(form, "(X PRP$ WP$ ,)") in pattern.split()


@pytest.mark.parametrize("root", ["", "TOP", "ROOT"])
def test_a_root_answers_to_both_names(root):
    text = f"({root} (S (NP (DT a) (NN b)) (VP (VB c))))"
    assert all(found(f"S > {name}", text) for name in ("TOP", "ROOT", "/^ROOT$/", "@TOP"))
    assert not found("S > !ROOT", text) and found("__ >># S", text) == "VP VB c"


@pytest.mark.parametrize(
    ("pattern", "place"),
    [
        ("NP <", 5),
        ("NP < (DT", 9),
        ("/(/", 1),
        ("NP < =a", 7),
        ("NP VP", 4),
        ("a <0 b", 4),
        ("/(?u)(?a)B/", 1),
    ],
)
def test_a_bad_pattern_is_pointed_at(pattern, place):
    with pytest.raises(CollinsError, match=f"at character {place}: .*<HERE>"):
        read_pattern(pattern)


@given(st.lists(st.sampled_from([*"()[]<>!?|&=~@/$.,:#%{};ab1 ", "__", "<+", "<..."])))
def test_any_pattern_matches_or_is_refused(parts):
    try:
        assert set(found("".join(parts), every=True).split()) <= {*"abcde1234", "b-x"}
    except CollinsError as error:
        assert "\n" not in str(error) and "bad pattern" in str(error)


def test_depth_overflows_no_stack():
    text = "(x " * (MAX_TREE_DEPTH - 1) + "(y w" + ")" * MAX_TREE_DEPTH
    assert found("_ROOT_ <+(x) y <<# w <<: w", text) == "x" and found("w >> _ROOT_", text) == "w"
    assert next(trees_in(text)).text(0) == text
    assert found("x" + " < (x" * 60 + ")" * 60 + " == _ROOT_", text, every=True) == "x"
    with pytest.raises(CollinsError, match="may have"):
        read_pattern("(" * 5000)


def test_it_agrees_with_tregex(data):
    trees = [index_nodes(each.nodes) for each, _ in scan_treebank(data / "wsj-sample" / "dev")]
    with open(data / "tregex" / "wsj-dev.tsv") as table:
        rows = [*csv.reader(table, delimiter="\t", quoting=csv.QUOTE_NONE)][1:]
    for text, *expected in rows:
        pattern = read_pattern(text)
        sizes = [len(tree.leaves(node)) for tree in trees for node, _ in matches(pattern, tree)]
        ways = sum(1 for tree in trees for _ in matches(pattern, tree, every=True))
        tolerance = 0.03 if "<#" in text else 0
        assert [len(sizes), ways, sum(sizes)] == pytest.approx([*map(int, expected)], tolerance)
