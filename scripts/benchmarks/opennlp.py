"""The peer: Debian's OpenNLP chunking parser, trained on wsj-sample."""

import shutil
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import COLLINS, Bench, Run, median_run, print_table
from treebank.writer import format_tree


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


def compare_with_opennlp(bench: Bench, model: Path, training: Run) -> None:
    peer, parsing = measure_opennlp(bench), bench.parse(model, "wsj-sample", runs=15)
    speed, peer_speed = parsing.lines_per_second, peer.parsing.lines_per_second
    start = median_run([*COLLINS, "parse", "-m", model], bench.one_sentence()).to_first_line

    def durations(name: str, ours: float, theirs: float) -> list[str]:
        return [name, f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.2f}"]

    print_table(
        ["wsj-sample", "collins", "OpenNLP", "Times as fast"],
        [
            ["F1", f"{bench.f1('wsj-sample', parsing):.2f}", f"{peer.f1:.2f} (own tags)", ""],
            ["Sentences/s", f"{speed:.0f}", f"{peer_speed:.1f}", f"{speed / peer_speed:.1f}"],
            durations("Training, s", training.seconds, peer.training.seconds),
            durations("Start-up, s", start, peer.start_up),
        ],
    )
