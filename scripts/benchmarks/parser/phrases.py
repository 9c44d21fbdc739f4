"""Confidence, consensus and function tags"""

import time
from collections.abc import Callable
from statistics import median

import numpy as np

import collins
from benchmarks.harness import Bench, print_table
from benchmarks.plots import new_plot, save_plot
from collins._core.treebank.scoring.spans import flatten
from collins._core.treebank.tree import Tree
from collins._parsing.settings import BUNDLED_MODEL
from collins._training.material import clean_trees

BINS, RUNS, TIMED, SMALLEST_BIN_DRAWN = 10, 3, 462, 20


def run(bench: Bench) -> None:
    axes = new_plot("Confidence", "Share of the phrases that are right")
    axes.set_xscale("linear")
    axes.xaxis.set_major_formatter("{x:.1f}")
    axes.plot([0, 1], [0, 1], ":", color="grey")
    cases = {
        "wsj-sample, gold tags": (bench.train("wsj-sample")[0], "wsj-sample"),
        "The default model, masc": (BUNDLED_MODEL, "masc"),
    }
    columns = []
    for name, (model, corpus) in cases.items():
        parser, golds = (
            collins.load(model, cache_size=0),
            [*clean_trees([bench.gold(corpus)], "utf-8")],
        )
        sentences = [
            [pair if corpus != "masc" else pair[0] for pair in gold.tagged()] for gold in golds
        ]
        results = list(parser.parse_many(sentences, confidence=True, function_tags=True))
        counts, sure, right = _bins(golds, results)
        drawn = counts >= SMALLEST_BIN_DRAWN
        axes.plot(sure[drawn] / counts[drawn], right[drawn] / counts[drawn], "o-", label=name)
        score = collins.score(bench.gold(corpus), results, function_tags=True)
        consensus = collins.score(golds, parser.parse_many(sentences, consensus=True))
        error = 100 * abs(sure - right).sum() / counts.sum()
        accuracies = score.f1, consensus.f1, error, score.by_function["SBJ"].f1, score.functions.f1
        times = _times(parser, sentences[:: len(sentences) // TIMED])
        columns.append([f"{figure:.2f}" for figure in (*accuracies, *times)])
    names = ["F1", "F1, consensus", "Calibration error", "SBJ, F1", "All function tags, F1"]
    names += [f"Time, {flag}" for flag in ("confidence", "consensus", "50 best", "function tags")]
    print_table(["", *cases], zip(names, *columns, strict=True))
    save_plot(axes, bench.plots / "calibration.svg")


def _bins(golds: list[Tree], results: list[collins.Result]) -> list[np.ndarray]:
    """For each bin: its phrases, the sum of their confidence, and how many are right."""
    sure, right = [], []
    for gold, result in zip(golds, results, strict=True):
        true = set(flatten(gold).spans())
        sure += [phrase.confidence for phrase in result.phrases()]
        right += [(phrase.label, *phrase.span) in true for phrase in result.phrases()]
    bins = np.minimum(np.array(sure) * BINS, BINS - 1).astype(int)
    return [np.bincount(bins, weights, BINS) for weights in (None, sure, right)]


def _times(parser: collins.Parser, sentences: list) -> list[float]:
    """Each as a multiple of a plain parse's. Writing the trees counts."""

    def seconds(parse: Callable[[], object]) -> float:
        start = time.perf_counter()
        list(map(str, parse()))
        return time.perf_counter() - start

    ways = [
        lambda: parser.parse_many(sentences, confidence=True),
        lambda: parser.parse_many(sentences, consensus=True),
        lambda: (result for each in sentences for result in parser.kbest(each, 50)),
        lambda: parser.parse_many(sentences, function_tags=True),
    ]
    return [
        median(seconds(way) / seconds(lambda: parser.parse_many(sentences)) for _ in range(RUNS))
        for way in ways
    ]
