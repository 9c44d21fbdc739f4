"""The guided parser, which is the default, against OpenNLP"""

from benchmarks.harness import Bench
from benchmarks.opennlp import compare_with_opennlp


def run(bench: Bench) -> None:
    compare_with_opennlp(bench, *bench.train("wsj-sample"))
