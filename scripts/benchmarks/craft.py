"""A larger treebank, and long sentences"""

import time
from pathlib import Path

import collins
from benchmarks.harness import COLLINS, Bench, print_table
from treebank.writer import format_tree

SHORT, LONG = range(24, 27), range(225, 276)  # words


def run(bench: Bench) -> None:
    _plain(bench)
    _lengths(bench, _guided(bench))


def _plain(bench: Bench) -> None:
    model, training = bench.train("craft", "--no-guide")
    parsing = bench.parse(model, "craft", runs=1)
    print_table(
        ["craft", "collins"],
        [
            ["F1", f"{bench.f1('craft', parsing):.2f}"],
            ["Sentences/s", f"{parsing.lines_per_second:.0f}"],
            ["Training, s", f"{training.seconds:.1f}"],
            ["Peak memory in training, MB", f"{training.megabytes:.0f}"],
            ["Peak memory in parsing, MB", f"{parsing.megabytes:.0f}"],
        ],
    )


def _guided(bench: Bench) -> Path:
    trees = bench.trees("craft/train")
    quarter = bench.write("craft-quarter.mrg", map(format_tree, trees[::4]))
    small = bench.work / "craft-quarter.model"
    trained = [
        (len(trees[::4]), small, bench.once(small, [*COLLINS, "train", quarter, "-o", small])),
        (len(trees), *bench.train("craft")),
    ]
    rows = []
    for count, model, training in trained:
        parsing = bench.parse(model, "craft", runs=1)
        figures = parsing.lines_per_second, training.seconds, training.megabytes
        row = [count, f"{bench.f1('craft', parsing):.2f}", *(f"{each:.0f}" for each in figures)]
        rows.append([*row, f"{1000 * training.seconds / count:.1f}"])
    header = ["craft trees", "F1", "Sentences/s", "Training, s", "Training, MB", "ms a tree"]
    print_table(header, rows)
    return trained[-1][1]


def _lengths(bench: Bench, model: Path) -> None:
    """Real sentences of 25 words, against real ones of about 250 and runs of real ones."""
    parser = collins.load(model, cache_size=0)
    dev = [tree.tagged() for tree in bench.trees("craft/dev")]
    everything = dev + [tree.tagged() for tree in bench.trees("craft/train")]
    words = [token for sentence in dev for token in sentence]
    groups = {
        "About 25 words": [each for each in dev if len(each) in SHORT],
        "About 250 words": [each for each in everything if len(each) in LONG],
        "250 words of running text": [words[at : at + 250] for at in range(0, 5000, 250)],
    }
    parser.parse(dev[0])
    rows, first = [], 0.0
    for name, sentences in groups.items():
        start = time.perf_counter()
        fallbacks = sum(parser.parse(each).fallback for each in sentences)
        each = (time.perf_counter() - start) / len(sentences)
        first = first or each
        rows.append([name, len(sentences), fallbacks, f"{1000 * each:.2f}", f"{each / first:.0f}"])
    print_table(["craft", "Sentences", "Fallbacks", "ms each", "Ratio"], rows)
