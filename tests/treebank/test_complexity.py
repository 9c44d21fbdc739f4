import csv
import io
import json
from itertools import groupby

import pandas
import pytest
from nltk import Tree

import collins
from benchmarks.tools.complexity import correlations
from commands import run_here
from common import SAMPLE

COLUMNS = "file W S VP C T DC CT CP CN MLS MLT MLC C/S VP/T C/T DC/C DC/T T/S CT/T CP/T CP/C CN/T"
COLUMNS += " CN/C depth yngve frazier distance fallback row"
STRUCTURES = "VP C T DC CT CP CN".split()
BIRDS = "(S (NP (NNS Birds)) (VP (VBP fly)) (. .))"


def of(*trees):
    return collins.complexity(collins.read(map(Tree.fromstring, trees)))


def table(capsys, *args):
    out = run_here(capsys, "complexity", *args).out
    return pandas.read_csv(io.StringIO(out), sep="\t", keep_default_na=False, dtype=str)


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (BIRDS, "1 1 1 0 0 0 0"),
        ("(S (VP (VB Row) (ADVP (RB on) (CC and) (RB on))))", "1 1 1 0 0 1 0"),
        ("(SQ (VBZ Is) (NP (PRP it)) (ADJP (JJ wet)))", "1 1 1 0 0 0 0"),
        ("(FRAG (NP (JJ Wet) (NNS nets)))", "0 1 1 0 0 0 1"),
        (f"(S {BIRDS} (CC and) {BIRDS})", "2 2 2 0 0 0 0"),
        (f"(S (NP (PRP I)) (VP (VBP know) (SBAR (IN that) {BIRDS})))", "2 2 1 1 1 0 1"),
        (f"(S (NP (PRP I)) (VP (VBP wait) (SBAR (IN until) {BIRDS})))", "2 2 1 1 1 0 0"),
        ("(S (S (VP (VBG Rowing))) (VP (VBZ helps)))", "2 1 1 0 0 0 1"),
        ("(NP (NN vitamin) (NN S))", "0 0 0 0 0 0 0"),
    ],
)
def test_structures(tree, expected):
    assert [of(tree)[name] for name in STRUCTURES] == [*map(int, expected.split())]


def test_ratios_are_of_the_sums_and_punctuation_is_left_out():
    found = of(BIRDS, "(FRAG (NP (DT A) (JJ wet) (, ,) (NN day)))")
    assert [found[name] for name in ("W", "S", "MLS", "CN/C")] == [5, 2, 2.5, 0.5]
    assert [found[name] for name in ("depth", "yngve", "frazier")] == [2, 8 / 5, 5.5 / 5]
    assert found["distance"] == (1 + 2 + 1) / 3
    assert of("(NP (NN Rain))")["MLT"] is None and of()["MLS"] is None


def test_function_tags_traces_and_added_nodes_change_nothing():
    marked = "((S-1 (NP-SBJ (NNS Birds)) (@S (VP (VBP fly) (S (VP (-NONE- *)))) (. .))))"
    assert [of(marked)[name] for name in STRUCTURES] == [of(BIRDS)[name] for name in STRUCTURES]
    assert of(marked.replace("(@S ", "")[:-1]) == of(BIRDS)


def test_a_hyphenated_word_is_one():
    parse = collins.load().parse
    assert collins.complexity(parse("A well-known twenty-one-year-old left - alone."))["W"] == 5
    assert of("(ADJP (RB well) (HYPH -) (VBN known))")["W"] == of("(JJ well-known)")["W"] == 1


def test_text_is_refused_in_python():
    with pytest.raises(collins.CollinsError, match="takes results, not str"):
        collins.complexity("Birds fly.")


def test_a_row_for_each_file_with_pythons_figures(capsys, tmp_path):
    (tmp_path / "empty.txt").touch()
    rows = table(capsys, SAMPLE / "train", tmp_path / "empty.txt")
    assert [*rows] == COLUMNS.split() and len(rows) == 3
    for name, figure in collins.complexity(collins.read(rows["file"][0])).items():
        assert float(rows[name][0]) == pytest.approx(figure, abs=1e-4)
    assert (rows["W"][2], rows["MLS"][2]) == ("0", "")


def test_records_keep_their_other_columns_as_text(capsys, tmp_path):
    records = [
        {"id": "=1+1", "text": "Birds fly. The boat sank.", "note": 'a\t"b"\nc'},
        {"id": "NA", "text": "", "W": 7},
    ]
    (path := tmp_path / "essays.jsonl").write_text("\n".join(map(json.dumps, records)))
    rows = table(capsys, path)
    assert rows[["row", "W", "S", "id", "note", "W_"]].values.tolist() == [
        ["1", "5", "2", "'=1+1", 'a\t"b"\nc', ""],
        ["2", "0", "0", "NA", "", "7"],
    ]
    rows = table(capsys, path, "--by-sentence")
    assert rows[["row", "sentence", "W", "text"]].values.tolist() == [
        ["1", "1", "2", "Birds fly."],
        ["1", "2", "3", "The boat sank."],
    ]


def test_the_counts_are_neoscas(data):
    with open(data / "complexity" / "masc-dev.tsv") as file:
        rows = [*csv.DictReader(file, delimiter="\t")]
    wrong = 0
    for name, run in groupby(rows, lambda row: row["file"]):
        for row, result in zip(run, collins.read(data / "masc" / "dev" / name), strict=True):
            found = collins.complexity(result)
            wrong += sum(abs(found[each] - int(row[each])) for each in STRUCTURES)
    assert wrong < 0.002 * sum(int(row[each]) for row in rows for each in STRUCTURES)


def test_figures_from_parses_follow_those_from_gold_trees(data):
    found = correlations(collins.load(), [*collins.read(data / "wsj-sample" / "dev")])
    # L2SCA counts no coordination under NML, and these gold trees have it under NP.
    assert min(found.pop("CP/T"), found.pop("CP/C")) > 0.85
    assert min(found.values()) > 0.9 and found["MLC"] > 0.95


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Although I was tired, but I finished my homework.", [2, 1, 1]),
        ("A very good day.", [1, 1, 0]),
        ("Thanks, that is what I wanted.", [2, 1, 1]),
    ],
)
def test_whatever_is_parsed_as_a_sentence_is_a_t_unit(text, expected):
    found = collins.complexity(collins.load().parse(text))
    assert [found["C"], found["T"], found["DC"]] == expected


def test_a_fallback_tree_counts_in_no_index(capsys, tmp_path):
    (path := tmp_path / "essay").write_text("Birds fly.\n" + "birds fly and " * 400)
    done = run_here(capsys, "complexity", path, "--input", "lines")
    [row] = csv.DictReader(io.StringIO(done.out), delimiter="\t")
    assert [float(row[name]) for name in ("S", "MLT", "fallback")] == [1, 2, 1]
    assert "count in no index" in done.err
    assert "only a fallback tree" in run_here(capsys, "search", "VP", path, "--input", "lines").err


@pytest.mark.parametrize(
    ("text", "is_noticed"),
    [
        ("Ann: Yes, we did.\nBo: Good.\n", True),
        ("A.1: Okay.\nB.2: We left.\nA.3: Why?\n", True),
        ("Note: it sank.\nWe left.\n", False),
    ],
)
def test_speakers_labels_get_a_notice(capsys, tmp_path, text, is_noticed):
    (tmp_path / "talk").write_text(text)
    assert ("speaker's" in run_here(capsys, "complexity", tmp_path / "talk").err) == is_noticed


@pytest.mark.parametrize("command", [["complexity"], ["parse", "--output", "ud"]])
def test_a_model_with_other_tags_is_refused(capsys, tmp_path, command):
    tree = "(IP (NP (D Der) (A alte) (N Hund)) (V bellt) (ADV laut))\n"
    (trees := tmp_path / "trees").write_text(tree * 3)
    (tmp_path / "text").write_text("Der alte Hund bellt laut")
    collins.train(trees).save(tmp_path / "m")
    done = run_here(capsys, *command, tmp_path / "text", "-m", tmp_path / "m", status=1)
    assert "this model has other tags" in done.err and not done.out
    assert run_here(capsys, "complexity", trees).err.count("this tree has other tags") == 1
