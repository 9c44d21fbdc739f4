"""What the beam, the guide and distance cost and buy, on wsj-sample"""

from statistics import median

from benchmarks.harness import COLLINS, Bench, Run, print_table, timed
from benchmarks.opennlp import measure_opennlp
from benchmarks.plots import new_plot, save_plot
from benchmarks.tags import measure_from_tokens
from collins._parsing.settings import BUNDLED_MODELS

BEAMS = ("2", "3", "4", "5", "6", "8", "10")
MODELS = {"With the guide": (), "Plain Model 1": ("--no-guide",)}
BARE = ("--no-guide", "--no-distance")
ROUNDS = 3

Case = tuple[tuple[str, ...], str]  # training flags, and a beam


def run(bench: Bench) -> None:
    peer = measure_opennlp(bench)
    cases = [(flags, beam) for flags in MODELS.values() for beam in BEAMS]
    measured = _measure(bench, [*cases, (BARE, "6")], peer.parsing.lines_per_second)
    curves = {name: [measured[flags, beam] for beam in BEAMS] for name, flags in MODELS.items()}
    print_table(
        ["`--beam`", *(f"{name}: {figure}" for name in curves for figure in ("F1", "× OpenNLP"))],
        (
            [beam, *(text for speed, f1 in points for text in (f"{f1:.2f}", f"{speed:.0f}"))]
            for beam, *points in zip(BEAMS, *curves.values(), strict=True)
        ),
    )
    speed, f1 = measured[BARE, "6"]
    print(f"Plain Model 1 with `--no-distance`: F1 {f1:.2f}, at {speed:.0f} times OpenNLP.")
    _plot(bench, curves, peer.f1, peer.parsing.lines_per_second)


def _measure(bench: Bench, cases: list[Case], peer_speed: float) -> dict[Case, tuple[float, float]]:
    """Speed as a multiple of the peer's, and F1. The cases take turns, so that drift hits all."""
    runs: dict[Case, list[Run]] = {case: [] for case in cases}
    sentences = bench.tagged("wsj-sample")
    for flags, beam in cases * ROUNDS:
        model, _ = bench.train("wsj-sample", *flags)
        command = [*COLLINS, "parse", "-m", model, "--input", "tagged", "--beam", beam]
        runs[flags, beam].append(timed(command, sentences))
    return {
        case: (median(r.lines_per_second for r in its) / peer_speed, bench.f1("wsj-sample", its[0]))
        for case, its in runs.items()
    }


def _plot(
    bench: Bench, curves: dict[str, list[tuple[float, float]]], peer_f1: float, peer_speed: float
) -> None:
    axes = new_plot("Speed on one core, as a multiple of OpenNLP's", "F1 on wsj-sample/dev")
    for name, points in curves.items():
        axes.plot(*zip(*points, strict=True), "o-", label=f"{name}, from gold tags, by beam")
        for beam, point in zip(BEAMS, points, strict=True):
            axes.annotate(beam, point, xytext=(4, 4), textcoords="offset points", fontsize=8)
    for name, model in BUNDLED_MODELS.items():
        f1, _, speed = measure_from_tokens(bench, model, "wsj-sample", runs=3)
        axes.plot(speed / peer_speed, f1, "*", markersize=12, label=f"The {name} English model")
    axes.plot(1, peer_f1, "ks", label="OpenNLP, with its own tags")
    save_plot(axes, bench.plots / "speed-accuracy.svg")
