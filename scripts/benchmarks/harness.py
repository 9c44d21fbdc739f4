"""Running commands under a stopwatch, and the files that sections share."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from operator import eq
from pathlib import Path
from typing import NamedTuple

from collins._core.treebank.clean import clean
from collins._core.treebank.reading.reader import parse_tree, read_treebank
from collins._core.treebank.scoring import score_treebanks
from collins._core.treebank.tree import Tree
from collins._core.treebank.writer import escape, format_tree
from collins._running.parallel import BATCH_SIZE
from english.conventions import conform

COLLINS = (sys.executable, "-m", "collins")
# Kernels for a processor with AVX2 and no more, as most laptops have.
AVX2 = (
    "NUMBA_CPU_NAME=haswell",
    "NUMBA_CPU_FEATURES=+avx,+avx2,+bmi,+bmi2,+f16c,+fma,+lzcnt,+popcnt",
)
Command = Sequence[str | Path]


class Run(NamedTuple):
    seconds: float
    to_first_line: float
    lines_per_second: float  # after the first batch, so without load time
    megabytes: float  # peak resident memory
    output: str

    @property
    def seconds_of_output(self) -> float:
        return self.output.count("\n") / self.lines_per_second


def timed(command: Command, stdin: Path | None = None, cores: int = 1) -> Run:
    """Run a command pinned to this many cores."""
    allowed = ",".join(map(str, sorted(os.sched_getaffinity(0))[-cores:]))
    with open(stdin or os.devnull) as source, tempfile.TemporaryDirectory() as scratch:
        # GNU time reads the peak of the command alone; a child of ours would inherit our own.
        peak, errors = Path(scratch, "peak"), Path(scratch, "errors")
        wrapped = ["taskset", "-c", allowed, "time", "-f", "%M", "-o", peak, *command]
        start = time.perf_counter()
        with errors.open("w") as sink:
            process = subprocess.Popen(wrapped, stdin=source, stdout=subprocess.PIPE, stderr=sink)
        assert process.stdout
        lines = [(time.perf_counter() - start, line) for line in process.stdout]
        if process.wait():
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read_text()}")
        seconds = time.perf_counter() - start
        times = [at for at, _ in lines] or [seconds]
        output = b"".join(line for _, line in lines).decode()
        return Run(seconds, times[0], _rate(times), int(peak.read_text()) / 1024, output)


def _rate(times: Sequence[float]) -> float:
    """The first batch is parsed before any of its lines comes, so the clock starts at its last."""
    later = times[BATCH_SIZE - 1 :]
    return (len(later) - 1) / (later[-1] - later[0]) if len(later) > 1 else 0.0


def median_run(command: Command, stdin: Path | None = None, cores: int = 1, runs: int = 5) -> Run:
    """The median of each figure over several runs."""
    figures = zip(*(timed(command, stdin, cores) for _ in range(runs)), strict=True)
    return Run(*(sorted(values)[runs // 2] for values in figures))


def in_turns(commands: dict[str, Command], stdin: Path, rounds: int) -> dict[str, list[Run]]:
    """Each command's runs. They take turns, so that drift in the machine's speed hits them all."""
    runs = [[timed(command, stdin) for command in commands.values()] for _ in range(rounds)]
    return dict(zip(commands, map(list, zip(*runs, strict=True)), strict=True))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def tagged_line(tree: Tree) -> str:
    """A few of craft's words hold a thin space, which would split them."""
    return " ".join(f"{escape(word)}/{tag}" for word, tag in tree.tagged())


class Bench:
    """The corpora, a directory of what has been made from them, and one for plots."""

    def __init__(self, data: Path, work: Path, plots: Path) -> None:
        self.data, self.work, self.plots = data, work, plots
        work.mkdir(parents=True, exist_ok=True)

    def trees(self, split: str) -> list[Tree]:
        """The clean trees of a split such as "craft/dev"."""
        cleaned = (clean(located.tree) for located in read_treebank(self.data / split))
        return [tree for tree in cleaned if tree.children]

    def write(self, name: str, lines: Iterable[str]) -> Path:
        path = self.work / name
        path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        return path

    def tagged(self, corpus: str) -> Path:
        """The dev sentences as word/TAG lines."""
        return self.write(f"{corpus}.tagged", map(tagged_line, self.trees(f"{corpus}/dev")))

    def one_sentence(self) -> Path:
        return self.write("one.tagged", ["Birds/NNS fly/VBP"])

    def tokens(self, corpus: str, split: str = "dev") -> Path:
        """The sentences as lines of bare tokens."""
        trees = self.trees(f"{corpus}/{split}")
        lines = (" ".join(escape(word) for word, _ in tree.tagged()) for tree in trees)
        return self.write(f"{corpus}.{split}.tokens", lines)

    def once(self, product: Path, command: Command, cores: int = 1) -> Run:
        """Time the command that makes a file, unless the work directory has both already."""
        record = product.with_name(product.name + ".json")
        if not record.exists():
            record.write_text(json.dumps(timed(command, cores=cores)))
        return Run(*json.loads(record.read_text()))

    def train(self, corpus: str, *flags: str, cores: int = 1) -> tuple[Path, Run]:
        model = self.work / f"{corpus}{''.join(flags).replace('/', '-')}.model"
        command = [*COLLINS, "train", self.data / corpus / "train", "-o", model, *flags]
        return model, self.once(model, command, cores)

    def accuracy(self, model: Path | str, corpus: str) -> tuple[float, float]:
        """F1 from the dev sentences' bare tokens, and the share of all tags that are right."""
        command = [*COLLINS, "parse", "-m", model, "--input", "tokens", "--jobs", "2"]
        parsing = timed(command, self.tokens(corpus), cores=2)
        gold = [leaf.label for tree in self.trees(f"{corpus}/dev") for leaf in tree.leaves()]
        found = [
            leaf.label for line in parsing.output.splitlines() for leaf in parse_tree(line).leaves()
        ]
        return self.f1(corpus, parsing), 100 * sum(map(eq, gold, found)) / len(gold)

    def f1(self, corpus: str, run: Run) -> float:
        parsed = self.write("parsed", run.output.splitlines())
        return score_treebanks(self.gold(corpus), parsed).f1

    def gold(self, corpus: str) -> Path:
        """The dev trees. MASC's are mended to the Penn guidelines, as the models' own were."""
        if corpus != "masc":
            return self.data / corpus / "dev"
        if not (mended := self.work / "masc.mended").exists():
            trees = (
                clean(each.tree, whole_labels=True)
                for each in read_treebank(self.data / "masc/dev")
            )
            self.write(mended.name, (format_tree(conform(each)) for each in trees if each.children))
        return mended
