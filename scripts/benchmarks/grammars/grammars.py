"""The general and the compiled grammar parser against NLTK's ViterbiParser"""

import gc
import time
import timeit

from benchmarks.harness import COLLINS, Bench, print_table, timed
from collins.grammars import Grammar, GrammarParser, Word, load


def run(bench: Bench) -> None:
    gc.freeze()  # or our timings would include collecting what earlier sections left
    path, sentences = (bench.data / "grammars" / f"wallstreet.{end}" for end in ("gr", "sen"))
    grammar, lines = load(path), sentences.read_text().splitlines()[:4]
    command = [*COLLINS, "grammar", path]
    four = timed(command, bench.write("four.sen", lines))
    words = [line.split() for line in lines]
    general = _seconds(grammar, words)
    compiled = _seconds(GrammarParser(grammar, cache_size=0), words)
    peer, weights = _viterbi(grammar, lines)
    if weights != four.output.splitlines()[1::2]:
        raise SystemExit(f"NLTK's weights are {weights}, but ours are:\n{four.output}")
    ours = {"The compiled engine": compiled, "The general parser": general}
    rows = ([name, f"{seconds:.3f}", f"{peer / seconds:.0f}"] for name, seconds in ours.items())
    print_table(["wallstreet.gr", "Seconds", "Times as fast as NLTK"], rows)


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
