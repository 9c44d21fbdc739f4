"""`convert`, `search`, and the output forms that are for using trees."""

import csv
import json
import pickle
import subprocess
import sys

import nltk
import pytest

import collins
from collins._cli import main
from collins._writing.outputs import OUTPUTS
from commands import run_here
from common import SAMPLE

TREE = (
    "( (S (NP-SBJ-1 (NP (DT The) (NN dog)) (PP (IN of) (NP (NNP =Ann)))) (VP (VBZ has) "
    "(VP (VBN been) (VP (VBG barking) (NP (-NONE- *-1))))) (. .)))"
)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "t.mrg").write_text(TREE.replace(" (VP", "\n   (VP") + "\n")
    return tmp_path / "t.mrg"


@pytest.fixture
def run(capsys, tmp_path):
    def run(*args, text=None, status=0):
        if text is not None:
            (tmp_path / "in").write_text(text)
        done = run_here(capsys, *args, *[tmp_path / "in"] * (text is not None), status=status)
        return done.err if status else done.out

    return run


def test_a_tree_that_is_read(file):
    [result] = collins.read(file)
    assert str(result) == TREE and result.score is None and len(result.words) == 8
    assert [each.text for each in result.phrases("NP", outermost=True)] == ["The dog of =Ann"]
    assert [each.text for each in result.phrases("NP", innermost=True)] == ["The dog", "=Ann"]
    verb = pickle.loads(pickle.dumps(result.phrases("VP")[0]))
    assert (verb.head_word, verb.content_head_word) == ("has", "barking")
    [match] = result.search("VBG $. (NP=gap < -NONE-) >> (S < /SBJ/=subject)")
    assert (match.text, match.named["gap"].span) == ("barking", (7, 7))
    assert match.named["subject"] == result.phrases("NP-SBJ")[0]


def test_read_takes_lists_and_nltk_trees(file, parser):
    [expected], tree = collins.read(file), nltk.Tree.fromstring(TREE)
    for given in ([file], tree, [tree], iter([tree])):
        [result] = collins.read(given)
        assert (str(result), result.phrases()) == (TREE, expected.phrases())
    assert len([*collins.read([file, tree, tree, str(file)])]) == 4
    parsed = parser.parse(["ice cream", "(", "melts"])
    [result] = collins.read(parsed.tree)
    assert (result.words, str(result)) == (parsed.words, str(parsed))
    assert [match.text for match in result.search("-LRB- !< __")] == ["("]
    for bad in (nltk.Tree("NP", ["two", "words"]), 7):
        with pytest.raises(collins.CollinsError, match="<trees>:2: "):
            list(collins.read([tree, bad]))


def test_searching_a_parse_gives_offsets(parser):
    [match] = parser.parse("The  cook left.").search("NP < DT=article")
    assert (match.text, match.offsets, match.named["article"].offsets) == (
        "The  cook",
        (0, 9),
        (0, 3),
    )


def test_trees_need_no_decoder(file):
    code = "import sys; from collins._cli import main; main(sys.argv[1:]); print(*sys.modules)"
    for args in (["convert", "--output", "json"], ["convert", "--output", "ud"], ["search", "NP"]):
        out = subprocess.check_output([sys.executable, "-c", code, *args, file], text=True)
        assert "dog" in out and "numba" not in out and "numpy" not in out


def test_convert(run, file):
    assert run("convert", file) == TREE + "\n"
    assert json.loads(run("convert", file, "--output", "json"))["score"] is None
    rows = [*csv.DictReader(run("convert", file, "--output", "table").splitlines(), delimiter="\t")]
    assert [row["chunk"] for row in rows] == "B-NP I-NP B-PP B-NP B-VP I-VP I-VP O".split()
    assert [row["yngve"] for row in rows] == [*"43322210"] and rows[3]["word"] == "'=Ann"
    assert [rows[0][key] for key in ("depth", "opens", "frazier")] == ["3", "S NP-SBJ NP", "3.5"]
    latex = run("convert", "--output", "latex", text="(X (PRP$ a_b) (, ,) (SYM 5%&\\~))")
    assert r"[{PRP\$} [{a\_b}]]" in latex and r"{5\%\&\textbackslash{}\textasciitilde{}}" in latex


def test_search(run, file, tmp_path):
    assert run("search", "NP < -NONE-", file) == "(NP (-NONE- *-1))\n"
    assert run("search", "@NP < @NP|PP", "--every", "--words", file) == "The dog of =Ann\n" * 2
    record = json.loads(run("search", "--json", "PP < NP=object", file))
    assert (record["sentence"], record["span"], record["named"]["object"]["text"]) == (
        1,
        [2, 4],
        "=Ann",
    )
    assert run("search", "QP", file) == ""
    assert run("search", "b $. c", text="(a (b 1 2) c)") == "(b 1 2)\n"
    assert run("search", "--words", "NP", text="The old ferry left.") == "The old ferry\n"
    assert "at character 5" in run("search", "NP <", file, status=1)
    assert "in:2: the tree that starts" in run("search", "a", text="(a b)\n(a (b c)", status=1)


def test_counts(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "=1.mrg").write_text(TREE)
    (tmp_path / "patterns").write_text("verbs\t/^VB/\n@nouns\t/^NN/\n")
    lines = run("search", "--count", "--patterns", "patterns", "=1.mrg", SAMPLE).splitlines()
    assert lines[:2] == ['file\tverbs\t"\'@nouns"', '"\'=1.mrg"\t3\t2'] and len(lines) == 5


def columns(text, *numbers):
    rows = (line.split("\t") for line in text.splitlines() if line[:1].isdigit())
    return ["/".join(row[number] for number in numbers) for row in rows]


def test_ud_has_text_and_multiword_tokens(run):
    out = run("parse", "--output", "ud", text="Dogs don't\nbark.")
    assert "# text = Dogs don't bark.\n" in out and "\tSpaceAfter=No|TokenRange=11:15\n" in out
    assert columns(out, 0, 1, 3, 6, 7) == [
        *("1/Dogs/NOUN/4/nsubj", "2-3/don't/_/_/_", "2/do/AUX/4/aux", "3/n't/PART/4/advmod"),
        *("4/bark/VERB/0/root", "5/./PUNCT/4/punct"),
    ]


@pytest.mark.parametrize("output", ["ud", "conllu"])
def test_what_is_not_predicted_passes_through(run, output):
    rows = ["1 Birds bird X NNS Number=Plur 0 x _ _", "2 fly fly X VBP _ 1 x _ SpaceAfter=No"]
    given = "# sent_id = a7\n" + "\n".join([*rows, "3 . . X . _ 1 x _ _"]).replace(" ", "\t")
    out = run("parse", "--output", output, "--retag", text=given)
    assert out.startswith("# sent_id = a7\n# text = Birds fly.\n") and "SpaceAfter=No" in out
    assert columns(out, 2, 3, 5, 6)[0] == "bird/NOUN/Number=Plur/2"


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (
            "(FRAG (UH Yes) (, ,) (UH please) (. .))",
            "INTJ/0/root PUNCT/1/punct INTJ/1/dep PUNCT/1/punct",
        ),
        (
            "(PRN (-LRB- -LRB-) (NP (NN cook)) (-RRB- -RRB-))",
            "PUNCT/2/punct NOUN/0/root PUNCT/2/punct",
        ),
        ("(VP (VBD gave) (NP (PRP him)) (NP (NN tea)))", "VERB/0/root PRON/1/iobj NOUN/1/obj"),
        ("(SBAR (IN as) (S (VP (VBZ has) (VP (VBN left)))))", "SCONJ/0/root AUX/1/dep VERB/2/dep"),
    ],
)
def test_conllu_keeps_the_models_heads_but_for_marks(run, tree, expected):
    assert columns(run("convert", "--output", "conllu", text=tree), 3, 6, 7) == expected.split()


@pytest.mark.parametrize("output", OUTPUTS)
def test_a_very_deep_tree_is_written(run, output):
    assert "zebra" in run(
        "convert", "--output", output, text="(S " * 2000 + "(NN zebra" + ")" * 2001
    )


def test_a_tree_with_no_words_is_its_own_binary_form(run):
    assert run("convert", "--binary", text="( (S (-NONE- *)))") == "( (S (-NONE- *)))\n"
    assert run("convert", "--clean", text="( (S (-NONE- *)))") == "\n"


@pytest.mark.parametrize("indent", ["", "  "])
def test_a_tree_past_the_limit_is_told_so(tmp_path, indent):
    (tmp_path / "t").write_text("(S\n" + f"{indent}(NN {'a' * 1074})\n" * 10_000 + ")")
    with pytest.raises(collins.CollinsError, match="over 10,000,000 characters"):
        next(collins.read(tmp_path / "t"))


def test_ud_tells_has_from_is(run):
    out = run("parse", "--output", "ud", text="She's taken my coat.")
    she, has = (line.split("\t") for line in out.splitlines() if line[:2] in ("1\t", "2\t"))
    assert (she[7], has[2], has[7]) == ("nsubj", "have", "aux")


def test_ud_drops_the_enhanced_graph_of_the_old_heads(run):
    given = ["1 Birds _ _ NNS _ 0 root 0:root _", "1.1 do _ _ _ _ _ _ 1:dep _"]
    given += ["2 fly _ _ VBP _ 1 dep 1:dep _"]
    text = "".join(row.replace(" ", "\t") + "\n" for row in given)
    out = run("parse", "--retag", "--output", "ud", text=text)
    rows = [line.split("\t") for line in out.splitlines() if line[:1].isdecimal()]
    assert [(row[0], row[8]) for row in rows] == [("1", "_"), ("2", "_")]


@pytest.mark.parametrize("tag", ["_", "XX", "T"])
def test_without_gold_tags_the_words_tell_what_is_punctuation(tag):
    gold = f"(S (NP ({tag} Owls)) (VP ({tag} hoot)) ({tag} .))"
    assert collins.score([gold], ["(S (NP (NNS Owls)) (VP (VBP hoot) (. .)))"]).f1 == 100


def test_a_tree_scores_in_full_against_its_binary_form():
    trees = [*collins.read(SAMPLE / "dev")]
    assert collins.score(trees, [each.binarized() for each in trees]).f1 == 100


def test_only_one_set_of_parses_is_compared(capsys, file):
    with pytest.raises(SystemExit):
        main(["score", *[str(file)] * 2, *["--compare", str(file)] * 2])
    assert "--compare takes one" in capsys.readouterr().err
