"""Ten times the input, and a second Dask worker"""

import shutil
from contextlib import nullcontext
from pathlib import Path
from statistics import median
from typing import NamedTuple

from distributed import LocalCluster

from benchmarks.harness import COLLINS, Bench, Run, median_run, print_table, timed
from collins._parsing.settings import BUNDLED_MODEL

COPIES = 10
# Each copy's sentences open with a word of their own, or the prefix cache would answer them.
OPENERS = "Also However Thus Then Here Now Still Yet Instead Meanwhile"
SHARD_SIZE = 100_000  # a tenth of the default, since this input is small for a batch
ROUNDS = 3


class Batch(NamedTuple):
    start_up: float
    parsing: float
    files: dict[str, bytes]


def run(bench: Bench) -> None:
    model = BUNDLED_MODEL
    tagged, text = _copies(bench.tagged("craft"), "/RB"), _copies(bench.tokens("craft"))
    size = len(tagged) // COPIES
    once = (tagged[index % COPIES * size + index] for index in range(size))
    inputs = bench.write("once", once), bench.write("tenfold", tagged)
    parse = [*COLLINS, "parse", "-m", model, "--input", "tagged"]
    start = median_run(parse, bench.one_sentence()).seconds
    parses = (median_run(parse, each, runs=3) for each in inputs)
    print_table(
        ["", "Once, s", "Ten times, s", "Ratio", "Once, MB", "Ten times, MB"],
        [
            _growth("Training on craft/train", *_train(bench)),
            _growth(
                "Parsing craft/dev, less start-up",
                *(each._replace(seconds=each.seconds - start) for each in parses),
            ),
        ],
    )
    words = sum(len(line.split()) for line in text)
    _workers(bench, model, bench.write("tenfold.lines", text), words)


def _copies(path: Path, tag: str = "") -> list[str]:
    lines = path.read_text("utf-8").splitlines()
    return [f"{word}{tag} {line}" for word in OPENERS.split() for line in lines]


def _train(bench: Bench) -> tuple[Run, Run]:
    model = bench.work / "craft-tenfold.model"
    command = [*COLLINS, "train", *[bench.data / "craft/train"] * COPIES, "--no-guide", "-o", model]
    return bench.train("craft", "--no-guide")[1], bench.once(model, command)


def _growth(name: str, once: Run, tenfold: Run) -> list[str]:
    times = once.seconds, tenfold.seconds, tenfold.seconds / once.seconds
    memory = once.megabytes, tenfold.megabytes
    return [name, *(f"{each:.1f}" for each in times), *(f"{each:.0f}" for each in memory)]


def _workers(bench: Bench, model: Path, text: Path, words: int) -> None:
    """On untagged lines, so with tokenising, tagging and writing. The set-ups take turns."""
    names = ["No cluster, one core", "One Dask worker", "Two Dask workers"]
    rounds = [[_batch(bench, model, text, workers) for workers in range(3)] for _ in range(ROUNDS)]
    seconds, rows = [], []
    for name, runs in zip(names, zip(*rounds, strict=True), strict=True):
        start_up, parsing = median(r.start_up for r in runs), median(r.parsing for r in runs)
        same = all(each.files == rounds[0][0].files for each in runs)
        figures = f"{start_up:.1f}", f"{parsing:.1f}", f"{words / parsing:,.0f}"
        rows.append([name, *figures, "yes" if same else "NO"])
        seconds.append(parsing)
    print_table([f"{words:,} words", "Start-up, s", "Parsing, s", "Words/s", "Same bytes"], rows)
    local, one, two = seconds
    hours = [1e9 / words * core_seconds / 3600 for core_seconds in (local, 2 * two)]
    print(f"Two workers parse {one / two:.2f} times as fast as one.")
    print("A billion words: {:.1f} core-hours alone, {:.1f} on Dask workers.".format(*hours))


def _batch(bench: Bench, model: Path, text: Path, workers: int) -> Batch:
    """Start-up is the time for a job of one sentence, once the workers have loaded the kernels."""
    out, times = bench.work / "batch", []
    flags = ["-o", out, "-m", model, "--input", "lines", "--shard-size", str(SHARD_SIZE)]
    with _cluster(workers) if workers else nullcontext() as cluster:
        flags += ["--scheduler", cluster.scheduler_address] if cluster else []
        for corpus in [bench.write("one.lines", ["Birds fly."])] * 2 + [text]:
            shutil.rmtree(out, ignore_errors=True)
            run = timed([*COLLINS, "batch", corpus, *flags], cores=2 if workers else 1)
            times.append(run.seconds)
    _, start_up, whole = times
    return Batch(start_up, whole - start_up, {f.name: f.read_bytes() for f in out.glob("*.*")})


def _cluster(workers: int) -> LocalCluster:
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", scheduler_kwargs=scheduler
    )
