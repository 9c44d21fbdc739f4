import numpy as np
import pytest

from teacher.chart import ChartParser, chains_of, span_number
from treebank.reading.reader import parse_tree
from treebank.scoring.spans import flatten
from treebank.writer import format_tree


def test_spans_are_numbered_as_the_network_lays_them_out():
    spans = zip(*np.triu_indices(6, 1), strict=True)
    assert [span_number(start, end, 5) for start, end in spans] == list(range(15))


@pytest.fixture(scope="module")
def best_tree(sample_trees):
    """The best tree over a tree's words, given the log odds of some (start, end, chain)."""
    gold = [flatten(tree) for tree in sample_trees]
    chains = sorted({chain for tree in gold for chain in chains_of(tree).values()})
    chart = ChartParser(gold, chains)

    def parse(tree, judged):
        length = len(tree.words)
        log_odds = np.full((length * (length + 1) // 2, len(chains)), -9.0)
        for (start, end, chain), value in judged.items():
            log_odds[span_number(start, end, length), chains.index(chain)] = value
        return chart.best_tree(tree.words, tree.tags, log_odds)

    return parse


def test_a_trees_own_table_gives_it_back_despite_weaker_crossing_spans(best_tree, sample_trees):
    for tree in sample_trees:
        own = chains_of(flat := flatten(tree))
        crossing = {(a - 1, b - 1, ("NP",)): 1 for a, b in own if a and b - a > 1}
        crossing = {key: 1 for key in crossing if key[:2] not in own}
        judged = crossing | {(*span, chain): 20 for span, chain in own.items()}
        assert best_tree(flat, judged) == format_tree(tree)


def test_a_doubtful_phrase_is_built_if_the_shape_needs_it(best_tree):
    text = "(TOP (S (NP (PRP We)) (VP (VBD ate) (PP (IN in) (NP (NN town)))) (. .)))"
    flat = flatten(parse_tree(text))
    judged = {(*span, chain): 5 for span, chain in chains_of(flat).items()}
    assert best_tree(flat, judged | {(2, 4, ("PP",)): -0.5}) == text
    assert "PP" not in best_tree(flat, judged | {(2, 4, ("PP",)): -4.9})
