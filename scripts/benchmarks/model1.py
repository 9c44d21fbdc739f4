"""Plain Model 1 against OpenNLP"""

from benchmarks.harness import Bench, print_table
from benchmarks.opennlp import compare_with_opennlp


def run(bench: Bench) -> None:
    compare_with_opennlp(bench, *bench.train("wsj-sample", "--no-guide"))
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
