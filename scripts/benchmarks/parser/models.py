"""The English models, from bare tokens"""

from statistics import median

import collins
from benchmarks.everyday import convention_errors, everyday_errors, missed_readings
from benchmarks.harness import AVX2, COLLINS, Bench, in_turns, print_table, timed
from benchmarks.opennlp import measure_opennlp
from benchmarks.plots import new_plot, save_plot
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
    peer, tokens = measure_opennlp(bench), bench.tokens("wsj-sample")
    parse = [*COLLINS, "parse", "--input", "tokens"]
    quick = {name: [*parse, "-m", name] for name in ("default", "incremental")}
    quick |= {f"{name}, AVX2": ["env", *AVX2, *command] for name, command in quick.items()}
    quick |= {beam: [*parse, "--beam", beam] for beam in BEAMS if beam != "6"}
    runs = in_turns(quick, tokens, ROUNDS)
    runs |= in_turns({"accurate": [*parse, "-m", "accurate"]}, tokens, SLOW_ROUNDS)
    runs["6"] = runs["default"]  # which is its own beam
    points = {
        name: (
            median(each.lines_per_second for each in its) / peer.parsing.lines_per_second,
            bench.f1("wsj-sample", its[0]),
        )
        for name, its in runs.items()
    }
    two_jobs = {name: timed([*parse, "-m", name, "-j", "2"], tokens, 2) for name in BUNDLED_MODELS}
    text = bench.write("one.text", ["Birds fly."])
    starts = in_turns(
        {name: [*COLLINS, "parse", "-m", name] for name in BUNDLED_MODELS}, text, ROUNDS
    )
    rows = (
        [
            name,
            f"{points[name][0]:.1f}",
            f"{median(each.to_first_line for each in starts[name]) / peer.start_up:.2f}",
            f"{runs[name][0].megabytes:.0f}",
            f"{two_jobs[name].megabytes - runs[name][0].megabytes:.0f}",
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
    words = len(tokens.read_text("utf-8").split())
    for name in (*BUNDLED_MODELS, "default, AVX2", "incremental, AVX2"):
        rate = words / median(each.seconds_of_output for each in runs[name])
        print(f"{name}: {rate:,.0f} words a second, {points[name][0]:.1f} times OpenNLP's")
    print(f"OpenNLP: {peer.parsing.lines_per_second:.1f} sentences/s, {peer.start_up:.2f} s.\n")
    _plot(bench, points, peer.f1)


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
