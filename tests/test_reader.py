import gzip
import itertools

import nltk
import pytest

from treebank.brackets import build_tree
from treebank.clean import clean
from treebank.errors import CollinsError
from treebank.interop import as_tree, to_nltk
from treebank.reader import parse_tree, parse_trees, read_treebank
from treebank.writer import format_brackets, format_tree

BIRDS = "(TOP (S (NP (NNS Birds)) (VP (VBP fly))))"


def read(text):
    return [(format_tree(t.tree), t.line) for t in parse_trees(text.split("\n"), "x.mrg")]


def test_trees_are_found_by_bracket_balance():
    text = "A title (draft)\n# (a comment)\n(A (B b)) (C\n\n (#\n#))\n*x* (C) 1990\n(D d)"
    assert read(text) == [("(A (B b))", 3), ("(C (# #))", 3), ("(D d)", 8)]


def test_reading_streams():
    endless = parse_trees(itertools.repeat(BIRDS), "x.mrg")
    assert [located.line for located in itertools.islice(endless, 3)] == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(A (B b))\n(A (B b)\n(A (B b))", "x.mrg:2: the tree that starts here is missing a ')'"),
        ("( (A (B b)))\n( (A (B b))\n( (A (B b)))", "x.mrg:3: the tree that starts on line 2 is"),
        ("(A (B b)))", "x.mrg:1: ')' stands outside any tree"),
        ("(NP\n(HYPH ) (NN tea))", "x.mrg:2: (HYPH ) has no word"),
        ("(S (NP Ada Byron))", "x.mrg:1: the word 'Byron' has no tag"),
        ("(S so (NN tea))", "x.mrg:1: the word 'so' has no tag"),
    ],
)
def test_errors_give_file_line_and_cause(text, message):
    with pytest.raises(CollinsError) as error:
        read(text)
    assert str(error.value).startswith(message)


def test_nested_directories_are_read_in_sorted_order(tmp_path, caplog):
    for name in ("b/2.mrg", "a/z/1.MRG", "b/10.mrg", ".hidden/0.mrg"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"(X {name})")
    (tmp_path / "README").write_text("These are trees (mostly).\n")
    words = [located.tree.word for located in read_treebank(tmp_path)]
    assert words == ["a/z/1.MRG", "b/10.mrg", "b/2.mrg"]
    assert "passed over 1" in caplog.text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_files_as_people_save_them(tmp_path, encoding, newline, pack):
    (tmp_path / "trees").write_bytes(pack(f"(A café){newline}(B “b”)".encode(encoding)))
    found = [(each.tree.word, each.line) for each in read_treebank(tmp_path / "trees")]
    assert found == [("café", 1), ("“b”", 2)]


def test_a_missing_or_treeless_path_is_an_error(tmp_path):
    with pytest.raises(CollinsError, match="absent: No such file"):
        list(read_treebank(tmp_path / "absent"))
    with pytest.raises(CollinsError, match="no trees found"):
        list(read_treebank(tmp_path))


@pytest.mark.parametrize(
    "root", ["( {} )", "(TOP {})", "(ROOT {})", "(S1 {})", "{}", "( (TOP {}))"]
)
def test_cleaning_gives_one_top_and_no_annotation(root):
    tree = "(S-1 (NP-SBJ=2 (NNS Birds)) (VP (VBP fly) (S (NP (-NONE- *-1)))))"
    assert format_tree(clean(parse_tree(root.format(tree)))) == BIRDS


def test_cleaning_leaves_tags_whole():
    tree = clean(parse_tree("(PRN-X (-LRB- -LRB-) (NN-TL a-b))"))
    assert format_tree(tree) == "(TOP (PRN (-LRB- -LRB-) (NN-TL a-b)))"


def test_awkward_words_are_written_as_one_leaf_each():
    words, tags = ["f(x)", "(", "\\", "ice cream", "555\xa00142"], ["NN", "(", "SYM", "NN", "CD"]
    brackets = [("S", 0, 5, 0), ("NP", 0, 3, 0), ("X", 2, 3, 2)]
    text = format_brackets(words, tags, brackets)
    assert text == format_tree(build_tree(words, tags, brackets))
    leaves = ["f-LRB-x-RRB-", "-LRB-", "\\", "ice_cream", "555_0142"]
    assert nltk.Tree.fromstring(text).leaves() == leaves
    assert [leaf.word for leaf in parse_tree(text).leaves()] == leaves


def test_nltk_trees_convert_both_ways():
    assert to_nltk(parse_tree(BIRDS)) == nltk.Tree.fromstring(BIRDS)
    assert as_tree(nltk.Tree.fromstring(BIRDS)) == parse_tree(BIRDS)
