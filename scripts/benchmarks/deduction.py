"""The deduction engine: Earley against NLTK's, and the LCFRS parsers on Alpino"""

import time
from collections.abc import Callable
from pathlib import Path

import collins
from benchmarks.harness import COLLINS, Bench, print_table, timed
from benchmarks.opennlp import measure_opennlp
from collins.grammars import GrammarParser, LcfrsParser, load
from treebank.discontinuous.reading import read_gapped
from treebank.discontinuous.trees import leaves_in_order, word_of

ATIS_EVERY = 4  # NLTK takes minutes over all the sentences
LENGTHS, OF_EACH_LENGTH = (4, 6, 8, 10), 5


def run(bench: Bench) -> None:
    _earley(bench)
    grammar = bench.work / "alpino.lcfrs"
    timed([*COLLINS, "induce", bench.data / "alpino/train", "-o", grammar, "--horizontal", "1"])
    _side_by_side(bench, grammar)
    _all_of_dev(bench, grammar)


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


def _side_by_side(bench: Bench, path: Path) -> None:
    trees, grammar = (each.tree for each in read_gapped(bench.data / "alpino/dev")), load(path)
    sentences = [[(word_of(leaf), leaf.label) for leaf in leaves_in_order(tree)] for tree in trees]
    parsers = {
        name: LcfrsParser(grammar, tagged=True, algorithm=name)
        for name in ("cyk", "naive", "active")
    }
    rows = []
    for length in LENGTHS:
        some = [each for each in sentences if len(each) == length][:OF_EACH_LENGTH]
        rows.append(
            [
                length,
                *(
                    f"{1000 * _seconds(each.parse, some) / len(some):.0f}"
                    for each in parsers.values()
                ),
            ]
        )
    print_table(["Tokens", *(f"{name}, ms" for name in parsers)], rows)


def _all_of_dev(bench: Bench, grammar: Path) -> None:
    dev, peer = bench.data / "alpino/dev", measure_opennlp(bench).parsing
    parsing = timed([*COLLINS, "grammar", grammar, dev, "--input", "trees"])
    lines = parsing.output.splitlines()
    score = collins.score(dev, bench.write("alpino.parsed", lines[::2]))
    f1s = score.up_to_10, score.up_to_25, score, score.discontinuous
    costs = (
        lines[1::2].count("inf"),
        f"{parsing.seconds / peer.seconds:.1f}",
        f"{parsing.megabytes:.0f}",
    )
    header = [
        "F1, up to 10 tokens",
        "Up to 25",
        "All",
        "Discontinuous",
        "Fallbacks",
        "Times OpenNLP's time",
        "MB",
    ]
    print_table(header, [[*(f"{each.f1:.2f}" for each in f1s), *costs]])
