"""From bare tokens, with the model's own tags"""

from pathlib import Path

from benchmarks.harness import COLLINS, Bench, median_run, print_table, timed
from benchmarks.opennlp import measure_opennlp
from treebank.reading.reader import parse_tree


def run(bench: Bench) -> None:
    peer = measure_opennlp(bench)
    peer_speed = peer.parsing.lines_per_second
    rows = []
    for flags in ((), ("--no-guide",)):
        model, _ = bench.train("wsj-sample", *flags)
        f1, tags, speed = measure_from_tokens(bench, model, "wsj-sample", runs=5)
        figures = f"{f1:.2f}", f"{tags:.2f}", f"{speed:.0f}", f"{speed / peer_speed:.0f}"
        rows.append([" ".join(("collins", *flags)), *figures])
    peer_tags = _tag_accuracy(bench, "wsj-sample", peer.parsing.output)
    figures = f"{peer.f1:.2f}", f"{peer_tags:.2f}", f"{peer_speed:.1f}", "1"
    rows.append(["OpenNLP", *figures])
    print_table(["wsj-sample", "F1", "Tags, %", "Sentences/s", "Times OpenNLP"], rows)


def measure_from_tokens(
    bench: Bench, model: Path, corpus: str, runs: int
) -> tuple[float, float, float]:
    """F1, tag accuracy and sentences a second."""
    command = [*COLLINS, "parse", "-m", model, "--input", "tokens"]
    timed(command, bench.write("warm-up.tokens", ["Birds fly"]))  # so it is compiled
    parsing = median_run(command, bench.tokens(corpus), runs=runs)
    tags = _tag_accuracy(bench, corpus, parsing.output)
    return bench.f1(corpus, parsing), tags, parsing.lines_per_second


def _tag_accuracy(bench: Bench, corpus: str, output: str) -> float:
    """Over all tokens, punctuation included."""
    gold = [leaf.label for tree in bench.trees(f"{corpus}/dev") for leaf in tree.leaves()]
    found = [leaf.label for line in output.splitlines() for leaf in parse_tree(line).leaves()]
    return 100 * sum(one == other for one, other in zip(gold, found, strict=True)) / len(gold)
