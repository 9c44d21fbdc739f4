"""Results in Python, and each form of output."""

import json
import pickle
from xml.etree import ElementTree

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from nltk.parse import DependencyGraph

import collins
from collins._core.treebank.clean import clean
from collins._core.treebank.drawing import printable
from collins._core.treebank.drawing.svg import HEAD_COLOUR
from collins._core.treebank.heads import english_head_rules, find_heads
from collins._core.treebank.interop import as_tree
from collins._writing.outputs import OUTPUTS, format_result
from commands import run_here
from common import tagged

BIRDS = tagged("Birds/NNS fly/VBP")
STOPS = tagged("./. ./.")
SVG = "{http://www.w3.org/2000/svg}"


def test_phrases_point_into_the_text(parser):
    text = "  The  cook left."
    result = parser.parse(text)
    assert result.phrases("NP") == [collins.Phrase("NP", "The  cook", "cook", 1, (0, 2), (2, 11))]
    assert [each.label for each in result.phrases()] == ["S", "NP", "VP"]
    assert [each.label for each in result.phrases("VP", "NP")] == ["NP", "VP"]
    assert [text[start:end] for start, end in result.offsets] == result.words
    assert pickle.loads(pickle.dumps(result)).phrases() == result.phrases()


def test_tokens_have_no_offsets(parser):
    assert parser.parse(BIRDS).phrases("S") == [
        collins.Phrase("S", "Birds fly", "fly", 1, (0, 2), None)
    ]


def test_dependencies(parser):
    assert parser.parse(BIRDS).dependencies() == [
        ("Birds", 0, "fly", 1, ("S", "VP", "NP")),
        ("fly", 1, None, None, ("TOP", "TOP", "S")),
    ]


def heads_by_rule(tree):
    """Each word's head, found from the head table and not from the decoder."""
    heads = []

    def head_of(node, children):
        if node.word:
            heads.append(None)
            return len(heads) - 1
        for child in children:
            heads[child] = None if child == children[node.head] else children[node.head]
        return children[node.head]

    find_heads(clean(as_tree(tree)), english_head_rules()).fold(head_of)
    return heads


def test_dependencies_agree_with_the_head_table(parser, sample_trees):
    results = [parser.parse(tree.tagged()) for tree in sample_trees]
    state = parser.start()
    for token in tagged("The/DT cook/NN ,/, ,/, the/DT the/DT the/DT"):
        state = state.feed(token)
    assert len(state.partial().tree) > 1
    for result in [*(each for each in results if not each.fallback), state.partial()]:
        assert [each.head for each in result.dependencies()] == heads_by_rule(result.tree)


def test_pretty_turns_sideways_when_too_wide(parser):
    result = parser.parse(BIRDS)
    assert [line.split() for line in result.pretty().splitlines()[-3:]] == [
        ["NNS", "VBP"],
        ["│", "│"],
        ["Birds", "fly"],
    ]
    assert result.pretty(width=80) == result.pretty()
    assert result.pretty(width=5) == "TOP ─ S ┬ NP ─ NNS Birds\n        └ VP ─ VBP fly"


def test_conllu_is_read_by_nltk(parser):
    text = format_result(parser.parse("The cook left."), "conllu")
    assert text.startswith("# text = The cook left.\n# tree = (TOP (S ") and text.endswith("\n\n")
    rows = [line for line in text.splitlines() if line[:1].isdigit()]
    graph = DependencyGraph(rows, top_relation_label="root")
    assert str(graph.tree()) == "(left (cook The) .)"
    assert [row.split("\t")[3] for row in rows] == ["DET", "NOUN", "VERB", "PUNCT"]
    assert rows[2].endswith("\tRelation=TOP/TOP/S|SpaceAfter=No|TokenRange=9:13")


def test_the_drawing_marks_one_head_child_of_each_phrase(parser):
    image = ElementTree.fromstring(parser.parse(BIRDS)._repr_svg_())
    places = {each.text: each.get("x") for each in image.iter(f"{SVG}text")}
    thick = [each.get("d") for each in image if each.get("stroke") == HEAD_COLOUR]
    assert len(thick) == 4
    from_s = [path for path in thick if path.startswith(f"M{places['S']} ")]
    assert sorted(path.split("L")[1].split()[0] for path in from_s) == sorted(
        [places["S"], places["VP"]]
    )


@pytest.mark.parametrize(
    ("output", "flag"),
    [
        ("json", '"fallback": true'),
        ("conllu", "# fallback"),
        ("html", "<mark>"),
        ("pretty", "fallback"),
    ],
)
def test_only_a_fallback_is_flagged(parser, output, flag):
    assert flag in format_result(parser.parse(STOPS), output)
    assert flag not in format_result(parser.parse(BIRDS), output)


@pytest.mark.parametrize("output", OUTPUTS)
@pytest.mark.parametrize("length", [0, 1001])
def test_no_words_and_too_many_words_are_written(parser, output, length):
    text = format_result(parser.parse([("zebra", "NN")] * length), output)
    is_left_out = output in ("conllu", "ud", "table", "clauses") and not length
    assert text == "" if is_left_out else text.endswith("\n") and text.count("zebra") >= length


@given(st.lists(st.text(min_size=1).filter(str.strip), min_size=1, max_size=5))
@example(["<script>", "=1+1", '"&amp;', "]]>", "a\tb\nc\u2028d", "\x1b[2J", "\uffff"])
def test_words_stay_text(parser, words):
    result = parser.parse(words)
    [line] = format_result(result, "json").splitlines()
    assert json.loads(line)["words"] == words and "<" not in line
    figure = ElementTree.fromstring(format_result(result, "html"))
    shown = [each.text for each in figure.iter(f"{SVG}text")]
    assert shown[: len(words)] == [printable(word) for word in words]
    assert not [each for each in figure.iter() if "script" in each.tag]
    rows = format_result(result, "conllu").splitlines()
    assert [row.count("\t") for row in rows if row[:1].isdigit()] == [9] * len(words)
    assert "\x1b" not in result.pretty()


def test_lemmas_are_in_python_in_ud_and_in_the_table(parser):
    result = parser.parse(tagged("Birds/NNS flew/VBD"))
    assert result.lemmas == ["bird", "fly"]
    rows = format_result(result, "ud").strip().splitlines()[-2:]
    assert [row.split("\t")[2] for row in rows] == ["bird", "fly"]
    rows = format_result(result, "table").splitlines()
    assert [row.split("\t")[15] for row in rows] == ['"bird"', '"fly"']


@pytest.mark.parametrize("output", ["pretty", "json", "ud"])
def test_a_tree_too_deep_for_its_form_is_refused(tmp_path, capsys, output):
    (path := tmp_path / "deep.mrg").write_text("(X (A a))\n" + "(X (A a) " * 2100 + ")" * 2100)
    done = run_here(capsys, "convert", path, "--output", output, status=1)
    assert "deep.mrg:2: too deep" in done.err and "2,000,000" in done.err
