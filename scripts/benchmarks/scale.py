"""Ten times the input, and a second Dask worker"""

import shutil
from pathlib import Path

from benchmarks.harness import COLLINS, Bench, Run, median_run, print_table, timed
from treebank.writer import escape

COPIES = 10
# Each copy's sentences open with a word of their own, or the prefix cache would answer them.
OPENERS = "Also However Thus Then Here Now Still Yet Instead Meanwhile"
SHARD_SIZE = 100_000  # a tenth of the default, since this input is small for a batch


def run(bench: Bench) -> None:
    model, _ = bench.train("craft")
    trees = bench.trees("craft/dev")
    sentences = [[(escape(word), tag) for word, tag in tree.tagged()] for tree in trees]
    copies = [[(word, "RB"), *each] for word in OPENERS.split() for each in sentences]
    tagged = [" ".join(map("/".join, each)) for each in copies]
    once = (tagged[index % COPIES * len(sentences) + index] for index in range(len(sentences)))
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
    text = bench.write("tenfold.lines", (" ".join(word for word, _ in each) for each in copies))
    _workers(bench, model, text, words=sum(map(len, copies)))


def _train(bench: Bench) -> tuple[Run, Run]:
    model = bench.work / "craft-tenfold.model"
    command = [*COLLINS, "train", *[bench.data / "craft/train"] * COPIES, "--no-guide", "-o", model]
    return bench.train("craft", "--no-guide")[1], bench.once(model, command)


def _growth(name: str, once: Run, tenfold: Run) -> list[str]:
    times = once.seconds, tenfold.seconds, tenfold.seconds / once.seconds
    memory = once.megabytes, tenfold.megabytes
    return [name, *(f"{each:.1f}" for each in times), *(f"{each:.0f}" for each in memory)]


def _workers(bench: Bench, model: Path, text: Path, words: int) -> None:
    """Whole commands on untagged lines, so with start-up, tokenising, tagging and writing."""
    from distributed import LocalCluster

    def batch(corpus: Path, *flags: str, cores: int) -> tuple[Run, dict[str, bytes]]:
        out = bench.work / "batch"
        shutil.rmtree(out, ignore_errors=True)
        options = ["-m", model, "--input", "lines", "--shard-size", str(SHARD_SIZE), *flags]
        run = timed([*COLLINS, "batch", corpus, "-o", out, *options], cores=cores)
        return run, {file.name: file.read_bytes() for file in out.glob("*.*")}

    runs = {"No cluster, one core": batch(text, cores=1)}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    for count, name in [(1, "One Dask worker"), (2, "Two Dask workers")]:
        with LocalCluster(
            n_workers=count, threads_per_worker=1, host="127.0.0.1", scheduler_kwargs=scheduler
        ) as cluster:
            runs[name] = batch(text, "--scheduler", cluster.scheduler_address, cores=2)
    (local, expected), (one, _), (two, _) = runs.values()
    print_table(
        [f"collins batch, {words:,} words", "Seconds", "Words/s", "Driver, MB", "Same bytes"],
        (
            [
                name,
                f"{run.seconds:.1f}",
                f"{words / run.seconds:.0f}",
                f"{run.megabytes:.0f}",
                "yes" if files == expected else "NO",
            ]
            for name, (run, files) in runs.items()
        ),
    )
    hours = [1e9 / words * seconds / 3600 for seconds in (local.seconds, 2 * two.seconds)]
    print(f"Two workers are {one.seconds / two.seconds:.2f} times as fast as one.")
    print("A billion words: {:.1f} core-hours alone, {:.1f} on Dask workers.".format(*hours))
