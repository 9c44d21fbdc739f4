"""The general parser against NLTK's ViterbiParser"""

import gc
import math
import os
import subprocess
import time
import timeit
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import linear_regression, median

from benchmarks.harness import COLLINS, Bench, median_run, print_table, timed
from collins.grammars import Grammar, Rule, Word, load
from treebank.scoring import score_treebanks

INDUCE_FLAGS = ("--vertical", "2")


def run(bench: Bench) -> None:
    gc.freeze()  # or our timings would include collecting what earlier sections left
    _against_nltk(bench)
    _growth()
    _treebank_pcfg(bench)


def _against_nltk(bench: Bench) -> None:
    """NLTK is timed on parsing alone, in both rows."""
    path, sentences = (bench.data / "grammars" / f"wallstreet.{end}" for end in ("gr", "sen"))
    grammar, lines = load(path), sentences.read_text().splitlines()[:4]
    command = [*COLLINS, "grammar", path]
    four = median_run(command, bench.write("four.sen", lines))
    parsing = _seconds(grammar, [line.split() for line in lines])
    peer, weights = _viterbi(grammar, lines)
    if weights != four.output.splitlines()[1::2]:
        raise SystemExit(f"NLTK's weights are {weights}, but ours are:\n{four.output}")
    nine = timed(command, sentences)
    ours = {"Four sentences, s": parsing, "With our start-up and loading, s": four.seconds}
    print_table(
        ["wallstreet.gr", "collins", "NLTK", "Times as fast"],
        [
            *([name, f"{s:.2f}", f"{peer:.1f}", f"{peer / s:.0f}"] for name, s in ours.items()),
            ["All nine, s", f"{nine.seconds:.1f}", "", ""],
            ["All nine, peak MB", f"{nine.megabytes:.0f}", "", ""],
        ],
    )


def _seconds(grammar: Grammar, sentences: list[list[str]]) -> float:
    """The median of three runs, with no cache."""
    runs = timeit.repeat(
        lambda: list(map(grammar.parse, sentences)), "gc.enable()", number=1, repeat=3
    )
    return sorted(runs)[1]


def _viterbi(grammar: Grammar, lines: list[str]) -> tuple[float, list[str]]:
    import nltk

    productions = [
        nltk.ProbabilisticProduction(
            nltk.Nonterminal(rule.parent),
            [c.token if isinstance(c, Word) else nltk.Nonterminal(c) for c in rule.children],
            prob=2**-rule.weight,
        )
        for rule in grammar.rules
    ]
    parser = nltk.ViterbiParser(nltk.PCFG(nltk.Nonterminal(grammar.start), productions))
    parser._max_time = None  # the versions that have a time limit would give up
    start = time.perf_counter()
    weights = [f"{-next(parser.parse(line.split())).logprob():.5f}" for line in lines]
    return time.perf_counter() - start, weights


def _growth() -> None:
    """Every split of every span is a parse here. Cubic growth is an exponent of 3."""
    grammar = Grammar([Rule("S", ["S", "S"], 1), Rule("S", [Word("a")], 1)])
    lengths = (30, 60, 120, 240)
    rounds = [[_seconds(grammar, [["a"] * length]) for length in lengths] for _ in range(3)]
    seconds = [median(times) for times in zip(*rounds, strict=True)]
    rows = zip(lengths, (f"{each:.3f}" for each in seconds), strict=True)
    print_table(["Words, for S → S S or a", "Seconds"], rows)
    fit = linear_regression([*map(math.log, lengths)], [*map(math.log, seconds)])
    print(f"The fitted exponent is {fit.slope:.2f}.\n")


def _treebank_pcfg(bench: Bench) -> None:
    """All of dev with gold tags. The search is exact and slow, so every core takes a share."""
    path, corpus = bench.work / "wsj-sample.gr", bench.data / "wsj-sample"
    training = timed([*COLLINS, "induce", corpus / "train", "-o", path, *INDUCE_FLAGS])
    lines = bench.tagged("wsj-sample").read_text().splitlines()
    cores = len(os.sched_getaffinity(0))
    shares = [bench.write(f"share{core}.tagged", lines[core::cores]) for core in range(cores)]
    before = os.times().children_user
    with ThreadPoolExecutor(cores) as pool:
        outputs = list(pool.map(lambda share: _trees(path, share), shares))
    rate = len(lines) / (os.times().children_user - before)
    trees = [outputs[index % cores][index // cores] for index in range(len(lines))]
    parsed = bench.write("parsed", ("()" if tree == "NONE" else tree for tree in trees))
    print_table(
        ["wsj-sample", f"PCFG, {' '.join(INDUCE_FLAGS)}"],
        [
            ["F1, gold tags", f"{score_treebanks(corpus / 'dev', parsed).f1:.2f}"],
            ["Sentences with no parse", f"{trees.count('NONE')} of {len(trees)}"],
            ["Sentences/s on one core", f"{rate:.1f}"],
            ["Training, s", f"{training.seconds:.1f}"],
        ],
    )


def _trees(grammar: Path, tagged: Path) -> list[str]:
    command = [*COLLINS, "grammar", grammar, tagged, "--input", "tagged", "--no-weights"]
    return subprocess.run(command, capture_output=True, check=True).stdout.decode().splitlines()
