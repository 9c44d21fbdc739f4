"""What distance and the beam cost and buy, for plain Model 1 on wsj-sample"""

from benchmarks.harness import Bench, print_table
from benchmarks.opennlp import measure_opennlp

SETTINGS = [((), ("--beam", beam)) for beam in ("3", "4", "5", "6", "8", "10")]
SETTINGS += [(("--no-distance",), ())]


def run(bench: Bench) -> None:
    peer_speed = measure_opennlp(bench).parsing.lines_per_second
    rows = []
    for training_flags, parsing_flags in SETTINGS:
        model, _ = bench.train("wsj-sample", "--no-guide", *training_flags)
        parsing = bench.parse(model, "wsj-sample", *parsing_flags, runs=1)
        name = f"`{' '.join(training_flags + parsing_flags)}`"
        f1, speed = bench.f1("wsj-sample", parsing), parsing.lines_per_second
        rows.append([name, f"{f1:.2f}", f"{speed:.0f}", f"{speed / peer_speed:.1f}"])
    print_table(["Setting", "F1", "Sentences/s", "Times OpenNLP"], rows)
