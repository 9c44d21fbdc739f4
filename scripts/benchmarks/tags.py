"""From bare tokens, with the model's own tags"""

from pathlib import Path

from benchmarks.harness import COLLINS, Bench, median_run, print_table, timed
from benchmarks.opennlp import measure_opennlp
from collins._parsing.settings import BUNDLED_MODEL
from treebank.reading.reader import parse_tree


def run(bench: Bench) -> None:
    peer = measure_opennlp(bench)
    peer_speed = peer.parsing.lines_per_second
    cases = [
        ("wsj-sample", bench.train("wsj-sample")[0], "wsj-sample", 5),
        ("wsj-sample, --no-guide", bench.train("wsj-sample", "--no-guide")[0], "wsj-sample", 5),
        *(("Bundled", BUNDLED_MODEL, corpus, 1) for corpus in ("gum", "wsj-sample", "craft")),
    ]
    rows = []
    for name, model, corpus, runs in cases:
        f1, tags, speed = _measure(bench, model, corpus, runs)
        ratio = f"{speed / peer_speed:.0f}" if corpus == "wsj-sample" else ""
        rows.append([name, corpus, f"{f1:.2f}", f"{tags:.2f}", f"{speed:.0f}", ratio])
    peer_tags = _tag_accuracy(bench, "wsj-sample", peer.parsing.output)
    figures = f"{peer.f1:.2f}", f"{peer_tags:.2f}", f"{peer_speed:.1f}", "1"
    rows.append(["OpenNLP", "wsj-sample", *figures])
    print_table(["Model", "Dev set", "F1", "Tags, %", "Sentences/s", "Times OpenNLP"], rows)
    print(f"The bundled model is {BUNDLED_MODEL.stat().st_size / 1e6:.1f} MB.\n")


def _measure(bench: Bench, model: Path, corpus: str, runs: int) -> tuple[float, float, float]:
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
