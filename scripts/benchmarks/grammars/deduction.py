"""The deduction engine: Earley against NLTK's, and an LCFRS on Alpino"""

import time
from collections.abc import Callable

import collins
from benchmarks.harness import COLLINS, Bench, print_table, timed
from collins.grammars import GrammarParser

ATIS_EVERY = 4  # NLTK takes minutes over all the sentences


def run(bench: Bench) -> None:
    _earley(bench)
    _lcfrs(bench)


def _seconds(parse: Callable[[list], object], sentences: list[list]) -> float:
    start = time.perf_counter()
    for sentence in sentences:
        parse(sentence)
    return time.perf_counter() - start


def _earley(bench: Bench) -> None:
    """NLTK only fills its chart, and builds no tree."""
    import nltk

    text, lines = (
        (bench.data / "grammars" / name).read_text("latin-1")
        for name in ("atis.cfg", "atis_sentences.txt")
    )
    grammar = nltk.CFG.fromstring(text)
    sentences = [line.split()[2:] for line in lines.splitlines() if line[:1].isdigit()][
        ::ATIS_EVERY
    ]
    known = {word for rule in grammar.productions() for word in rule.rhs()}
    sentences = [words for words in sentences if known.issuperset(words)]
    ours = _seconds(GrammarParser(grammar, algorithm="earley").parse, sentences)
    theirs = _seconds(nltk.EarleyChartParser(grammar).chart_parse, sentences)
    figures = len(sentences), f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.0f}"
    print_table(["ATIS sentences", "Earley, s", "NLTK's, s", "Times as fast"], [figures])


def _lcfrs(bench: Bench) -> None:
    grammar, dev = bench.work / "alpino.lcfrs", bench.data / "alpino/dev"
    timed([*COLLINS, "induce", bench.data / "alpino/train", "-o", grammar, "--horizontal", "1"])
    parsing = timed([*COLLINS, "grammar", grammar, dev, "--input", "trees"])
    score = collins.score(dev, bench.write("alpino.parsed", parsing.output.splitlines()[::2]))
    f1s = score.up_to_10, score.up_to_25, score, score.discontinuous
    header = ["F1, up to 10 tokens", "Up to 25", "All", "Discontinuous"]
    print_table(header, [[f"{each.f1:.2f}" for each in f1s]])
