"""Plain Model 1 with each feature left out, and in Collins's settings: F1 from gold tags"""

import collins
from benchmarks.harness import Bench, print_table
from collins._core.training.model1.choices import FEATURES

CORPORA = ("wsj-sample", "craft")
SETTINGS = {
    "All five": FEATURES,
    **{f"Without `{name}`": [each for each in FEATURES if each != name] for name in FEATURES},
    "Collins's: adjacency and verb": ["base-np", "adjacency", "verb"],
    "Collins's: adjacency alone": ["base-np", "adjacency"],
    "Collins's: neither": ["base-np"],
    "None, as `--no-distance`": [],
}


def run(bench: Bench) -> None:
    rows = (
        [name, *(_f1(bench, corpus, ",".join(features)) for corpus in CORPORA)]
        for name, features in SETTINGS.items()
    )
    print_table(["Features", *CORPORA], rows)


def _f1(bench: Bench, corpus: str, features: str) -> str:
    model, _ = bench.train(corpus, "--no-guide", f"--features={features}")
    sentences = [tree.tagged() for tree in bench.trees(f"{corpus}/dev")]
    parses = collins.load(model, cache_size=0).parse_many(sentences, jobs=2)
    return f"{collins.score(bench.data / corpus / 'dev', parses).f1:.2f}"
