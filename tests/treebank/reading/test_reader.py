import itertools
import shutil

import nltk
import pytest

from collins._core.base.errors import CollinsError
from collins._core.treebank.brackets import build_tree
from collins._core.treebank.clean import clean
from collins._core.treebank.interop import as_tree, to_nltk
from collins._core.treebank.reading.reader import (
    parse_tree,
    parse_trees,
    read_leaves,
    read_treebank,
)
from collins._core.treebank.writer import format_brackets, format_tree
from collins._training.material import clean_trees
from common import run_collins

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
        ("( (A (B b)))\n( (A (B b))\n( (A (B b)))", "x.mrg:2: the tree that starts here is"),
        ("( (A (B b))\n  ( (A (B b)))", "x.mrg:2: the tree that starts on line 1 is missing"),
        ("(A (B b))\n(A (B b", "x.mrg:2: the tree that starts here is missing a ')'"),
        ("(A (B b))\n(NP Ada Byron)", "x.mrg:2: the word 'Byron' has no tag"),
        ("(A (B b))\nA (B b))", "x.mrg:2: 'A' stands outside any tree"),
        ("(A (B b)) 0.25", "x.mrg:1: '0.25' stands outside any tree"),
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


def test_text_between_trees_is_counted(caplog):
    assert len(read("# id 1\n(c) 1995 Someone\n(A a)\nNN tea)\n(B b)")) == 2
    assert "passed over 2 lines of text outside any tree, the first at x.mrg:2" in caplog.text


def write_files(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)


def words_in(path, **options):
    trees = read_treebank(path, **options)
    return [" ".join(word for word, _ in each.tree.tagged()) for each in trees]


def test_nested_directories_are_read_in_sorted_order(tmp_path, caplog):
    names = ("b/2.mrg", "a/z/WSJ_0301.MRG", "b/10.mrg", ".hidden/0.mrg")
    write_files(tmp_path, {name: f"(X {name})" for name in names})
    notes = {"README": "Like so:\n(NP (NN tea))", "notes": "1) Trees (mostly).", "x.db": bytes(99)}
    write_files(tmp_path, notes)
    (tmp_path / "b" / "loop").symlink_to(tmp_path)
    assert words_in(tmp_path) == ["a/z/WSJ_0301.MRG", "b/10.mrg", "b/2.mrg"]
    assert "read 3 files; passed over 3" in caplog.text
    assert words_in(tmp_path / "README") == ["tea"]


@pytest.mark.parametrize("given", ["treebank", "treebank.zip", "."])
def test_nltks_treebank_gives_each_tagged_tree_once(tmp_path, caplog, given):
    files = {"README": "A sample\n(see the licence)"}
    for name, word in [("wsj_0002", "Bats"), ("wsj_0001", "Birds")]:
        files[f"combined/{name}.mrg"] = f"\n( (S (NP (NNS {word}) )\n    (VP (VBP fly) )))\n"
        files[f"parsed/{name}.prd"] = f"( (S (NP {word})\n    (VP fly)))\n"
        files[f"tagged/{name}.pos"] = f"[ {word}/NNS ]\n(/( fly/VBP )/)\n"
        files[f"raw/{name}"] = f".START\n\n({word} fly)\n"
    write_files(tmp_path / "treebank", files)
    shutil.make_archive(tmp_path / "treebank", "zip", tmp_path, "treebank")
    assert words_in(tmp_path / given) == ["Birds fly", "Bats fly"]
    assert "read 2 files; passed over 7" in caplog.text


def test_untagged_twins_of_merged_files_are_passed_over(tmp_path):
    twins = {"parsed/mrg/A.MRG": BIRDS, "parsed/prd/A.PRD": "(S (NP Birds) fly)", "b": "(X b)"}
    write_files(tmp_path, twins)
    assert words_in(tmp_path) == ["b", "Birds fly"]


def test_the_copyright_banner_is_a_comment(tmp_path, caplog):
    banner = "*x*x*x*x*\n*x*   Copyright (C) 1990 (a (b))   *x*\n*x*x*x*x*\n\n"
    write_files(tmp_path, {"a.mrg": banner + "( (NP (# #)\n\n (CD 5)))"})
    assert words_in(tmp_path) == ["# 5"]
    assert not caplog.text


def test_every_kind_of_root_trains(tmp_path, caplog):
    trees = ["( (INTJ (UH Oh)) (S (VP (VB go))) )", "(TOP (. !))", "( (S (-NONE- *)))", "()"]
    trees += ["(ROOT (NP (NN a)))", "(S1 (NP (NN b)))", "(NP (NN c))", "(NN d)"]
    write_files(tmp_path, {"a.mrg": "\n".join(trees)})
    kept = [[word for word, _ in tree.tagged()] for tree in clean_trees(tmp_path, None)]
    assert kept == [["Oh", "go"], ["!"], ["a"], ["b"], ["c"], ["d"]]
    assert "passed over 2 trees with no words" in caplog.text
    assert run_collins("train", tmp_path, "-o", tmp_path / "model").returncode == 0


@pytest.mark.parametrize("root", ["( {} )", "(TOP {})", "{}"])
@pytest.mark.parametrize("gap", [" ", "\n    "])
@pytest.mark.parametrize("between", ["\n", "\n\n# next (one\n"])
@pytest.mark.parametrize(
    "damaged", ["(NP (NN x)", "(NP (NN x))))", "(NP (HYPH ) (NN tea))", "(NP Ada Byron)"]
)
def test_skip_bad_goes_on_at_the_next_tree(tmp_path, caplog, root, gap, between, damaged):
    subjects = ["(NP (NN one))", damaged, "(NP (NN three))", "(NP (NN four))"]
    trees = [root.format(f"(S{gap}{subject}{gap}(VP (VB go)))") for subject in subjects]
    write_files(tmp_path, {"a.mrg": between.join(trees)})
    with pytest.raises(CollinsError, match=r"a\.mrg:\d+: "):
        words_in(tmp_path)
    assert words_in(tmp_path, skip_bad=True) == ["one go", "three go", "four go"]
    assert "skipped 1 damaged trees; read 3" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "( (X (A a))) ( (X (B b)) ( (X (C c)))",
        "( (X\n(A a)))\n( (X\n(B b)\n(B b))\n( (X\n(C c)))",
        "( (X (A a)))\n( (X (B b))\n(X (C c))",
    ],
)
def test_skip_bad_with_shared_lines_no_indents_or_mixed_roots(tmp_path, text):
    write_files(tmp_path, {"a.mrg": text})
    assert words_in(tmp_path, skip_bad=True) == ["a", "c"]


def test_leaves_are_those_of_the_trees(data):
    path = data / "wsj-sample" / "dev"
    trees = [(clean(tree).tagged(), source, line) for tree, source, line in read_treebank(path)]
    assert [(list(zip(w, t, strict=True)), *place) for w, t, *place in read_leaves(path)] == trees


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
    leaves = ["f-LRB-x-RRB-", "-LRB-", "-BSL-", "ice_cream", "555_0142"]
    assert nltk.Tree.fromstring(text).leaves() == leaves
    assert [leaf.word for leaf in parse_tree(text).leaves()] == leaves


def test_nltk_trees_convert_both_ways():
    assert to_nltk(parse_tree(BIRDS)) == nltk.Tree.fromstring(BIRDS)
    assert as_tree(nltk.Tree.fromstring(BIRDS)) == parse_tree(BIRDS)
