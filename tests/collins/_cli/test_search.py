"""`search` on every form of input, and its tables. It reads trees as the other commands do."""

import csv
import io
import json
import shutil
import subprocess
from pathlib import Path

import pytest

import collins
from commands import run_here
from common import ROOT, lacking

BIRDS = "(S (NP (NNS Birds)) (VP (VBP fly)))"
GIFTS = """
(S (NP-SBJ (NNP Ann)) (VP (VBD gave) (NP (PRP us)) (NP (DT the) (NNS keys))) (. .))
(S (NP-SBJ (-NONE- *)) (VP (VB Give) (NP (PRP us)) (NP (SYM =1+1) (NN "tea"))))
"""


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Keywords name files to write first."""
    monkeypatch.chdir(tmp_path)

    def run(*args, status=0, **files):
        for name, text in files.items():
            Path(name.replace("_", ".")).write_text(text, "utf-8")
        return run_here(capsys, *args, status=status)

    return run


def rows(table):
    return [*csv.reader(io.StringIO(table), delimiter="\t")]


@pytest.mark.parametrize(
    ("text", "pattern", "words"),
    [
        ("( (IP-MAT (N kettir-köttur) (VB sofa-sofa)) (ID a,1))", "N < kettir", "kettir"),
        ("( (IP-MAT (NP-SBJ *pro*) (VBD ran)) (ID a,1))", "VBD $- (NP-SBJ < /pro/)", "ran"),
        ("( (CODE <P_1>) (IP-MAT (VBD ran)) (ID a,1))", "@IP $ CODE $ ID", "ran"),
        ("(S0 (no Kettir (lemma köttur)) (so sofa))", "no <: Kettir", "Kettir"),
        ("(S (NP (N sinh viên)) (VP (V học)))", "N <: __", "sinh_viên"),
        ("(S (NP (NN (nasi goreng))) (VP (VB (habis)) (NP (*))))", "S << *", "nasi_goreng habis"),
        ("(NP (NN (nasi goreng)))", "NN <: __", "nasi_goreng"),
        ("a/b 0 0 Birds NNS (TOP(X(Y*) -\na/b 0 1 fly VBP *)) -\n", "X < Y", "Birds fly"),
        ("(NP (NN tea) (-LRB- () (NN hot) (-RRB- )))", "NP", "tea -LRB- hot -RRB-"),
        ("(NP (NN tea) (( () (NN hot) () )))", "NP", "tea -LRB- hot -RRB-"),
        ("( (IP-MAT (INTJ Good-bye)) (ID a,1))", "INTJ", "Good-bye"),
    ],
)
def test_the_command_and_the_method_agree(run, text, pattern, words):
    found = json.loads(run("search", "--json", pattern, "t", t=text).out)
    [match] = next(collins.read("t")).search(pattern)
    assert (found["text"], found["span"]) == (match.text, [*match.span]) and match.text == words


@pytest.mark.parametrize("name", ["icepahc", "keyaki", "greynir", "wsj-sample"])
def test_they_agree_on_published_treebanks(run, data, name):
    pattern, path = "/^[NI]/ > (__ !== _ROOT_ $ __)", data / name / "dev"
    found = run("search", "--json", pattern, path).out.splitlines()
    texts = [match.text for result in collins.read(path) for match in result.search(pattern)]
    assert [json.loads(line)["text"] for line in found] == texts and len(texts) > 500


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"1. {BIRDS}\n2. {BIRDS}", "t:1: '1.' stands outside any tree"),
        (f"-12.5\t(TOP {BIRDS})", "t:1: '-12.5' stands outside any tree"),
        ("(S (NP (NN tea) (X () (NN hot) (X ))))", "must be written -LRB- or -RRB-"),
    ],
)
def test_search_and_convert_give_one_error(run, text, cause):
    error = run("search", "NP", "t", t=text, status=1).err
    assert cause in error and error == run("convert", "t", status=1).err


@pytest.mark.parametrize(
    "text",
    [
        "(Applause)\n(Laughter)\nThank you all (really).",
        "(Crowd cheers)\n(Door closes)\nThank you all.",
        "(Thank you all (really).)",
        "(a) Thank you (b) all",
        "(Thank you all, and",
    ],
)
def test_remarks_in_brackets_are_text(run, model_path, text):
    done = run("search", "--words", "_ROOT_", "t", "-m", model_path, t=text)
    assert "Thank you" in done.out and done.out.startswith("-LRB-")


@pytest.mark.parametrize(
    "tree",
    [
        "(a (b 1 2) (c 3))",
        "(a b c)",
        "(vp saw (np him))",
        "(S (NP Ada Byron) left)",
        "(a ((b c)) (d))",
    ],
)
def test_any_bracketing_is_searched_as_it_is(run, tree):
    for text in (tree, tree.replace(" ", "\n  ")):
        assert run("search", "_ROOT_", "t", t=text).out == tree.replace("((", "( (") + "\n"


def test_a_tree_with_no_words_shows_none(run):
    assert run("search", "--words", "_ROOT_", "--input", "trees", "t", t="()\n(TOP )").out == "\n\n"


def test_each_form_is_announced_once(run, model_path):
    Path("texts").mkdir()
    for number in range(6):
        Path(f"texts/{number}.txt").write_text("Birds/NNS fly/VBP" if number % 2 else "Birds fly.")
    for command in (["search", "NP"], ["parse"]):
        for inputs in (["texts"], sorted(Path("texts").iterdir())):
            assert run(*command, *inputs, "-m", model_path).err.count("reading as") == 2


def test_function_tags_come_when_a_pattern_names_one(run):
    Path("t").write_text("The old ferry left. Birds fly.")
    assert run("search", "NP-SBJ", "--words", "t").out == "The old ferry\nBirds\n"
    both = run("search", "--count", "--patterns", "p", "t", p="subjects\tNP-SBJ\nall\tNP\n")
    assert both.out.split()[-2:] == ["2", "2"]
    assert run("search", "NP < DT", "t", "--function-tags").err.count("@NP matches both") == 1
    assert "function" not in run("search", "@NP < PRP", "t", "--function-tags").err
    assert "function" not in run("search", "NP < PRP", "t").err
    assert run("search", "NP-SBJ|NP", "g", g=GIFTS).err == ""


def test_what_a_pattern_cannot_find_gets_a_hint(run):
    done = run("search", "S < NP", "g", g=GIFTS)
    assert done.out == "" and done.err.count("@NP matches both") == 1
    assert "no traces" in run("search", "--", "-NONE-", "t", t="Birds fly.").err
    assert run("search", "--words", "--", "-NONE-", "g").err == ""
    assert (
        run("search", "@NP", "--words", "--", "g").out == run("search", "--words", "@NP", "g").out
    )


def test_a_parsed_word_matches_in_its_plain_spelling_too(run):
    Path("t").write_text("John’s cook ﬁxed it.", "utf-8")
    for pattern in ("'s", "’s", "/^'s$/ > POS"):
        assert run("search", pattern, "t").out == "’s\n"
    assert run("search", "fix", "t", "--lemmas", "--words").out == "ﬁxed\n"
    assert run("search", "'s", "g", g="(NP (NNP John) (POS ’s))").out == ""


@pytest.mark.parametrize("name", ["file", "row"])
def test_a_pattern_cannot_take_the_name_of_a_column(run, name):
    done = run("search", "--count", "--patterns", "p", "g", p=f"{name}\tNP", g=GIFTS, status=1)
    assert f"p:1: the table has its own column '{name}'" in done.err


def test_lemmas_are_matched_and_words_are_written(run):
    assert run("search", "/^VB/ < give", "g", g=GIFTS).out == ""
    assert run("search", "/^VB/ < give", "g", "--lemmas").out == "(VBD gave)\n(VB Give)\n"
    assert (
        run("search", "NNS < key", "t", "--lemmas", "--words", t="She lost the keys.").out
        == "keys\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        "( (IP-MAT (NP *con*) (N Kettir-köttur) (VB sofa-sofa) (. .-.)) (ID a,1))",
        "(S0 (ao Í gær (lemma í gær)) (grm ,) (no Kettir\n (lemma köttur) (exp_seg a-b)))",
    ],
)
def test_a_treebanks_own_lemmas_are_used(run, text):
    assert run("search", "--lemmas", "--words", "__ < köttur", "t", t=text).out == "Kettir\n"


def test_a_concordance(run):
    assert rows(run("search", "--kwic", "NP < PRP|SYM", "g", g=GIFTS).out) == [
        ["file", "row", "line", "sentence", "position", "left", "match", "right"],
        ["g", "", "2", "1", "3", "Ann gave", "us", "the keys ."],
        ["g", "", "3", "2", "2", "Give", "us", '\'=1+1 "tea"'],
        ["g", "", "3", "2", "3", "Give us", '\'=1+1 "tea"', ""],
    ]
    table = 'id,text\n1,Go.\n2,"Yes, (she)\tdidn\'t\nsing."\n'
    [_, row] = rows(run("search", "--kwic", "she", "t.csv", t_csv=table).out)
    assert row == ["t.csv", "2", "3", "2", "4", "Yes, (", "she", ") didn't sing."]


def test_a_tally(run):
    tally = rows(run("search", "--tally", "NP", "g", g=GIFTS).out)
    assert tally == [["words", "count"], ["us", "2"], ['\'=1+1 "tea"', "1"], ["the keys", "1"]]
    verbs = run("search", "--tally", "VP <, __=verb ?< QP=how", "g", "g", "--node", "verb").out
    assert rows(verbs)[1:] == [["Give", "2"], ["gave", "2"]]
    assert run("search", "VP ?< QP=how", "g", "--node", "how").out == ""
    assert "names no node verb" in run("search", "VP", "g", "--node", "verb", status=1).err


RECORDS = [
    {"text": "Birds fly. Birds sing.", "grade": -3, "count": "=A1"},
    {"text": "", "grade": None},
    {"text": "Birds left.", "note": 'a "b"\tc\nd', "tags": ["é"]},
]
BY_ROW = [
    ["file", "count", "row", "grade", "count_", "note", "tags"],
    ["t.jsonl", "2", "1", "-3", "'=A1", "", ""],
    ["t.jsonl", "0", "2", "", "", "", ""],
    ["t.jsonl", "1", "3", "", "", 'a "b"\tc\nd', '["é"]'],
]


@pytest.fixture
def by_row(run):
    Path("t.jsonl").write_text("\n".join(map(json.dumps, RECORDS)))
    return run("search", "--count", "--by-row", "Birds", "t.jsonl").out


def test_counts_by_row_keep_every_row_and_column(run, by_row):
    assert rows(by_row) == BY_ROW
    assert (
        run("search", "--count", "Birds", "t.jsonl", "e", e="").out
        == "file\tcount\nt.jsonl\t3\ne\t0\n"
    )


def test_r_reads_the_counts(by_row):
    if not shutil.which("Rscript"):
        lacking("R")
    Path("counts.tsv").write_text(by_row, "utf-8")
    code = (
        't <- read.delim("counts.tsv"); cat(dim(t), sum(t$count), t$grade[1] + 1, nchar(t$note[3]))'
    )
    assert subprocess.check_output(["Rscript", "-e", code], text=True) == "3 7 3 -2 9"


@pytest.fixture
def batch(run, model_path):
    def batch(*flags):
        Path("a.txt").write_text("Birds fly.\n\nCats sleep.\nBirds sing.\n")
        Path("b.txt").write_text("Birds left.\n")
        run(
            "batch",
            "a.txt",
            "b.txt",
            "--input",
            "lines",
            "--shard-size",
            20,
            "-o",
            "out",
            "-m",
            model_path,
            *flags,
        )

    return batch


@pytest.mark.parametrize("flags", [[], ["--gzip"], ["--output", "json"]])
def test_every_command_takes_a_batch_folder(run, batch, flags):
    batch(*flags)
    done = run("search", "--json", "Birds", "out")
    found = [*map(json.loads, done.out.splitlines())]
    assert [(each["file"], each["sentence"]) for each in found] == [
        ("a.txt", 1),
        ("a.txt", 4),
        ("b.txt", 1),
    ]
    assert "part-000001" in found[2]["shard"] and found[2]["shard_line"] == 2 and not done.err
    assert run("search", "--count", "Birds", "out").out == "file\tcount\na.txt\t2\nb.txt\t1\n"
    assert len(run("convert", "out").out.splitlines()) == len([*collins.read("out")]) == 4
    assert '"b.txt"' in run("convert", "out", "--output", "table").out
    assert json.loads(run("score", "out", "out", "--json").out)["f1"] == 100
    assert "trained on 4 trees" in run("train", "out", "-o", "model").err
    assert "Cats" in run("parse", "out", "-m", "model").out
    run("induce", "out", "-o", "grammar")


def test_a_batch_in_json_keeps_its_rows(run, by_row):
    run("batch", "t.jsonl", "-o", "out", "--output", "json")
    assert run("search", "--count", "--by-row", "Birds", "out").out == by_row


def test_what_is_amiss_in_a_batch_folder_is_said(run, batch):
    batch()
    Path("out/done.json").unlink()
    Path("out/part-000001.mrg").write_text(BIRDS)
    done = run("search", "--count", "Birds", "out")
    assert done.err.count("not finished") == done.err.count("inputs are unknown") == 1
    assert rows(done.out)[1:] == [["a.txt", "1"], [str(Path("out/part-000001.mrg")), "1"]]
    batch("--output", "latex", "-o", "tex")
    assert "with --output ptb or json" in run("search", "NP", "tex", status=1).err


@pytest.mark.parametrize("release", ["format-1", "release-fdefbf9"])
def test_the_batch_folders_of_earlier_releases_name_their_inputs(run, release):
    folder = ROOT / "tests" / "stored" / release / "default-batch"
    [_, [file, count]] = rows(run("search", "--count", "_ROOT_", folder).out)
    assert file.endswith("sentences.txt") and int(count) > 0
