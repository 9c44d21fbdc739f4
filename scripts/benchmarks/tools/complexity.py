"""Syntactic complexity: Pearson's r between figures from parses and from gold trees"""

from collections.abc import Iterable
from statistics import correlation

import collins
from benchmarks.harness import COLLINS, Bench, median_run, print_table
from collins._core.treebank.complexity import RATIOS

CORPORA = ("masc", "wsj-sample")
MODELS = {"Default": None, "Accurate": "accurate"}
PASSAGE = 20  # sentences in a row, which is about the length of a student's essay


def run(bench: Bench) -> None:
    columns = {}
    for name, model in MODELS.items():
        parser = collins.load(model)
        for corpus in CORPORA:
            gold = [*collins.read(bench.gold(corpus))]
            columns[f"{name}, {corpus}"] = correlations(parser, gold)
    rows = ([name, *(f"{each[name]:.3f}" for each in columns.values())] for name in RATIOS)
    print_table(["Index", *columns], rows)
    sentences = (" ".join(word for word, _ in tree.tagged()) for tree in bench.trees("masc/train"))
    text = bench.write("complexity.txt", sentences)
    parse, whole = (
        median_run([*COLLINS, command, text, "--input", "text"], runs=3).seconds
        for command in ("parse", "complexity")
    )
    print(f"On masc's training text, complexity takes {whole / parse:.1f} times as long as parse.")


def correlations(parser: collins.Parser, gold: list[collins.Result]) -> dict[str, float]:
    """Over passages, parsed from their bare tokens.

    A bare phrase is a T-unit in a parse and none in a given tree, so those are left out.
    """
    gold = [each for each in gold if collins.complexity(each)["T"]]
    parsed = parser.parse_many([list(each.words) for each in gold])
    pairs = [*zip(_by_passage(gold), _by_passage(parsed), strict=True)]
    found = {}
    for name in RATIOS:
        defined = [(a[name], b[name]) for a, b in pairs if None not in (a[name], b[name])]
        found[name] = correlation(*zip(*defined, strict=True))
    return found


def _by_passage(results: Iterable[collins.Result]) -> list[dict[str, float | None]]:
    every = [*results]
    starts = range(0, len(every) - PASSAGE + 1, PASSAGE)
    return [collins.complexity(every[start : start + PASSAGE]) for start in starts]
