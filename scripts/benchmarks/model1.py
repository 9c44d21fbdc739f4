"""Plain Model 1 against OpenNLP"""

from benchmarks.harness import Bench
from benchmarks.opennlp import compare_with_opennlp


def run(bench: Bench) -> None:
    compare_with_opennlp(bench, *bench.train("wsj-sample", "--no-guide"))
