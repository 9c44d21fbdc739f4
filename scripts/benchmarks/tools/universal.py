"""Universal Dependencies, from the words of UD English EWT's dev split"""

from collections import Counter
from pathlib import Path

import collins
from benchmarks.harness import Bench, print_table
from collins._reading.inputs import InputOptions, read_sentences

CLAUSAL = "acl", "advcl", "ccomp", "csubj", "parataxis", "xcomp"


def run(bench: Bench) -> None:
    path, models = (
        bench.data / "ud-ewt" / "dev.conllu.xz",
        {"Default": None, "Accurate": "accurate"},
    )
    figures = {name: measure(collins.load(model), path) for name, model in models.items()}
    rows = ([name, *(f"{figure:.2f}" for figure in figures[name])] for name in models)
    print_table(["Model", "Lemmas", "UPOS", "UAS", "LAS", "Clauses, F1"], rows)


def measure(parser: collins.Parser, path: Path) -> list[float]:
    """Over all words, punctuation too. LAS ignores subtypes."""
    sentences, right = [*read_sentences(path, InputOptions("conll", None, frozenset()))], []
    heads = Counter[str]()
    results = parser.parse_many([list(each.words) for each in sentences])
    for sentence, result in zip(sentences, results, strict=True):
        rows = (line.split("\t") for line in sentence.conllu)
        golds = [row for row in rows if row[0].isdecimal()]
        expected, ours = _clause_heads(golds), {each.head for each in result.clauses()}
        heads.update(matched=len(expected & ours), both=len(expected) + len(ours))
        words = zip(golds, result.lemmas, result.universal_dependencies(), strict=True)
        for gold, lemma, found in words:
            has_head = int(gold[6]) == (0 if found.head is None else found.head + 1)
            has_relation = gold[7].partition(":")[0] == found.relation.partition(":")[0]
            is_attached = has_head and has_relation
            right.append((gold[2] == lemma, gold[3] == found.upos, has_head, is_attached))
    shares = [100 * sum(column) / len(right) for column in zip(*right, strict=True)]
    return [*shares, 200 * heads["matched"] / heads["both"]]


def _clause_heads(rows: list[list[str]]) -> set[int]:
    """The root, each verbal predicate with a clausal relation, and each conjunct with a subject."""
    kinds = [row[7].partition(":")[0] for row in rows]
    below = {(int(row[6]) - 1, kind) for row, kind in zip(rows, kinds, strict=True)}
    return {
        at
        for at, kind in enumerate(kinds)
        if kind == "root"
        or (kind in CLAUSAL and (rows[at][3] in ("VERB", "AUX") or (at, "cop") in below))
        or (kind == "conj" and below & {(at, "nsubj"), (at, "csubj"), (at, "expl")})
    }
