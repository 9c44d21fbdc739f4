"""Other languages, trained on the files as they are published, from bare tokens"""

from benchmarks.harness import Bench, print_table

XLM_R = "--encoder", "FacebookAI/xlm-roberta-base"
CASES = ("icepahc", ()), ("keyaki", ()), ("greynir", ()), ("icepahc", XLM_R)


def run(bench: Bench) -> None:
    rows = []
    for corpus, flags in CASES:
        model, _ = bench.train(corpus, *flags, cores=2)
        f1, tags = bench.accuracy(model, corpus)
        rows.append([" ".join([corpus, *flags]), f"{f1:.2f}", f"{tags:.2f}"])
    print_table(["Treebank", "F1", "Tags, %"], rows)
