"""All that a parser offers, with a tiny encoder as its guide."""

import json
import multiprocessing
import os
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from operator import methodcaller

import numpy as np
import pytest
from collins._parsing.encoder_pipeline import EncoderPipeline

import collins
from collins._parsing.loading import new_pipeline
from collins._parsing.settings import Settings
from collins.nltk import CollinsParser
from commands import run_here
from common import run_collins
from decoding.search.plan import as_plan
from training.modelfile import load_model

TEXT = "The cook mended a net in the fog."


@pytest.fixture(scope="module")
def parser(encoder_model_path):
    return collins.load(encoder_model_path, cache_size=0)


@pytest.fixture(scope="module")
def corpus(sample_trees):
    return [[word for word, _ in tree.tagged()] for tree in sample_trees]


def test_a_result_depends_on_no_neighbour_job_or_cache(parser, encoder_model_path, corpus):
    alone = [parser.parse(words) for words in corpus]
    assert sum(not result.fallback for result in alone) > len(corpus) / 2
    assert list(parser.parse_many(corpus[::-1], jobs=3))[::-1] == alone
    cached = collins.load(encoder_model_path)
    assert list(cached.parse_many(corpus + corpus)) == alone + alone
    stats = cached.cache_stats()
    assert (stats.repeats, stats.prefix_hits) == (len(corpus), 0)


def test_the_kernel_reads_the_heads_vectors(parser):
    """Against the network's equations, for the last span that the kernel judged."""
    from decoding.readers.encoder.head import word_vectors

    reader, words = parser._pipeline._reader, TEXT.split()
    head, (windows, firsts, lasts) = reader._network.head, reader._engine.cutter.cut(words)
    [states] = reader._engine.states(windows)
    w = word_vectors(head, states[firsts], states[lasts])
    hidden = np.maximum(np.hstack([w[:-1], w[1:]]) @ head.hidden[:-1] + head.hidden[-1], 0)
    starts, ends = np.hsplit(hidden @ head.boundary[:-1] + head.boundary[-1], 2)
    parser.parse(words)
    found = parser._pipeline.decoder.runner().space.chart.guide.vector
    expected = np.maximum(starts[0] + ends[-1] + head.lengths[len(words) - 1], 0)
    assert found == pytest.approx(expected, abs=1e-4)


def test_the_cache_is_bounded_and_is_kept_in_a_file(encoder_model_path, corpus, tmp_path):
    small = collins.load(encoder_model_path, cache_size=3000)
    results = list(small.parse_many(corpus))
    assert 2000 < small.cache_stats().bytes_held <= 3000
    small.save_cache(tmp_path / "cache")
    for engine in (EncoderPipeline._engine, lambda _: "a later release"):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(EncoderPipeline, "_engine", engine)
            (other := collins.load(encoder_model_path)).load_cache(tmp_path / "cache")
        assert other.parse(corpus[-1]) == results[-1] and other.cache_stats().repeats == 1


def test_tags_spans_alternatives_and_extras(parser):
    words = ["The", "cook", "mended", "a", "net", "."]
    tagged = [*zip(words, ["DT", "NN", "VBD", "DT", "NN", "."], strict=True)]
    assert parser.parse([*words[:2], tagged[2], *words[3:]]).tags[2] == "VBD"
    best, second = parser.kbest(tagged, 2)
    assert best == parser.parse(tagged) and str(best) != str(second)
    assert parser.parse(tagged, spans=[(3, 5, "NP")], root="S").phrases("NP")[-1].span == (3, 5)
    assert sum(each.cost for each in parser.explain(best)) == pytest.approx(-best.logprob)
    rich = parser.parse(tagged, confidence=True, consensus=True, function_tags=True)
    assert all(0 < phrase.confidence <= 1 for phrase in rich.phrases()) and rich.phrases("NP-SBJ")
    assert str(parser.parse("")) == ""


@pytest.mark.parametrize("length", [150, 1000, 1001])
def test_nothing_of_a_long_sentence_is_cut_off(encoder_model_path, length):
    model = load_model(encoder_model_path)
    model.guide = model.guide._replace(threshold=50.0)  # a random guide leaves far too much open
    pipeline, words = new_pipeline(model, Settings()), (TEXT.split() * length)[:length]
    pipeline.decoder.plan = as_plan(pipeline.decoder.searches[:1])
    assert pipeline.parse(words).tree.leaves() == words


def test_batches_are_bounded_in_pieces(parser):
    from decoding.readers.encoder.engine import PIECES_IN_A_BATCH, _batches

    sizes = [3, 400, 17, 512] * 50
    batches = list(_batches(sizes))
    assert sorted(index for _, batch in batches for index in batch) == list(range(len(sizes)))
    assert all(len(each) * size <= PIECES_IN_A_BATCH for size, each in batches)


def test_what_cannot_work_says_why(parser, encoder_model_path, model_path, monkeypatch):
    with pytest.raises(collins.CollinsError, match="reads whole sentences"):
        parser.start()
    with pytest.raises(collins.CollinsError, match="takes no encoder"):
        collins.load(encoder_model_path, engine="reference")
    with pytest.raises(collins.CollinsError, match="the model has none"):
        collins.load(model_path, encoder="somewhere")
    monkeypatch.setitem(sys.modules, "ctranslate2", None)
    with pytest.raises(collins.CollinsError, match=r"pip install .*\[encoder\]"):
        collins.load(encoder_model_path)


def test_pickling_and_spawning(parser):
    assert pickle.loads(pickle.dumps(parser)).parse("<s> a") == parser.parse("<s> a")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(methodcaller("parse", TEXT), parser).result() == parser.parse(TEXT)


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


def test_only_such_a_model_has_format_2(encoder_model_path, model_path):
    assert [path.read_bytes()[14] for path in (model_path, encoder_model_path)] == [1, 2]


def test_the_engine_grows_to_serve_more_callers(encoder_model_path, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 8)
    reader = collins.load(encoder_model_path)._pipeline._reader
    with ExitStack() as callers:
        engines = [callers.enter_context(reader._running_engine()) for _ in range(5)]
    assert [each.threads for each in engines] == [4, 4, 4, 4, 16]
