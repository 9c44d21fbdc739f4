"""What an earlier release wrote still opens, and means the same."""

import json
import re
import shutil
from pathlib import Path

import pytest

import collins
from batch_cases import contents
from collins.grammars import GrammarParser, load
from commands import run_here
from common import ROOT


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "tests" / "stored" / "format-1", tmp_path / "copy"))


@pytest.mark.parametrize("warm", [False, True])
def test_a_model_and_its_cache_give_the_stored_results(warm):
    parser = collins.load("sample.model")
    if warm:
        parser.load_cache("sample.cache")
    with open("results.jsonl") as file:
        for record in map(json.loads, file):
            result = parser.parse(record["text"])
            assert str(result) == record["tree"]
            assert result.logprob == pytest.approx(record["logprob"])
            assert result.score == pytest.approx(record["score"], abs=1e-3)
    assert parser.cache_stats().repeats == 3 * warm


def test_a_batch_directory_is_taken_up_again(capsys, tmp_path):
    folder = tmp_path / "copy" / "batch"
    before = contents(folder)
    (folder / "part-000001.mrg").unlink()
    args = ["batch", "sentences.txt", "-o", "batch", "-m", "sample.model", "--input", "lines"]
    args += ["--shard-size", 40]
    assert "the search has changed" in run_here(capsys, *args, "--beam", 3, status=1).err
    assert "2 shards, 1 of them from an earlier run" in run_here(capsys, *args).err
    assert contents(folder) == before


@pytest.fixture
def second_release(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "tests" / "stored" / "release-fdefbf9", tmp_path / "second")
    monkeypatch.chdir(folder)
    return folder


def test_a_calibrated_model_with_function_tags(second_release, capsys):
    flags = "--input", "lines", "--output", "json", "--confidence", "--function-tags"
    found = run_here(capsys, "parse", "sentences.txt", "-m", "sample.model", *flags).out
    stored = (second_release / "results.jsonl").read_text()
    for new, old in zip(*(map(json.loads, x.splitlines()) for x in (found, stored)), strict=True):
        assert new["tree"] == old["tree"] and new.keys() >= old.keys()
        assert new["logprob"] == pytest.approx(old["logprob"])
    (parser := collins.load("sample.model")).load_cache("sample.cache")
    assert not parser.parse("Birds fly.").fallback and parser.cache_stats().repeats == 1


def test_a_batch_job_goes_on_with_the_form_that_it_began_with(second_release, capsys):
    before = contents(second_release / "table-batch")
    (second_release / "table-batch" / "part-000001.mrg").unlink()
    args = "table.csv", "-o", "table-batch", "-m", "sample.model", "--shard-size", 20
    assert "1 of them from an earlier run" in run_here(capsys, "batch", *args).err
    assert contents(second_release / "table-batch") == before


def test_a_batch_job_with_function_tags_is_taken_up_again(second_release, capsys):
    args = ["sentences.txt", "-o", "batch", "-m", "sample.model", "--input", "lines"]
    args += ["--shard-size", 40, "--function-tags", "--output", "json"]
    shard = second_release / "batch" / "part-000001.jsonl"
    stored = json.loads(shard.read_text())
    shard.unlink()
    assert "1 of them from an earlier run" in run_here(capsys, "batch", *args).err
    assert json.loads(shard.read_text())["tree"] == stored["tree"] and "-SBJ" in stored["tree"]


def test_spacy_parses_in_format_2(second_release):
    spacy = pytest.importorskip("spacy")
    (nlp := spacy.blank("en")).add_pipe("collins", config={"model": "sample.model"})
    [doc] = spacy.tokens.DocBin().from_disk("parses.spacy").get_docs(nlp.vocab)
    assert [*doc.sents][1]._.parse_string == "(S (NP (NNS Birds)) (VP (VBP fly)) (. .))"


def test_the_surprisal_table(second_release, capsys):
    (second_release / "text").write_text("The cook is rich .\n")
    grammar = ROOT / "tests" / "stored" / "grammars" / "splits.gr"
    found = run_here(capsys, "grammar", grammar, "text", "--surprisal").out
    assert found == (second_release / "surprisal.tsv").read_text()


def test_an_induced_grammar_parses_unseen_words():
    parse = GrammarParser(load("sample.gr")).parse(["The", "zebra", "snorkelled", "."])
    assert str(parse) == "(TOP (S (NP (DT The) (NN zebra)) (VP (VBD snorkelled)) (. .)))"
    assert parse.cost == pytest.approx(14.71311, abs=1e-5)


@pytest.mark.parametrize("name", ["splits.gr", "latent.gr", "sample.lcfrs"])
def test_later_kinds_of_grammar(capsys, tmp_path, name):
    (text := tmp_path / "text").write_text("The/DT cook/NN is/VB rich/JJ\n")
    folder = ROOT / "tests" / "stored" / "grammars"
    done = run_here(capsys, "grammar", folder / name, text, "--input", "tagged")
    assert done.out == (folder / f"{name}.out").read_text()


@pytest.fixture
def format_2(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "tests" / "stored" / "format-2", tmp_path / "format-2")
    shutil.copytree(tmp_path / "copy", tmp_path / "format-1")
    monkeypatch.chdir(folder)
    return folder


def test_a_model_with_an_encoder_and_its_cache(format_2):
    (parser := collins.load("encoder.model")).load_cache("encoder.cache")
    results = [*parser.parse_many((format_2 / "sentences.txt").read_text().splitlines())]
    assert collins.score("results.mrg", results).f1 > 80  # 8 bits round otherwise elsewhere
    assert parser.cache_stats().repeats == 2


@pytest.mark.parametrize("output", ["ud", "table", "latex"])
def test_batch_jobs_on_a_table(format_2, capsys, output):
    before = contents(folder := format_2 / f"{output}-batch")
    next(folder.glob("part-000001.*")).unlink()
    args = "-m", "../format-1/sample.model", "-o", folder, "--output", output, "--shard-size", 10
    assert "1 of them from an earlier run" in run_here(capsys, "batch", "table.csv", *args).err
    after = contents(folder)
    if output == "latex":  # whose trees are now fitted to the page
        shard = after["part-000001.tex"]
        bare = re.sub(rb"\\noindent.*\n", b"", shard).replace(b"forest}}", b"forest}")
        assert bare == before["part-000001.tex"] != shard
    elif output == "ud":  # whose sentences are now numbered apart from other shards'
        shard = after["part-000001.conllu"]
        assert shard.replace(b"id = 1.1", b"id = 1") == before["part-000001.conllu"] != shard
    else:
        assert after == before


def test_a_job_of_the_first_releases_default_model_is_taken_up(capsys):
    args = "sentences.txt", "-o", "default-batch", "--input", "lines", "--shard-size", 40
    (shard := Path("default-batch", "part-000001.mrg")).unlink()
    assert "1 of them from an earlier run" in run_here(capsys, "batch", *args).err
    assert shard.read_text() == f"{collins.load().parse('The cook mended the blorp.')}\n"


def test_what_an_earlier_default_model_left_is_taken_up(tmp_path, monkeypatch, capsys, caplog):
    monkeypatch.chdir(shutil.copytree(ROOT / "tests/stored/release-fdefbf9", tmp_path / "second"))
    (tmp_path / "second" / "default-batch" / "part-000001.mrg").unlink()
    args = "sentences.txt", "-o", "default-batch", "--input", "lines", "--shard-size", 40
    notices = run_here(capsys, "batch", *args).err
    assert "an earlier default model" in notices and "1 of them from an earlier run" in notices
    collins.load().load_cache("default.cache")
    assert "saves no work" in caplog.text


@pytest.fixture
def third_release(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "tests" / "stored" / "release-ee69a1d", tmp_path / "third")
    monkeypatch.chdir(folder)
    return folder


@pytest.mark.parametrize(
    ("job", "flags", "notice"),
    [
        ("default-batch", [], "an earlier default model"),
        ("default-batch", ["-m", "incremental"], None),
        ("beam-batch", ["--beam", 6], "an earlier default model"),
        ("accurate-batch", ["-m", "accurate"], "an earlier accurate model"),
    ],
)
def test_unfinished_jobs_of_the_third_release(third_release, capsys, request, job, flags, notice):
    if "accurate" in flags:
        request.getfixturevalue("accurate")
    before = contents(third_release / job)
    (third_release / job / "part-000001.mrg").unlink()
    args = "sentences.txt", "-o", job, "--input", "lines", "--shard-size", 40, *flags
    assert "has changed" in run_here(capsys, "batch", *args, "--no-guide", status=1).err
    notices = run_here(capsys, "batch", *args).err
    assert "2 shards, 1 of them from an earlier run" in notices
    assert notice in notices if notice else contents(third_release / job) == before


@pytest.mark.parametrize("name", ["default", "accurate"])
def test_caches_of_the_third_release(third_release, caplog, request, name):
    parser = request.getfixturevalue(name) if name == "accurate" else collins.load()
    parser.load_cache(f"{name}.cache")
    assert f"an earlier {name} model" in caplog.text


def test_the_incremental_model_is_the_third_releases_default(third_release):
    (parser := collins.load("incremental")).load_cache("default.cache")
    results = [*parser.parse_many((third_release / "sentences.txt").read_text().splitlines())]
    shards = sorted((third_release / "default-batch").glob("*.mrg"))
    assert [*map(str, results)] == "".join(each.read_text() for each in shards).splitlines()
    assert parser.cache_stats().repeats == len(results)


def test_a_model_with_an_lstm_and_its_cache(monkeypatch):
    monkeypatch.chdir(ROOT / "tests" / "stored" / "format-3")
    (parser := collins.load("lstm.model")).load_cache("lstm.cache")
    with open("results.jsonl") as file:
        for record in map(json.loads, file):
            result = parser.parse(record["text"])
            assert (str(result), result.score) == (
                record["tree"],
                pytest.approx(record["score"], rel=0.01),  # which was reckoned in 16 bits
            )
    assert parser.cache_stats().repeats == 3


@pytest.fixture
def fourth_release(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "tests" / "stored" / "release-d1a6ec5", tmp_path / "fourth")
    monkeypatch.chdir(folder)
    return folder


@pytest.mark.parametrize("lost", range(5))
def test_a_job_that_guessed_its_forms_ends_with_each_sentence_once(fourth_release, capsys, lost):
    def texts():
        shards = sorted(Path("auto-batch").glob("part-*"))
        return [json.loads(line)["text"] for each in shards for line in each.open()]

    before = texts()
    Path("auto-batch", f"part-{lost:06}.jsonl").unlink()
    flags = "-o", "auto-batch", "--shard-size", 30, "--output", "json", "-m", "../copy/sample.model"
    notices = run_here(capsys, "batch", "prose.txt", "items.txt", *flags).err
    assert texts() == before and "5 shards, 4 of them from an earlier run" in notices


@pytest.mark.parametrize("name", ["default", "accurate"])
def test_jobs_and_caches_of_the_fourth_release(fourth_release, capsys, caplog, request, name):
    parser = request.getfixturevalue(name) if name == "accurate" else collins.load()
    parser.load_cache(f"{name}.cache")
    assert f"an earlier {name} model" in caplog.text
    Path(f"{name}-batch", "part-000001.mrg").unlink()
    args = (
        "sentences.txt",
        "-o",
        f"{name}-batch",
        "--input",
        "lines",
        "--shard-size",
        40,
        "-m",
        name,
    )
    assert "2 shards, 1 of them from an earlier run" in run_here(capsys, "batch", *args).err


def test_a_model_with_its_own_settings(monkeypatch):
    monkeypatch.chdir(ROOT / "tests" / "stored" / "format-4")
    parser = collins.load("choices.model")
    for record in map(json.loads, Path("results.jsonl").read_text().splitlines()):
        result = parser.parse(record["text"])
        assert (str(result), result.logprob) == (record["tree"], pytest.approx(record["logprob"]))
