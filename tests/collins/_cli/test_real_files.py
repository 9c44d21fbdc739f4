"""Files as people have them, through the commands. The finer cases are tested module by module."""

import gzip
import json
import multiprocessing
import os
import shutil
from functools import partial

import pytest

from collins._core.training.modelfile import load_model
from commands import run_here
from common import run_collins, tagged
from scoring_cases import right_branching, write_lines

TREES = [
    "(TOP (S (NP (NNS Cafés)) (VP (VBP open))))",
    "(TOP (S (NP (NNP Zoë)) (VP (VBD paid) (NP (# #) (CD 5)))))",
]
TAGGED = "Cafés/NNS open/VBP\nZoë/NNP paid/VBD #/# 5/CD\n"
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_lines(tmp_path / "clean.mrg", TREES)
    return partial(run_here, capsys)


@pytest.fixture
def trained(command, tmp_path):
    """What the model learned, without its record of the files; and the messages."""

    def train(*args):
        messages = command("train", *args, "-o", "model").err
        model = load_model(tmp_path / "model")
        return (model.symbols.words, model.events.tolist(), model.times.tolist()), messages

    return train


@pytest.fixture
def scored(command):
    return lambda *args: json.loads(command("score", *args, "--json").out)


@pytest.mark.parametrize("way", SAVED_AS)
def test_every_command_reads_a_file_however_it_was_saved(command, trained, tmp_path, way):
    def outputs(save):
        texts = {"t": "\n".join(TREES) + "\n", "s": TAGGED, "p": "# café\nDELETE_LABEL TOP\n"}
        for name, text in texts.items():
            (tmp_path / name).write_bytes(save(text))
        return [
            trained("t"),
            command("parse", "-m", "model", "--input", "tagged", "s"),
            command("score", "clean.mrg", "t"),
            command("score", "t", "clean.mrg"),
            command("evalb", "-p", "p", "clean.mrg", "t"),
        ]

    for (clean, _), (out, err) in zip(outputs(str.encode), outputs(SAVED_AS[way]), strict=True):
        assert out == clean
        assert ("reading it as cp1252" in err) == (way == "windows-1252")


def test_every_command_takes_an_encoding(command, trained, tmp_path):
    (tmp_path / "t").write_bytes("\n".join(TREES).encode("mac-roman"))
    given = ["--encoding", "mac-roman"]
    assert trained("t", *given)[0] == trained("clean.mrg")[0]
    parsed = command("parse", "-m", "model", "--input", "trees", "t", *given)
    assert parsed.out.splitlines() == TREES
    assert command("score", "t", "t", *given).err == command("evalb", "t", "t", *given).err == ""


def test_the_locale_changes_no_output(model_path):
    plain = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = run_collins("parse", "-m", model_path, "--input", "tagged", stdin=TAGGED, env=plain)
    assert "(NNS Cafés)" in done.stdout


@pytest.mark.parametrize("given", ["treebank", "treebank.zip"])
def test_nltks_treebank_is_read_alike_everywhere(command, trained, scored, tmp_path, given):
    files = {
        "README": "Trees look like this:\n(NP (NN tea))",
        "combined/00/WSJ_0301.MRG": f"*x* Copyright (C) *x*\n\n{TREES[0]}",
        "combined/01/wsj_0302.mrg": "A title\n# a note\n" + TREES[1].replace(" (VP", "\n\n (VP"),
        "combined/thumbs.db": "\0" * 99,
        "parsed/wsj_0301.prd": "( (S (NP Cafés) (VP open)))",
        "tagged/wsj_0301.pos": "[ Cafés/NNS ] (/( open/VBP",
        "raw/wsj_0301": ".START\n(Cafés open)",
    }
    for name, text in files.items():
        (tmp_path / "treebank" / name).parent.mkdir(parents=True, exist_ok=True)
        write_lines(tmp_path / "treebank" / name, [text])
    shutil.make_archive("treebank", "zip", ".", "treebank")
    model, messages = trained(given)
    assert model == trained("clean.mrg")[0]
    parsed = command("parse", "-m", "model", "--input", "trees", given)
    assert parsed.out.splitlines() == TREES
    for err in (messages, parsed.err, command("score", "clean.mrg", given).err):
        assert "read 2 files; passed over 5" in err
    assert scored(given, given) == scored("clean.mrg", "clean.mrg")


@pytest.mark.parametrize("bad", ["(NP (NN tea)", "(NP (HYPH ) (NN tea))", "(NP Ada Byron)"])
def test_a_damaged_tree_stops_training_at_its_line(command, tmp_path, bad):
    write_lines(tmp_path / "t", [TREES[0], f"(TOP {bad})", TREES[1]])
    assert command("train", "t", "-o", "model", status=1).err.startswith("collins: error: t:2: ")
    assert not (tmp_path / "model").exists()


def test_labels_with_no_head_rule_get_one_warning(trained, tmp_path):
    write_lines(tmp_path / "t", ["(SATZ (NG (N Vögel)) (VG (V fliegen)))"] * 2)
    write_lines(tmp_path / "rules", ["SATZ left VG", "NG left N", "VG left V"])
    default, messages = trained("t")
    [warning] = [line for line in messages.splitlines() if "head rule" in line]
    assert all(label in warning for label in ("SATZ", "NG", "VG"))
    ruled, messages = trained("t", "--head-rules", "rules")
    assert ruled != default and "head rule" not in messages


def test_scoring_has_no_buffer_limit_no_nan_and_no_free_root(command, scored, tmp_path):
    write_lines(tmp_path / "gold", [f"(ROOT {right_branching(300)})"])
    write_lines(tmp_path / "same", [f"(TOP {right_branching(300)})"])
    write_lines(tmp_path / "other", [f"(TOP {right_branching(300).replace('VP', 'NP')})"])
    assert [scored("gold", "same")[key] for key in ("matched", "f1")] == [300, 100]
    assert [scored("gold", "other")[key] for key in ("matched", "f1")] == [0, 0]
    assert "Bracketing FMeasure       =   0.00" in command("evalb", "gold", "other").out


def test_a_missing_sentence_is_named(command, tmp_path):
    write_lines(tmp_path / "short", TREES[1:])
    error = command("score", "clean.mrg", "short", status=1).err
    assert "short:1: sentence 1 differs from clean.mrg:1 at word 1" in error


def test_a_parser_and_its_results_cross_to_a_spawned_process(parser):
    sentences = [tagged(line) for line in TAGGED.splitlines()]
    serial = [parser.parse(sentence) for sentence in sentences]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(parser.parse, sentences) == serial
        assert pool.map(str, serial) == [str(result) for result in serial]
