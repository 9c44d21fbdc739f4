"""Scoring function tags on the phrases that were parsed rightly (Blaheta and Charniak, 2000)."""

from collections import defaultdict

from collins._core.treebank.clean import bare_label, functions_in
from collins._core.treebank.scoring.breakdown import Tally
from collins._core.treebank.scoring.counts import PUNCTUATION, SAME_LABEL
from collins._core.treebank.scoring.spans import FlatTree, Span


def add_functions(tally: Tally, gold: FlatTree, test: FlatTree) -> None:
    """Count the tags of two trees that have their whole labels."""
    counted = [tag not in PUNCTUATION for tag in gold.tags]
    expected, found = (_by_bracket(tree.keep(counted)) for tree in (gold, test))
    for bracket in expected.keys() & found.keys():
        tally.gold.update(expected[bracket])
        tally.test.update(found[bracket])
        tally.matched.update(expected[bracket] & found[bracket])


def _by_bracket(tree: FlatTree) -> dict[Span, set[str]]:
    functions: dict[Span, set[str]] = defaultdict(set)
    for label, start, end in tree.spans():
        bare = bare_label(label)
        functions[SAME_LABEL.get(bare, bare), start, end].update(functions_in(label))
    return functions
