"""The peer: Debian's OpenNLP chunking parser, trained on wsj-sample."""

import shutil
import sys
from functools import cache
from typing import NamedTuple

from benchmarks.harness import Bench, Run, median_run
from collins._core.treebank.writer import format_tree


class Peer(NamedTuple):
    training: Run
    parsing: Run
    start_up: float
    f1: float  # with its own tags: it takes no others


@cache
def measure_opennlp(bench: Bench) -> Peer:
    if not shutil.which("opennlp"):
        sys.exit("the benchmark needs OpenNLP and GNU time: apt-get install opennlp time")
    trees = bench.write("opennlp.train", map(format_tree, bench.trees("wsj-sample/train")))
    model = bench.work / "opennlp.bin"
    command = ["opennlp", "ParserTrainer", "-parserType", "CHUNKING", "-lang", "en"]
    command += ["-headRules", str(bench.data / "opennlp" / "head_rules"), "-encoding", "UTF-8"]
    training = bench.once(model, [*command, "-data", trees, "-model", model])
    parsing = median_run(["opennlp", "Parser", model], bench.tokens("wsj-sample"), runs=3)
    start = median_run(["opennlp", "Parser", model], bench.write("one.tokens", ["Birds fly"]))
    return Peer(training, parsing, start.to_first_line, bench.f1("wsj-sample", parsing))
