import re
from itertools import accumulate

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from collins._core.base.errors import CollinsError
from collins._core.treebank.reading.lines import BARE_BRACKET
from collins._core.treebank.reading.reader import (
    parse_trees,
    read_leaves,
    read_treebank,
    scan_treebank,
)
from collins._core.treebank.search.indexed import index_nodes
from collins._core.treebank.tree import Tree
from collins._core.treebank.writer import format_tree

LABELS = st.sampled_from(["S", "NP-SBJ", "VP", "PRP$", "#", "-LRB-", ","])
LETTERS = st.characters(exclude_characters="()\0\\", exclude_categories=["Cs", "Z", "Cc"])
WORDS = st.sampled_from(["#", "*x*", "\\x", "TOP"]) | st.text(LETTERS, min_size=1, max_size=4)
LEAVES = st.builds(lambda tag, word: Tree(tag, [], word), LABELS, WORDS)


def phrases(children):
    return st.builds(Tree, LABELS, st.lists(children, min_size=1, max_size=3))


PHRASES = phrases(st.recursive(LEAVES, phrases, max_leaves=6))
ROOTED = st.builds(lambda label, tree: Tree(label, [tree]), st.sampled_from(["", "TOP"]), PHRASES)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "x.mrg"


def damage(text, random):
    at = random.randrange(len(text))
    return text[:at] + random.choice(["", "(", ")", " ", " x "]) + text[at + random.randrange(2) :]


@given(st.lists(LEAVES | PHRASES | ROOTED, min_size=1, max_size=4), st.randoms(), st.booleans())
def test_written_trees_read_back_in_any_layout(file, trees, random, skip_bad):
    text = " ".join(map(format_tree, trees))
    text = re.sub(" ", lambda _: random.choice([" ", "\t", "\n", "\r\n\n  "]), text)
    file.write_bytes(text.encode())
    assert [each.tree for each in read_treebank(file, skip_bad=skip_bad)] == trees
    leaves = [list(zip(words, tags, strict=True)) for words, tags, _, _ in read_leaves(file)]
    assert leaves == [tree.tagged() for tree in trees]


@settings(max_examples=200)
@given(st.lists(ROOTED | PHRASES, min_size=1, max_size=3), st.randoms())
def test_damage_gives_our_error_or_loses_nothing(trees, random):
    text = damage("\n".join(map(format_tree, trees)), random)
    try:
        found = [format_tree(each.tree) for each in parse_trees(text.split("\n"), "x.mrg")]
    except CollinsError as error:
        assert error.source == "x.mrg" and 1 <= error.line <= len(trees)
    else:
        assert "".join("".join(found).replace("_", " ").split()) == "".join(
            text.replace("_", " ").split()
        )


@given(ROOTED, ROOTED, ROOTED, st.randoms())
def test_skip_bad_keeps_the_neighbours_of_a_damaged_tree(file, before, middle, after, random):
    lines = [format_tree(before), damage(format_tree(middle), random).strip(), format_tree(after)]
    file.write_bytes("\n".join(lines).encode())
    found = {each.line: each.tree for each in read_treebank(file, skip_bad=True)}
    assert (found[1], found[3]) == (before, after)


@settings(max_examples=300)
@given(st.binary(max_size=30) | st.text("()() \n\tx#", max_size=30).map(str.encode), st.booleans())
def test_any_bytes_give_trees_or_our_error(file, content, skip_bad):
    file.write_bytes(content)
    try:
        trees = [each.tree for each in read_treebank(file, skip_bad=skip_bad)]
    except CollinsError as error:
        assert error.source == str(file)
    else:
        inner = [node for tree in trees for child in tree.children for node in child.nodes()]
        assert all(node.label and bool(node.word) != bool(node.children) for node in inner)


@settings(max_examples=300)
@given(st.lists(st.sampled_from(["(", "(", ")", ")", " a", " b", " "]), max_size=14))
def test_any_bracketing_is_kept_whole_or_refused(pieces):
    text = f"(x {''.join(pieces)})"
    assume(not BARE_BRACKET.search(text))  # such as "(( ()", which is a tag and a word
    try:
        trees = [*scan_treebank("-", any_bracketing=True, lines=[text])]
    except CollinsError as error:
        depths = [*accumulate((each == "(") - (each == ")") for each in pieces)]
        assert error.line and (min(depths) < 0 or depths[-1] or "()" in text)
    else:
        found = "".join(index_nodes(tree.nodes).text(0) for tree, _ in trees)
        atoms = re.compile(r"[()]|\w+").findall
        assert atoms(found) == atoms(text)
