import dataclasses
import io
import math
import pickle

import pandas
import pytest

import collins
from commands import run_here
from common import SAMPLE

SORRY = "The man who sold the boat said that he was sorry."


@pytest.fixture(scope="module")
def english():
    return collins.load()


def test_an_interrupted_clause(english):
    main, relative, complement = english.parse(SORRY).clauses()
    assert [
        (each.text, each.kind, each.subject, each.verb) for each in (main, relative, complement)
    ] == [
        ("The man said", "main", "The man", "said"),
        ("who sold the boat", "relative", "who", "sold"),
        ("that he was sorry", "complement", "he", "was"),
    ]
    assert [SORRY[start:end] for start, end in main.offsets] == ["The man", "said"]
    assert main.parent is None and relative.parent is complement.parent is main


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("If it rains, we stay, but Ann wants to go.", "adverbial main coordinate complement-"),
        ("The boat sunk by the storm was found.", "main relative-"),
        ("She left without paying.", "main adverbial-"),
        ("Close the door and sit down.", "main"),
        ('She said, "Go home."', "main complement"),
        ("She made him go home.", "main complement-"),
        ("A very good day.", "main-"),
        ("What he said surprised me.", "complement main"),
    ],
)
def test_kinds_and_finiteness(english, text, expected):
    found = english.parse(text).clauses()
    assert " ".join(each.kind + "-" * (not each.finite) for each in found) == expected


def test_each_word_is_in_just_one_clause_and_each_phrase_knows_its_place(english):
    odd = [english.parse(each) for each in ([], "...", '"Go," she said (twice); so: we went')]
    for result in [*collins.read(SAMPLE / "dev"), *odd]:
        positions = [at for each in result.clauses() for at in each.positions]
        assert sorted(positions) == [*range(len(result.words))]
        subtrees = [each for each in result.tree.subtrees() if each.height() > 2][1:]
        assert [each.tree for each in result.phrases()] == subtrees
        for phrase in result.phrases():
            assert [each.tree for each in phrase.children] == [
                each for each in phrase.tree if each.height() > 2
            ]
            assert all(each.parent == phrase for each in phrase.children)


def test_a_place_is_no_field(english):
    result = english.parse("Owls mended nets.")
    [top], [verb] = result.phrases("S"), result.search("/^VB/ < mend", lemmas=True)
    assert top.parent is None and verb.parent.label == "VP" and str(verb.tree) == "(VBD mended)"
    assert not {"tree", "parent", "children"} & {*dataclasses.asdict(top), *pandas.DataFrame([top])}
    assert pickle.loads(pickle.dumps(top)).children == top.children and not result.search("mend")


@pytest.mark.parametrize("jobs", [1, 2])
def test_many_texts(english, jobs):
    texts = [None, "Go. Stop.", "", math.nan, pandas.NA, *["Owls hoot."] * 200, " "]
    found = [*english.parse_texts(iter(texts), jobs=jobs)]
    assert found == [[*english.parse_text(each)] if isinstance(each, str) else [] for each in texts]
    with pytest.raises(collins.CollinsError, match="item 1"):
        [*english.parse_texts(["Go.", 7])]


@pytest.mark.parametrize(("rows", "output"), [("words", "table"), ("clauses", "clauses")])
def test_a_frame_has_the_columns_of_the_table(english, tmp_path, capsys, rows, output):
    texts = [SORRY, "", "Owls hoot. Go!"]
    pandas.DataFrame({"id": [1, 2, 3], "text": texts}).to_csv(tmp_path / "in.csv", index=False)
    printed = run_here(capsys, "parse", tmp_path / "in.csv", "--output", output).out
    table, frame = (
        pandas.read_csv(io.StringIO(printed), sep="\t"),
        collins.frame(english.parse_texts(texts), rows),
    )
    assert [*frame] == [*table] and {*frame["row"]} == {1, 3}
    for name in (
        ("word", "head", "relation", "left_corner")
        if rows == "words"
        else ("text", "finite", "kind")
    ):
        assert frame[name].tolist() == table[name].tolist()


def test_arcs_and_node_counts(english):
    result = english.parse("The old cook has mended a net.")
    words, phrases = collins.frame(result), collins.frame([result], "phrases")
    assert phrases["text"].tolist() == [each.text for each in result.phrases()]
    assert words.loc[2, ["head", "relation", "distance"]].tolist() == [5, "nsubj", 2]
    assert words["top_down"].tolist() == [2, 0, 0, 1, 1, 1, 0, 0]
    assert words["bottom_up"].tolist() == [0, 0, 1, 0, 0, 0, 3, 1]
    assert words["left_corner"].tolist() == [1, 0, 1, 1, 1, 1, 0, 0]
