import json
import lzma

import pytest

import collins
from benchmarks.everyday import everyday_errors
from collins._core.treebank.interop import as_tree
from collins._parsing.settings import BUNDLED_MODELS
from collins._training.material import clean_trees
from commands import run_here
from common import run_collins
from english.pairs import bracket_parents


def test_it_is_small_and_names_its_encoder_and_licence(capsys):
    assert BUNDLED_MODELS["accurate"].stat().st_size < 12_000_000
    facts, default = (
        json.loads(run_here(capsys, "info", *m, "--json").out) for m in (["accurate"], [])
    )
    assert facts["corpora"] == default["corpora"] and "roberta-base" in facts["licence"]
    encoder = facts["settings"]["encoder"]
    assert encoder["name"] == "FacebookAI/roberta-base" and len(encoder["revision"]) == 40


def test_a_file_of_that_name_wins(model_path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "accurate").write_bytes(model_path.read_bytes())
    assert collins.load("accurate").parse("Birds fly.") == collins.load(model_path).parse(
        "Birds fly."
    )


def test_the_command(accurate):
    assert run_collins("compile", "-m", "accurate").returncode == 0
    done = run_collins("parse", "-m", "accurate", stdin="What is this tool used for?")
    assert "(SQ (VBZ is) (NP (DT this) (NN tool)) (VP (VBN used) (PP" in done.stdout


def test_penn_tags_marks_as_text_and_a_very_long_sentence(accurate):
    tags = accurate.parse("The ship, which sank in 1974, was old; it leaked.").tags
    assert (tags[3], tags[6], tags[10]) == ("WDT", "CD", ":")
    assert accurate.parse(["Please", "type", "<mask>", "or", "</s>", "."]).tags[1] == "VB"
    words = ("I saw a heron , " * 130).split()
    assert accurate.parse(words).tags[-5:-1] == ["PRP", "VBD", "DT", "NN"]


def test_a_pair_of_brackets_has_one_parent(accurate, data):
    with lzma.open(data / "ud-ewt" / "dev.conllu.xz", "rt", encoding="utf-8") as file:
        texts = [line[9:] for line in file if line.startswith("# text = ") and ")" in line]
    for parser in (accurate, collins.load()):
        found = [
            each for r in parser.parse_many(texts) for each in bracket_parents(as_tree(str(r)))
        ]
        assert len(found) > 80 and sum(found) / len(found) > 0.95


def test_spacy_takes_the_name(accurate):
    (nlp := pytest.importorskip("spacy").blank("en")).add_pipe(
        "collins", config={"model": "accurate"}
    )
    assert (
        next(nlp("The duck quacks.").sents)._.parse_tree == accurate.parse("The duck quacks.").tree
    )


def test_accuracy_and_independence_of_the_batch(accurate, data):
    golds = list(clean_trees(data / "wsj-sample" / "dev", None))
    sentences = [[word for word, _ in gold.tagged()] for gold in golds]
    results = list(accurate.parse_many(sentences, jobs=2))
    assert collins.score(golds, results).f1 > 92.6  # 93.0 here; other processors round otherwise
    alone = collins.load("accurate", cache_size=0)
    assert [alone.parse(words) for words in sentences[::10]] == results[::10]
    assert len(everyday_errors(accurate, data / "everyday" / "sentences.tsv")[0]) <= 1
