import json

import pytest

import collins
from collins._core.training.modelfile import from_archive, load_model, to_archive
from collins._core.treebank.clean import functions_in
from commands import run_here
from common import ROOT

TREES = """
( (S (NP-SBJ-1 (DT The) (NN tide)) (VP (VBD turned) (NP (-NONE- *-1)) (PP-TMP (IN at) (NP (NN
noon)))) (. .)) ) ( (S (NP-SBJ (NNS Gulls)) (VP (VBD saw) (NP (DT the) (NN ferry)) (PP-LOC-CLR=2 (IN
at) (NP (NN sea)))) (. .)) )
"""
SENTENCE = "The tide turned the ferry at noon ."


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("functions")
    (folder / "marked.mrg").write_text(TREES * 10)
    (folder / "unmarked.mrg").write_text(
        "(S (NP (DT The) (NN tide)) (VP (VBD turned)) (. .))\n" * 99
    )
    collins.train([folder / "marked.mrg", folder / "unmarked.mrg"]).save(folder / "model")
    return folder / "model"


@pytest.mark.parametrize(
    ("label", "functions"),
    [
        ("NP", ()),
        ("NP-SBJ-1", ("SBJ",)),
        ("PP-LOC-CLR=2", ("LOC", "CLR")),
        ("-LRB-", ()),
        ("ADVP|PRT", ()),
    ],
)
def test_a_labels_functions(label, functions):
    assert functions_in(label) == functions


def test_they_come_back_only_when_asked_for(model, caplog):
    parser = collins.load(model)
    plain, result = parser.parse(SENTENCE), parser.parse(SENTENCE, function_tags=True)
    assert str(result).replace("-SBJ", "").replace("-TMP", "") == str(plain) != str(result)
    assert [(p.label, p.text, p.functions) for p in result.phrases("NP-SBJ", "PP-TMP")] == [
        ("NP", "The tide", ("SBJ",)),
        ("PP", "at noon", ("TMP",)),
    ]
    assert [p.span for p in result.phrases("NP")] == [p.span for p in plain.phrases("NP")]
    assert result.tree[0][0].label() == "NP-SBJ"
    assert plain.phrases("NP-SBJ") == result.phrases("NP-SBJ") == plain.search("NP-SBJ")
    assert plain.binarized().phrases("NP-SBJ") == result.binarized().phrases("NP-SBJ") != []
    assert not caplog.text and "-SBJ" not in str(plain)
    at_sea = parser.parse("Gulls saw the ferry at sea .", function_tags=True)
    assert at_sea.phrases("PP-CLR")[0].functions == ("LOC", "CLR")
    assert str(parser.parse("", function_tags=True)) == ""


def test_the_commands(model, capsys, tmp_path):
    (text := tmp_path / "text").write_text(SENTENCE)

    def parse(*flags):
        return run_here(capsys, "parse", text, "-m", model, "--input=tokens", *flags).out

    rows = [line.split("\t") for line in parse("--output=conllu", "--function-tags").splitlines()]
    assert (
        " ".join(row[7] for row in rows if len(row) > 1) == "det nsubj root det obj obl dep punct"
    )
    assert "nsubj" not in parse("--output=conllu") and "functions" not in parse("--output=json")
    assert json.loads(parse("--output=json", "--function-tags"))["phrases"][1]["functions"] == [
        "SBJ"
    ]
    assert "CLR LOC SBJ TMP" in run_here(capsys, "info", model).out
    batch = "batch", text, "-m", model, "--input=tokens", "-o", tmp_path / "out"
    run_here(capsys, *batch, "--function-tags")
    assert "NP-SBJ" in next((tmp_path / "out").glob("*.mrg")).read_text()
    assert "has changed" in run_here(capsys, *batch, status=1).err


def test_only_phrases_that_match_are_scored():
    gold = "(S (NP-SBJ (N a)) (VP (V b) (PP-LOC-CLR (P c)) (NP-TMP (N d) (N e))))"
    test = "(S (NP-SBJ (N a)) (VP (V b) (PP-LOC-DIR (P c)) (NP-TMP (N d)) (N e)))"
    score = collins.score([gold], [test], function_tags=True)
    assert (score.functions.matched, score.functions.gold, score.functions.test) == (2, 3, 3)
    assert {name: each.f1 for name, each in score.by_function.items()} == {
        "SBJ": 100,
        "LOC": 100,
        "CLR": 0,
        "DIR": 0,
    }
    plain = collins.score([gold], [test])
    assert plain.f1 == score.f1 and score.to_dict().keys() - plain.to_dict() == {
        "functions",
        "by_function",
    }


def test_a_model_without_them_says_so():
    path = ROOT / "tests" / "stored" / "format-1" / "sample.model"
    with pytest.raises(collins.CollinsError, match="no function tags"):
        collins.load(path, function_tags=True)
    with pytest.raises(collins.CollinsError, match="no function tags"):
        collins.load(path).parse(SENTENCE, function_tags=True)


@pytest.mark.parametrize("names", [["SBJ"], ["SBJ", "TMP", "A)"]])
def test_a_file_whose_parts_do_not_fit_is_refused(model, names):
    archive = to_archive(load_model(model))
    archive.header["functions"] = names
    with pytest.raises(ValueError, match="function tag"):
        from_archive(archive)


def test_real_accuracy(wsj_model_path, wsj_dev, data):
    results = collins.load(wsj_model_path).parse_many(
        [t.tagged() for t in wsj_dev], function_tags=True
    )
    score = collins.score(data / "wsj-sample" / "dev", results, function_tags=True)
    assert score.by_function["SBJ"].f1 >= 95 and score.functions.f1 >= 82
