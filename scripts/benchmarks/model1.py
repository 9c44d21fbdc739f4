"""Plain Model 1 against OpenNLP"""

from benchmarks.harness import COLLINS, Bench, median_run, print_table
from benchmarks.opennlp import measure_opennlp


def run(bench: Bench) -> None:
    peer = measure_opennlp(bench)
    model, training = bench.train("wsj-sample", "--no-guide")
    parsing = bench.parse(model, "wsj-sample")
    tagged = bench.write("first.tagged", ["Birds/NNS fly/VBP"])
    start = median_run([*COLLINS, "parse", "-m", model], tagged).to_first_line
    tokens = bench.write("first.tokens", ["Birds fly"])
    peer_start = median_run(["opennlp", "Parser", bench.work / "opennlp.bin"], tokens).to_first_line
    speed, peer_speed = parsing.lines_per_second, peer.parsing.lines_per_second
    seconds, peer_seconds = training.seconds, peer.training.seconds
    print_table(
        ["wsj-sample", "collins", "OpenNLP", "Times as fast"],
        [
            ["F1", f"{bench.f1('wsj-sample', parsing):.2f}", f"{peer.f1:.2f} (own tags)", ""],
            ["Sentences/s", f"{speed:.0f}", f"{peer_speed:.1f}", f"{speed / peer_speed:.1f}"],
            [
                "Training, s",
                f"{seconds:.1f}",
                f"{peer_seconds:.1f}",
                f"{peer_seconds / seconds:.1f}",
            ],
            ["Start-up, s", f"{start:.2f}", f"{peer_start:.2f}", f"{peer_start / start:.2f}"],
        ],
    )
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
