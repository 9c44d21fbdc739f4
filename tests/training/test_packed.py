import numpy as np

from collins._core.training.packed import pack_trees
from collins._core.treebank.heads import english_head_rules, find_heads


def test_trees_come_back_whole_from_any_selection(sample_trees):
    trees = [find_heads(tree, english_head_rules()) for tree in sample_trees]
    packed = pack_trees(trees)
    assert list(packed) == trees
    assert [n.head for t in packed for n in t.nodes()] == [n.head for t in trees for n in t.nodes()]
    assert list(packed.select(np.arange(len(trees)) % 3 == 1)) == trees[1::3]
    assert list(packed.between(5, 999)) == trees[5:]
    assert packed.lengths.tolist() == [len(tree.leaves()) for tree in trees]
