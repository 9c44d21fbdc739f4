"""Models trained on wsj-sample with the teacher extra, from bare tokens"""

from benchmarks.harness import COLLINS, Bench, print_table
from collins._core.treebank.writer import format_tree

FEW, ALL = 300, None
CASES = [
    (FEW, ("--from", "default")),
    (ALL, ("--from", "default")),
    (FEW, ("--from", "accurate")),
    (ALL, ("--encoder", "lstm")),
    (ALL, ("--encoder", "FacebookAI/roberta-base")),
]


def run(bench: Bench) -> None:
    print_table(
        ["Flags", "Trees", "F1", "Minutes on two cores"], (_row(bench, *each) for each in CASES)
    )


def _row(bench: Bench, count: int | None, flags: tuple[str, str]) -> list[object]:
    trees = bench.trees("wsj-sample/train")[:count]
    model = bench.work / f"wsj-{len(trees)}{''.join(flags).replace('/', '-')}.model"
    treebank = bench.write("wsj.mrg", map(format_tree, trees))
    training = bench.once(model, [*COLLINS, "train", treebank, "-o", model, *flags], cores=2)
    f1, _ = bench.accuracy(model, "wsj-sample")
    return [" ".join(flags), len(trees), f"{f1:.2f}", f"{training.seconds / 60:.1f}"]
