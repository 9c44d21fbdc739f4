"""The English models, from bare tokens"""

from statistics import median

import collins
from benchmarks.everyday import convention_errors, everyday_errors, missed_readings
from benchmarks.harness import AVX2, COLLINS, Bench, Run, in_turns, print_table, timed
from benchmarks.opennlp import measure_opennlp
from benchmarks.plots import new_plot, save_plot
from collins._core.treebank.reading.reader import parse_tree
from collins._parsing.settings import BUNDLED_MODELS

CORPORA = ("masc", "gum", "wsj-sample", "craft")
BEAMS = ("4", "6", "8", "10", "14")
ROUNDS, SLOW_ROUNDS = 5, 3


def run(bench: Bench) -> None:
    rows = []
    for name in BUNDLED_MODELS:
        figures = [bench.accuracy(name, corpus) for corpus in CORPORA]
        parser, everyday = collins.load(name), bench.data / "everyday"
        checks = everyday_errors(parser, everyday / "sentences.tsv"), convention_errors(parser)
        checks += (missed_readings(parser, everyday / "ambiguous.tsv"),)
        right = (f"{total - len(wrong)} of {total}" for wrong, total in checks)
        f1s = (f"{f1:.2f}" for f1, _ in figures)
        rows.append([name, *f1s, f"{figures[0][1]:.2f}", *right])
    print_table(["F1", *CORPORA, "Tags on masc, %", "Everyday", "Penn", "Both readings"], rows)
    _speeds(bench)


def _speeds(bench: Bench) -> None:
    """The quick models are timed on the training split, since dev is over too soon."""
    peer, dev = measure_opennlp(bench), bench.tokens("wsj-sample")
    parse = [*COLLINS, "parse", "--input", "tokens"]
    commands = {name: [*parse, "-m", name] for name in ("default", "incremental")}
    commands |= {f"{name}, AVX2": ["env", *AVX2, *each] for name, each in commands.items()}
    commands |= {beam: [*parse, "--beam", beam] for beam in BEAMS if beam != "6"}
    runs = in_turns(commands, bench.tokens("wsj-sample", "train"), ROUNDS)
    commands["accurate"] = [*parse, "-m", "accurate"]
    runs |= in_turns({"accurate": commands["accurate"]}, dev, SLOW_ROUNDS)
    rates = {name: median(map(_words_a_second, its)) for name, its in runs.items()}
    peer_rate = _words_a_second(peer.parsing)
    on_dev = {name: timed(command, dev) for name, command in commands.items()}
    points = {
        name: (rates[name] / peer_rate, bench.f1("wsj-sample", on_dev[name])) for name in commands
    }
    points["6"] = points["default"]  # which is its own beam
    two_jobs = {name: timed([*commands[name], "-j", "2"], dev, 2) for name in BUNDLED_MODELS}
    text = bench.write("one.text", ["Birds fly."])
    starts = in_turns(
        {name: [*COLLINS, "parse", "-m", name] for name in BUNDLED_MODELS}, text, ROUNDS
    )
    rows = (
        [
            name,
            f"{points[name][0]:.1f}",
            f"{median(each.to_first_line for each in starts[name]) / peer.start_up:.2f}",
            f"{on_dev[name].megabytes:.0f}",
            f"{two_jobs[name].megabytes - on_dev[name].megabytes:.0f}",
            f"{file.stat().st_size / 1e6:.1f}",
        ]
        for name, file in BUNDLED_MODELS.items()
    )
    print_table(
        [
            "",
            "Speed, × OpenNLP",
            "First tree, × OpenNLP's time",
            "MB",
            "A second job, MB",
            "File, MB",
        ],
        rows,
    )
    for name in (*BUNDLED_MODELS, "default, AVX2", "incremental, AVX2"):
        print(f"{name}: {rates[name]:,.0f} words a second, {points[name][0]:.1f} times OpenNLP's")
    print(f"OpenNLP: {peer_rate:,.0f} words a second, and {peer.start_up:.2f} s to start.\n")
    _plot(bench, points, peer.f1)


def _words_a_second(run: Run) -> float:
    words = sum(len(parse_tree(line).tagged()) for line in run.output.splitlines())
    return words / run.seconds_of_output


def _plot(bench: Bench, points: dict[str, tuple[float, float]], peer_f1: float) -> None:
    rows = ([beam, f"{points[beam][0]:.0f}", f"{points[beam][1]:.2f}"] for beam in BEAMS)
    print_table(["`--beam`", "× OpenNLP", "F1"], rows)
    axes = new_plot("Speed on one core, as a multiple of OpenNLP's", "F1 on wsj-sample/dev")
    axes.plot(*zip(*map(points.get, BEAMS), strict=True), "o-", label="The default model, by beam")
    for beam in BEAMS:
        axes.annotate(beam, points[beam], xytext=(4, 4), textcoords="offset points", fontsize=8)
    for name in ("incremental", "accurate"):
        axes.plot(*points[name], "*", markersize=12, label=f"The {name} model")
    axes.plot(1, peer_f1, "ks", label="OpenNLP, trained on wsj-sample")
    save_plot(axes, bench.plots / "speed-accuracy.svg")
