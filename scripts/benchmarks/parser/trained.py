"""Models trained on wsj-sample with the plain install, against OpenNLP"""

from statistics import median

from benchmarks.harness import COLLINS, Bench, in_turns, print_table, timed
from benchmarks.opennlp import measure_opennlp

FLAGS = (), ("--no-guide",), ("--no-guide", "--no-distance")
ROUNDS = 5


def run(bench: Bench) -> None:
    peer, rows = measure_opennlp(bench), []
    trained = {" ".join(flags): bench.train("wsj-sample", *flags) for flags in FLAGS}
    parse = {
        name: [*COLLINS, "parse", "-m", model, "--input"] for name, (model, _) in trained.items()
    }
    bare = {name: [*command, "tokens"] for name, command in parse.items()}
    for name, runs in in_turns(bare, bench.tokens("wsj-sample"), ROUNDS).items():
        tagged = timed([*parse[name], "tagged"], bench.tagged("wsj-sample"))
        f1s = (f"{bench.f1('wsj-sample', each):.2f}" for each in (tagged, runs[0]))
        speed = median(each.lines_per_second for each in runs) / peer.parsing.lines_per_second
        training = peer.training.seconds / trained[name][1].seconds
        rows.append([name, *f1s, f"{speed:.0f}", f"{training:.1f}"])
    rows.append(["OpenNLP", "", f"{peer.f1:.2f}", "1", "1"])
    print_table(["Flags", "F1, gold tags", "F1, bare tokens", "Speed", "Training speed"], rows)
