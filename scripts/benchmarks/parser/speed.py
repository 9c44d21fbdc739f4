"""Two jobs, the first run, and raw text against spaCy"""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from statistics import median

import collins
from benchmarks.harness import COLLINS, Bench, print_table, timed
from benchmarks.opennlp import measure_opennlp

PAIRS, COPIES = 7, 2
PACKAGES = ("base", "collins", "decoding", "training", "treebank")


def run(bench: Bench) -> None:
    _two_jobs(bench)
    _first_run(bench)
    _against_spacy(bench)


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _two_jobs(bench: Bench) -> None:
    """With no cache, so that copies of wsj-sample can make a large input."""
    trees = bench.trees("wsj-sample") * COPIES
    parser, sentences = (
        collins.load(cache_size=0),
        [[leaf.word for leaf in tree.leaves()] for tree in trees],
    )
    large = bench.write("large.tokens", map(" ".join, sentences))
    command = [*COLLINS, "parse", "--input", "tokens", "--no-cache", large, "--jobs"]

    def in_python(jobs: int) -> float:
        return _seconds(lambda: [str(each) for each in parser.parse_many(sentences, jobs=jobs)])

    parser.parse(sentences[0])
    threads = median(in_python(1) / in_python(2) for _ in range(PAIRS))
    pairs = [[timed([*command, jobs], cores=2) for jobs in "12"] for _ in range(PAIRS)]
    if any(one.output != two.output for one, two in pairs):
        sys.exit("--jobs 2 changed the output")
    flag = median(two.lines_per_second / one.lines_per_second for one, two in pairs)
    print_table(
        ["Times one job", "`parse_many(jobs=2)`", "`--jobs 2`"],
        [["", f"{threads:.2f}", f"{flag:.2f}"]],
    )


def _first_run(bench: Bench) -> None:
    """A copy of the source with nothing compiled, and nowhere else to find compiled code."""
    root = Path(collins.__file__).parents[1]
    with tempfile.TemporaryDirectory() as folder:
        for package in PACKAGES:
            shutil.copytree(
                root / package,
                Path(folder, package),
                symlinks=True,
                ignore=shutil.ignore_patterns("*.kernel"),
            )
        places = (f"{name}={folder}" for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "TMPDIR"))
        command = ["env", "-C", folder, *places, *COLLINS, "parse"]
        seconds = timed(command, bench.write("one.text", ["Birds fly."])).to_first_line
    ratio = seconds / measure_opennlp(bench).start_up
    print(f"The first run takes {seconds:.1f} s, which is {ratio:.1f} times OpenNLP's start-up.\n")


def _against_spacy(bench: Bench) -> None:
    """Its tagger and dependency parser, against the default model, on one core."""
    if not (nlp := _spacy_pipeline()):
        print("spaCy's small English pipeline is not installed; see docs/benchmarks.md.\n")
        return
    lines = [" ".join(word for word, _ in tree.tagged()) for tree in bench.trees("masc/dev")]
    paragraphs = [" ".join(lines[first : first + 10]) for first in range(0, len(lines), 10)]
    parser, cores = collins.load(cache_size=0), os.sched_getaffinity(0)
    parser.parse("Birds fly."), nlp("Birds fly.")
    os.sched_setaffinity(0, [max(cores)])
    ours = _seconds(lambda: [str(each) for each in parser.parse_text("\n\n".join(paragraphs))])
    theirs = _seconds(lambda: list(nlp.pipe(paragraphs)))
    os.sched_setaffinity(0, cores)
    figures = f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.1f}"
    print_table(["Raw text", "collins, s", "spaCy, s", "Times as fast"], [["masc/dev", *figures]])


def _spacy_pipeline() -> Callable | None:
    try:
        return import_module("en_core_web_sm").load(
            exclude=["ner", "lemmatizer", "attribute_ruler"]
        )
    except ModuleNotFoundError:
        return None
