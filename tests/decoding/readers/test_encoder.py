"""What is special to a model with an encoder, here a tiny one."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from operator import methodcaller

import numpy as np
import pytest

import collins
from collins.nltk import CollinsParser
from commands import run_here
from common import run_collins

TEXT = "The cook mended a net in the fog."


@pytest.fixture(scope="module")
def parser(encoder_model_path):
    return collins.load(encoder_model_path, cache_size=0)


@pytest.fixture(scope="module")
def corpus(sample_trees):
    return [[word for word, _ in tree.tagged()] for tree in sample_trees]


def test_the_kernel_reads_the_heads_vectors(parser):
    """Against the network's equations, for the last span that the kernel judged."""
    from collins._core.decoding.readers.encoder.head import word_vectors

    reader, words = parser._pipeline.decoder.reader, TEXT.split()
    head, (windows, firsts, lasts) = reader._network.head, reader._engine.cutter.cut(words)
    [states] = reader._engine.states(windows)
    w = word_vectors(head, states[firsts], states[lasts])
    hidden = np.maximum(np.hstack([w[:-1], w[1:]]) @ head.hidden[:-1] + head.hidden[-1], 0)
    starts, ends = np.hsplit(hidden @ head.boundary[:-1] + head.boundary[-1], 2)
    parser.parse(words)
    found = parser._pipeline.decoder.runner().space.chart.guide.vector
    expected = np.maximum(starts[0] + ends[-1] + head.lengths[len(words) - 1], 0)
    assert found == pytest.approx(expected, abs=1e-4)


def test_batches_are_bounded_in_pieces(parser):
    from collins._core.decoding.readers.encoder.engine import PIECES_IN_A_BATCH, _batches

    sizes = [3, 400, 17, 512] * 50
    batches = list(_batches(sizes))
    assert sorted(index for _, batch in batches for index in batch) == list(range(len(sizes)))
    assert all(len(each) * size <= PIECES_IN_A_BATCH for size, each in batches)


def test_what_cannot_work_says_why(parser, encoder_model_path, model_path, monkeypatch):
    with pytest.raises(collins.CollinsError, match="the model has none"):
        collins.load(model_path, encoder="somewhere")
    monkeypatch.setitem(sys.modules, "ctranslate2", None)
    with pytest.raises(collins.CollinsError, match=r"pip install .*\[encoder\]"):
        collins.load(encoder_model_path)


FORK = """
import os, sys, collins
parser = collins.load(sys.argv[1], cache_size=0)
before = parser.parse("Birds fly.")
assert not {"torch", "transformers", "huggingface_hub"} & set(sys.modules)
for parses in (True, False):
    if not os.fork():
        sys.exit(parses and parser.parse("Birds fly.") != before)
    assert os.wait()[1] == 0
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_fork_after_a_parse_parses_and_ends(parser, encoder_model_path):
    subprocess.run([sys.executable, "-c", FORK, encoder_model_path], check=True, timeout=120)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_one_job_runs_the_encoder_on_one_thread_at_a_time(encoder_model_path, corpus):
    """A team of threads for one product would be started at the first parse."""
    parser = collins.load(encoder_model_path)
    before = set(os.listdir("/proc/self/task"))
    list(parser.parse_many(corpus))
    assert set(os.listdir("/proc/self/task")) <= before


def test_preparing_at_once_loading_read_only_and_damage(encoder_model_path, tmp_path, monkeypatch):
    monkeypatch.setenv("COLLINS_CACHE_DIR", str(tmp_path))

    def parse(_=None):
        return run_collins("parse", "-m", encoder_model_path, stdin=TEXT).stdout

    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(parse, range(2))
    [file] = tmp_path.iterdir()
    stamps, whole = (file.stat().st_mtime_ns, tmp_path.stat().st_mtime_ns), file.read_bytes()
    assert first == second == f"{collins.load(encoder_model_path).parse(TEXT)}\n"
    assert (file.stat().st_mtime_ns, tmp_path.stat().st_mtime_ns) == stamps
    file.write_bytes(whole[:30_000] + bytes(1000) + whole[31_000:])
    assert f"{collins.load(encoder_model_path).parse(TEXT)}\n" == first


def test_another_ctranslate2_prepares_its_own(encoder_model_path, tmp_path, monkeypatch):
    monkeypatch.setenv("COLLINS_CACHE_DIR", str(tmp_path))
    collins.load(encoder_model_path).parse(TEXT)
    monkeypatch.setattr("collins._core.decoding.readers.encoder.prepared.version", lambda _: "99")
    collins.load(encoder_model_path).parse(TEXT)
    assert len([*tmp_path.glob("*.encoder")]) == 2


def test_commands_and_adapters(parser, encoder_model_path, capsys, tmp_path):
    (text := tmp_path / "text").write_text(f"{TEXT}\nBirds fly.\n" * 5)
    flags = "-m", encoder_model_path, "--input", "lines"
    trees = run_here(capsys, "parse", text, *flags).out
    run_here(capsys, "batch", text, "-o", tmp_path / "out", "-j", 2, "--shard-size", 50, *flags)
    assert "".join(map(methodcaller("read_text"), sorted(tmp_path.glob("out/*.mrg")))) == trees
    facts = json.loads(run_here(capsys, "info", encoder_model_path, "--json").out)
    assert facts["settings"]["encoder"]["layers"] == 2
    [tree] = CollinsParser(encoder_model_path, fallback=True).parse(TEXT)
    assert tree == parser.parse(TEXT).tree


def test_the_engine_grows_to_serve_more_callers(encoder_model_path, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 8)
    reader = collins.load(encoder_model_path)._pipeline.decoder.reader
    with ExitStack() as callers:
        engines = [callers.enter_context(reader._running_engine()) for _ in range(5)]
    assert [each.threads for each in engines] == [4, 4, 4, 4, 16]
