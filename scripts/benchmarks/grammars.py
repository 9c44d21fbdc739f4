"""The general and the compiled grammar parser against NLTK's ViterbiParser"""

import gc
import math
import time
import timeit
from statistics import linear_regression, median

from benchmarks.harness import COLLINS, Bench, median_run, print_table, timed
from collins.grammars import Grammar, GrammarParser, Rule, Word, load


def run(bench: Bench) -> None:
    gc.freeze()  # or our timings would include collecting what earlier sections left
    _against_nltk(bench)
    _growth()


def _against_nltk(bench: Bench) -> None:
    """NLTK is timed on parsing alone, in both rows."""
    path, sentences = (bench.data / "grammars" / f"wallstreet.{end}" for end in ("gr", "sen"))
    grammar, lines = load(path), sentences.read_text().splitlines()[:4]
    command = [*COLLINS, "grammar", path]
    four = median_run(command, bench.write("four.sen", lines))
    words = [line.split() for line in lines]
    general = _seconds(grammar, words)
    compiled = _seconds(GrammarParser(grammar, cache_size=0), words)
    peer, weights = _viterbi(grammar, lines)
    if weights != four.output.splitlines()[1::2]:
        raise SystemExit(f"NLTK's weights are {weights}, but ours are:\n{four.output}")
    nine = timed(command, sentences)
    ours = {
        "Four sentences, general, s": general,
        "Compiled, s": compiled,
        "With our start-up and loading, s": four.seconds,
    }
    print_table(
        ["wallstreet.gr", "collins", "NLTK", "Times as fast"],
        [
            *([name, f"{s:.3f}", f"{peer:.1f}", f"{peer / s:.0f}"] for name, s in ours.items()),
            ["All nine, s", f"{nine.seconds:.1f}", "", ""],
            ["All nine, peak MB", f"{nine.megabytes:.0f}", "", ""],
        ],
    )


def _seconds(grammar: Grammar | GrammarParser, sentences: list[list[str]]) -> float:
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
