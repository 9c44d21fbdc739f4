"""`collins batch --scheduler` on a real scheduler and workers, started here on loopback."""

import json
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from batch_cases import contents, start_batch, wait_for_shards, write_corpus
from commands import run_here

distributed = pytest.importorskip("distributed")

# Even with no dashboard there is a small web server, which would listen on every interface.
ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def dask(folder, *args, hidden=None):
    """In a directory of its own, from where the test's relative paths lead nowhere."""
    folder.mkdir()
    if hidden:  # the working directory comes first on the path
        (folder / f"{hidden}.py").write_text("raise ModuleNotFoundError(__name__)")
    command = [sys.executable, "-m", "dask", *args, *ON_LOOPBACK]
    with (
        open(folder / "log", "w") as log,
        subprocess.Popen(command, cwd=folder, stdout=log, stderr=log) as process,
    ):
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def scheduler_in(folder):
    with dask(folder, "scheduler", "--port", "0", "--scheduler-file", "address") as process:
        while not (folder / "address").exists() or "}" not in (folder / "address").read_text():
            assert process.poll() is None, (folder / "log").read_text()
            time.sleep(0.05)
        yield process, json.loads((folder / "address").read_text())["address"]


def worker_in(folder, address, threads="1", hidden=None):
    flags = ["--no-nanny", "--nthreads", threads, "--local-directory", "."]
    return dask(folder, "worker", address, *flags, hidden=hidden)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A client of a scheduler that has one worker, with two threads."""
    folder = tmp_path_factory.mktemp("cluster")
    with (
        scheduler_in(folder / "scheduler") as (_, address),
        worker_in(folder / "worker", address, threads="2"),
        distributed.Client(address, set_as_default=False) as client,
    ):
        client.wait_for_workers(1, timeout=120)
        yield client


@pytest.fixture
def job(tmp_path, monkeypatch, model_path):
    monkeypatch.chdir(tmp_path)
    Path("model").write_bytes(model_path.read_bytes())
    write_corpus(Path("corpus"), 300)
    return ["corpus", "-m", "model", "--shard-size", "200", "--output", "json", "--gzip"]


def test_a_worker_killed_mid_run_changes_no_byte(cluster, job, capsys, tmp_path, monkeypatch):
    # A result that died with its worker is waited for this long; the default is 30 s.
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "5s")
    run_here(capsys, "batch", *job, "-o", "local")
    address, out = cluster.scheduler.address, Path("out")
    [survivor] = cluster.nthreads()
    with worker_in(tmp_path / "second", address) as doomed:
        cluster.wait_for_workers(2, timeout=120)
        [doomed_address] = cluster.nthreads().keys() - {survivor}
        with start_batch(*job, "-o", out, "--scheduler", address) as driver:
            wait_for_shards(driver, out, 5)
            doomed.send_signal(signal.SIGSTOP)  # so that it is sure to die with shards in hand
            while not cluster.processing()[doomed_address]:
                assert driver.poll() is None
            doomed.kill()
            assert not (out / "done.json").exists()
            messages = driver.communicate()[1]
    assert driver.returncode == 0, messages
    assert contents(out) == contents(Path("local"))
    assert [*cluster.nthreads()] == [survivor]


def test_a_worker_builds_one_parser_and_drops_it_afterwards(cluster, parser, tmp_path):
    from collins._batch.cluster import parse_on_cluster
    from collins._batch.job import Options
    from collins._batch.shards import cut
    from collins._reading.inputs import InputOptions

    def cache_stats(dask_worker):
        plugin = dask_worker.plugins.get("counted")
        return plugin and plugin.pipeline.decoder.cache.stats()

    path, options = tmp_path / "repeats", Options("tagged", shard_size=1)
    path.write_text("Birds/NNS fly/VBP\n" * 20)
    shards = cut(
        [str(path)], options.shard_size, InputOptions(options.input, None, parser._pipeline.tags)
    )
    results = parse_on_cluster(
        cluster.scheduler.address, "counted", parser._pipeline, options, shards
    )
    assert sorted(next(results).number for _ in range(20)) == list(range(20))
    [stats] = cluster.run(cache_stats).values()
    assert stats.repeats >= 18  # a shard has one sentence, so these are across shards
    assert not list(results)
    assert [*cluster.run(cache_stats).values()] == [None]


def test_a_workers_warnings_and_errors_reach_the_user(cluster, job, capsys):
    args = ["batch", *job, "--scheduler", cluster.scheduler.address]
    with write_corpus(Path("corpus"), 30).open("a") as corpus:
        print("Birds/XYZ", file=corpus, flush=True)
        assert "corpus:31: the model never saw the tag" in run_here(capsys, *args, "-o", "a").err
        print("Birds/NNS fly", file=corpus)
    assert "error: corpus:32: 'fly' is not" in run_here(capsys, *args, "-o", "b", status=1).err


def test_tls_with_no_certificates_is_one_line(cluster, job, capsys):
    address = f"tls://127.0.0.1:{cluster.scheduler.port}"
    error = run_here(capsys, "batch", *job, "-o", "out", "--scheduler", address, status=1).err
    assert error.count("\n") == 1 and "certificates" in error


def test_a_lost_scheduler_gives_one_line_and_a_local_run_goes_on(job, capsys, tmp_path):
    with (
        scheduler_in(tmp_path / "scheduler") as (scheduler, address),
        start_batch(*job, "-o", "out", "--scheduler", address) as driver,
    ):
        assert any("waiting for workers" in line for line in driver.stderr)
        scheduler.kill()
        messages = driver.stderr.read()
    assert driver.returncode == 1
    assert messages.endswith("lost the scheduler; run the command again to go on\n")
    assert "Traceback" not in messages
    assert "300 sentences" in run_here(capsys, "batch", *job, "-o", "out").err


def test_a_cluster_without_collins_gets_one_line_and_can_still_start_workers(
    cluster, job, capsys, tmp_path, parser
):
    from collins._batch.cluster import _parcel

    address = cluster.scheduler.address
    cluster.register_plugin(_parcel(parser._pipeline), name="left by a killed run")
    with worker_in(tmp_path / "bare", address, hidden="collins"):
        cluster.wait_for_workers(2, timeout=120)
        cluster.unregister_worker_plugin("left by a killed run")
        printed = run_here(capsys, "batch", *job, "-o", "out", "--scheduler", address, status=1)
    assert printed.err.endswith("installed\n") and "Traceback" not in printed.err
    plugins = cluster.run_on_scheduler(lambda dask_scheduler: [*dask_scheduler.worker_plugins])
    assert not [name for name in plugins if "collins" in name]
    while len(cluster.nthreads()) > 1:
        time.sleep(0.05)


def test_a_workers_own_failure_is_not_taken_for_a_lost_scheduler(cluster, job, capsys):
    def fill_disk(is_full):
        from unittest.mock import Mock

        from collins._batch import cluster, work

        full = Mock(side_effect=OSError(28, "No space left on device"))
        cluster.parse_shard = full if is_full else work.parse_shard

    cluster.run(fill_disk, True)
    try:
        args = ["batch", *job, "-o", "out", "--scheduler", cluster.scheduler.address]
        assert re.search("worker .*No space left", run_here(capsys, *args, status=1).err)
    finally:
        cluster.run(fill_disk, False)


def test_a_worker_finds_the_encoder(cluster, job, capsys, encoder_model_path):
    Path("model").write_bytes(encoder_model_path.read_bytes())
    write_corpus(Path("corpus"), 20)
    run_here(capsys, "batch", *job, "-o", "here")
    run_here(capsys, "batch", *job, "-o", "there", "--scheduler", cluster.scheduler.address)
    assert contents(Path("there")) == contents(Path("here"))
