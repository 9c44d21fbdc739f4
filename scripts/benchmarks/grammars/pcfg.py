"""Treebank PCFGs against OpenNLP, with gold tags"""

import time
from pathlib import Path

from benchmarks.harness import COLLINS, Bench, print_table, timed
from benchmarks.opennlp import measure_opennlp
from benchmarks.plots import new_plot, save_plot
from collins.grammars import GrammarParser, load

FLAGS = ("--vertical 2", "--splits --vertical 2 --horizontal 2", "--latent 4")
GARDEN_PATH, TWIN = (f"The horse {verb} past the barn fell ." for verb in ("raced", "ridden"))
GARDEN_GRAMMAR = Path(__file__).parents[3] / "docs" / "garden-path.gr"


def run(bench: Bench) -> None:
    peer, rows, paths = measure_opennlp(bench), [], []
    timed([*COLLINS, "compile"])
    for flags in FLAGS:
        paths.append(path := bench.work / f"{flags.replace(' ', '')[2:]}.gr")
        training = bench.once(
            path, [*COLLINS, "induce", bench.data / "wsj-sample/train", "-o", path, *flags.split()]
        )
        parsing = timed(
            [*COLLINS, "grammar", path, "--input", "tagged", "--no-weights"],
            bench.tagged("wsj-sample"),
        )
        f1 = bench.f1("wsj-sample", parsing)
        ratios = (
            parsing.lines_per_second / peer.parsing.lines_per_second,
            training.seconds / peer.training.seconds,
        )
        figures = (f"{each:.2f}" for each in (*ratios, parsing.to_first_line))
        rows.append([f"`{flags}`", f"{f1:.2f}", parsing.output.count("NONE\n"), *figures])
    print_table(
        [
            "Grammar",
            "F1",
            "No parse",
            "Times OpenNLP's speed",
            "Times its training time",
            "Start-up, s",
        ],
        rows,
    )
    _surprisal(bench, paths[0])
    _plot_garden_path(bench)


def _surprisal(bench: Bench, path: Path) -> None:
    parser = GrammarParser(load(path), tagged=True, cache_size=0)
    sentences, seconds = [tree.tagged() for tree in bench.trees("wsj-sample/dev")], []
    for answer in (parser.parse, parser.surprisal):
        answer(sentences[0])
        start = time.perf_counter()
        list(map(answer, sentences))
        seconds.append(time.perf_counter() - start)
    print(f"Surprisal takes {seconds[1] / seconds[0]:.2f} times as long as the best parse.\n")


def _plot_garden_path(bench: Bench) -> None:
    axes, parser = new_plot("", "Surprisal, in bits"), GrammarParser(load(GARDEN_GRAMMAR))
    axes.set_xscale("linear")
    for text in (GARDEN_PATH, TWIN):
        axes.plot(parser.surprisal(text.split())[:-1], "o-", label=text)
    words = GARDEN_PATH.replace("raced", "raced,_ridden").split()
    axes.set_xticks(range(len(words)), [word.replace("_", "\n") for word in words])
    save_plot(axes, bench.plots / "garden-path.svg")
