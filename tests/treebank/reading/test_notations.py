"""Treebanks as they are published. The trees here are made up."""

import pytest

from collins._core.base.errors import CollinsError
from collins._core.treebank.clean import clean
from collins._core.treebank.reading.reader import read_treebank
from collins._core.treebank.writer import format_tree


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "t").write_text(text, encoding)
        trees = read_treebank(tmp_path / "t", **options)
        return " ".join(format_tree(clean(each.tree))[5:-1] for each in trees)

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "( (IP-MAT (NP-SBJ *con*-D) (P 0) (N a-b$-a-b) (NUM 0-0) (, ---)) (ID A,.1))",
            "(IP (N a-b$) (NUM 0) (, -))",
        ),
        ("( (IP-MAT (N well-known) (VB go) (C 0)) (ID 1))", "(IP (N well-known) (VB go))"),
        ("( (IP-MAT (PP;*SBJ* (N 犬) (P が))) (ID 1;JP))", "(IP (PP (N 犬) (P が)))"),
        ("(S0 (NP (no Hundar (lemma hundur)\n (exp_seg a-b))))", "(S0 (NP (no Hundar)))"),
        ("( (META (COMMENT )) (S0 (no a)))", "(S0 (no a))"),
        ("( (META (ID-LOCAL a.1) (URL http://a.b)) (S0 (no a)))", "(S0 (no a))"),
        ("( (META (NN aside)) (S (NN a)))", "(META (NN aside)) (S (NN a))"),
        (r"(S0 (grm \() (no a) (grm \)))", "(S0 (grm -LRB-) (no a) (grm -RRB-))"),
        (r"(S0 (no a) (grm \)))", "(S0 (no a) (grm -RRB-))"),
        (r"(S (NN a) (SYM \))", "(S (NN a) (SYM -BSL-))"),
        ("(S (NP (N sinh viên)) (VP (V học)))", "(S (NP (N sinh_viên)) (VP (V học)))"),
        ("(S[fin=t] (R-SIMPX (N a)) (S-NOM (V b)))", "(S (R-SIMPX (N a)) (S (V b)))"),
        (
            "#begin document\nx/a 0 0 Birds NNS (TOP(S(NP*) - *\nx/a 0 1 ( -LRB- *)) - *\n",
            "(S (NP (NNS Birds)) (-LRB- -LRB-))",
        ),
    ],
)
def test_notations(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(S (XP Ada Byron))\n(S (XP\n (N a)))", "t:1: the word 'Byron' has no tag"),
        ("(S (NP_SBJ 학생/NNG + 이/JKS))", "t:1: .*Sejong"),
        ('<corpus><body><s id="s1">', "TIGER XML; convert"),
        ('<alpino_ds>\n<node cat="top">', "Alpino XML; convert"),
    ],
)
def test_what_cannot_be_read_is_named(read, text, message):
    with pytest.raises(CollinsError, match=message):
        read(text)


def test_most_trees_may_not_be_skipped(read):
    with pytest.raises(CollinsError, match="most of the trees are damaged: 99"):
        read("(S (NP (NN tea)))\n" + "(S (NP Ada Byron))\n" * 99, skip_bad=True)


@pytest.mark.parametrize(("word", "encoding"), [("学生", "gb18030"), ("собака", "cp1251")])
def test_another_script_is_not_taken_for_western(read, word, encoding):
    assert read(f"(S (NN {word}))", encoding) == f"(S (NN {word}))"
    assert read("(S (NN “þýða…”))", "cp1252") == "(S (NN “þýða…”))"


@pytest.mark.parametrize(("name", "trees"), [("icepahc", 300), ("keyaki", 300), ("greynir", 300)])
def test_the_published_files_are_read_with_one_notice(data, caplog, name, trees):
    found = [each.tree for each in read_treebank(data / name / "dev")]
    words = [word for tree in found for word, _ in clean(tree).tagged()]
    assert len(found) == trees and len(caplog.records) == 1
    assert sum("-" in word or "*" in word or "http" in word for word in words) < len(words) / 50
