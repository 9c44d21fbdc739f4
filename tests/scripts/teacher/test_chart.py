import numpy as np

from teacher.chart import best_tree, chains_of, span_number
from treebank.scoring.spans import flatten
from treebank.writer import format_tree


def test_spans_are_numbered_as_the_network_lays_them_out():
    spans = zip(*np.triu_indices(6, 1), strict=True)
    assert [span_number(start, end, 5) for start, end in spans] == list(range(15))


def test_a_trees_own_table_gives_it_back_despite_weaker_crossing_spans(sample_trees):
    for tree in sample_trees:
        flat = flatten(tree)
        length, own = len(flat.words), chains_of(flat)
        spans = list(zip(*np.triu_indices(length + 1, 1), strict=True))
        crossing = {(a, b) for a, b in spans if any(a < c < b < d for c, d in own)}
        gains = [9 if span in own else 0.1 if span in crossing else -1 for span in spans]
        chains = [own.get(span, ("X",)) for span in spans]
        assert best_tree(flat.words, flat.tags, np.array(gains), chains) == format_tree(tree)
