"""The accurate model, from bare tokens"""

from statistics import median

from benchmarks.bundled import CORPORA
from benchmarks.harness import COLLINS, Bench, median_run, print_table, timed
from benchmarks.opennlp import measure_opennlp
from benchmarks.tags import measure_from_tokens
from collins._parsing.settings import ACCURATE_MODEL

PAIRS = 3


def run(bench: Bench) -> None:
    figures = {name: measure_from_tokens(bench, ACCURATE_MODEL, name, runs=1) for name in CORPORA}
    rows = ([name, f"{f1:.2f}", f"{tags:.2f}"] for name, (f1, tags, _) in figures.items())
    print_table(["Dev set", "F1", "Tags, %"], rows)
    _speed(bench)
    model, training = bench.train("wsj-sample", "--encoder", "FacebookAI/roberta-base", cores=2)
    f1, tags, _ = measure_from_tokens(bench, model, "wsj-sample", runs=1)
    print(
        f"Trained on wsj-sample in {training.seconds / 60:.1f} minutes and "
        f"{training.megabytes:.0f} MB: F1 {f1:.2f}, tags {tags:.2f}.\n"
    )


def _speed(bench: Bench) -> None:
    peer, tokens = measure_opennlp(bench).parsing.lines_per_second, bench.tokens("wsj-sample")
    command = [*COLLINS, "parse", "-m", "accurate", "--input", "tokens", "--jobs"]
    pairs = [[timed([*command, str(n)], tokens, cores=n) for n in (1, 2)] for _ in range(PAIRS)]
    one_core = median(one.lines_per_second for one, _ in pairs) / peer
    two_cores = median(two.lines_per_second / one.lines_per_second for one, two in pairs)
    text = bench.write("one.text", ["Birds fly."])
    ours, default = (median_run([*COLLINS, "parse", *m], text) for m in (["-m", "accurate"], []))
    ratios = one_core, two_cores, ours.to_first_line / default.to_first_line
    print_table(
        ["One core, × OpenNLP", "`--jobs 2`, × one", "First tree, × default's time", "Peak MB"],
        [[*(f"{ratio:.2f}" for ratio in ratios), f"{pairs[0][0].megabytes:.0f}"]],
    )
