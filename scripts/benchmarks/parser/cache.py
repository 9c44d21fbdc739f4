"""The prefix cache"""

import itertools
import random
import time
from collections import Counter
from pathlib import Path

import collins
from benchmarks.harness import COLLINS, Bench, print_table, timed
from benchmarks.plots import new_plot, save_plot

Sentence = list[tuple[str, str]]

RUNS, TURN = 5, 100
ENDINGS, ENDING_WORDS, MIN_WORDS = 10, 3, 15
LONG_RUN = 120_000  # sentences
MAX_PREFIX = 9  # words, as in the thesis's Figure 1.1


def run(bench: Bench) -> None:
    model, _ = bench.train("wsj-sample")
    dev = [tree.tagged() for tree in bench.trees("wsj-sample/dev")]
    endings = {tuple(each[-ENDING_WORDS:]) for each in dev if len(each) > ENDING_WORDS}
    phrases = {each for each in endings if (each[0][1], each[-1][1]) == ("IN", ".")}
    prose = [tree.tagged() for tree in bench.trees("wsj-sample")]
    typed = [each[:length] for each in dev[:60] for length in range(1, len(each) + 1)]
    workloads = {
        "Ordinary text": (model, prose),
        'Ten endings such as "in May ."': (model, _with_endings(dev, phrases)),
        "Parsing again after each word": (model, typed),
        "Each sentence ten times": (model, dev[:100] * 10),
    }
    print_table(
        ["Workload", "Model", "Tokens saved", "Work saved", "Times the uncached speed"],
        (
            [name, "guided" if guide else "plain", *_gain(path, guide, sentences)]
            for name, (path, sentences) in workloads.items()
            for guide in (False, True)
        ),
    )
    bare = [[word for word, _ in each] for each in _with_endings(dev, phrases)]
    print("Ten endings, incremental model, bare words:", *_gain("incremental", True, bare), "\n")
    _memory(bench, model, dev)
    _plot_prefixes(bench)


def _with_endings(sentences: list[Sentence], endings: set[tuple]) -> list[Sentence]:
    """Each long sentence, less its last token, with ten of these endings in turn."""
    rng, choices = random.Random(0), sorted(endings)
    stems = [each[:-1] for each in sentences if len(each) > MIN_WORDS]
    return [[*stem, *ending] for stem in stems for ending in rng.sample(choices, ENDINGS)]


def _gain(model: Path | str, guide: bool, sentences: list) -> list[str]:
    """Fresh parsers, with and without the cache, take turns, so that drift hits both."""
    ratios = []
    for _ in range(RUNS):
        cached = collins.load(model, guide=guide)
        seconds = {collins.load(model, guide=guide, cache_size=0): 0.0, cached: 0.0}
        for parser in seconds:
            parser.parse([("Warm", "JJ")])
        for turn, first in enumerate(range(0, len(sentences), TURN)):
            for parser in reversed(seconds) if turn % 2 else seconds:
                start = time.perf_counter()
                for result in parser.parse_many(sentences[first : first + TURN]):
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
