"""The prefix cache, on wsj-sample"""

import itertools
import random
import time
from collections import Counter
from pathlib import Path

import collins
from benchmarks.harness import COLLINS, Bench, print_table, timed
from benchmarks.plots import new_plot, save_plot

Sentence = list[tuple[str, str]]

RUNS = 5
ENDINGS, ENDING_WORDS, MIN_WORDS = 10, 3, 15
LONG_RUN = 200_000  # sentences
MAX_PREFIX = 9  # words, as in the thesis's Figure 1.1


def run(bench: Bench) -> None:
    model, _ = bench.train("wsj-sample")
    dev = [tree.tagged() for tree in bench.trees("wsj-sample/dev")]
    workloads = {
        "Ordinary text": dev,
        "Ten endings for each sentence": _with_endings(dev[:150]),
        "Parsing again after each word": [s[:n] for s in dev[:60] for n in range(1, len(s) + 1)],
        "Each sentence ten times": dev[:100] * 10,
    }
    print_table(
        ["Workload", "Model", "Tokens saved", "Work saved", "Times the uncached speed"],
        (
            [name, "guided" if guide else "plain", *_gain(model, guide, sentences)]
            for name, sentences in workloads.items()
            for guide in (False, True)
        ),
    )
    _memory(bench, model, dev)
    _plot_prefixes(bench)


def _with_endings(sentences: list[Sentence]) -> list[Sentence]:
    """Each long sentence with its last words replaced by those of ten others."""
    rng = random.Random(0)
    endings = sorted({tuple(each[-ENDING_WORDS:]) for each in sentences})
    stems = [each[:-ENDING_WORDS] for each in sentences if len(each) >= MIN_WORDS]
    return [[*stem, *ending] for stem in stems for ending in rng.sample(endings, ENDINGS)]


def _gain(model: Path, guide: bool, sentences: list[Sentence]) -> list[str]:
    """Fresh parsers, with and without the cache, take turns of 20 sentences, so drift hits both."""
    ratios = []
    for _ in range(RUNS):
        cached = collins.load(model, guide=guide)
        seconds = {collins.load(model, guide=guide, cache_size=0): 0.0, cached: 0.0}
        for parser in seconds:
            parser.parse([("Warm", "JJ")])
        for turn, first in enumerate(range(0, len(sentences), 20)):
            for parser in reversed(seconds) if turn % 2 else seconds:
                start = time.perf_counter()
                for result in parser.parse_many(sentences[first : first + 20]):
                    str(result)
                seconds[parser] += time.perf_counter() - start
        without, with_cache = seconds.values()
        ratios.append(without / with_cache)
    stats = cached.cache_stats()
    shares = stats.tokens_saved / stats.tokens, stats.work_saved / stats.work
    return [*(f"{share:.1%}" for share in shares), f"{sorted(ratios)[RUNS // 2]:.2f}"]


def _memory(bench: Bench, model: Path, dev: list[Sentence]) -> None:
    """Peak memory on ever more distinct sentences: the start of one with the end of another."""
    pairs = list(itertools.permutations(dev, 2))
    random.Random(0).shuffle(pairs)
    lines = [" ".join(map("/".join, one[:6] + other[-8:])) for one, other in pairs[:LONG_RUN]]
    command = [*COLLINS, "parse", "-m", model, "--input", "tagged"]
    rows = []
    for count, flags in [(20_000, ["--no-cache"]), (20_000, []), (60_000, []), (LONG_RUN, [])]:
        peak = timed([*command, *flags, bench.write("many.tagged", lines[:count])]).megabytes
        rows.append([f"{count:,}", "off" if flags else "the default bound", f"{peak:.0f}"])
    print_table(["Sentences", "Cache", "Peak memory, MB"], rows)


def _plot_prefixes(bench: Bench) -> None:
    axes = new_plot(f"Rank of a prefix of up to {MAX_PREFIX} words", "Sentences that start with it")
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    for corpus in ("craft", "gum", "wsj-sample"):
        sentences = [[word for word, _ in tree.tagged()] for tree in bench.trees(f"{corpus}/train")]
        prefixes = Counter(
            tuple(words[:n])
            for words in sentences
            for n in range(1, MAX_PREFIX + 1)
            if words[n - 1 :]
        )
        counts = sorted(prefixes.values(), reverse=True)
        axes.plot(range(1, len(counts) + 1), counts, label=corpus)
    save_plot(axes, bench.plots / "prefixes.svg")
