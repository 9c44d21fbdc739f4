from collins._core.training.counting import RARE_BELOW, count_events, symbols_of
from collins._core.training.model import Model, model_tree
from collins._core.training.packed import pack_trees


def train_model(trees, head_rules, distance=True, rare_below=RARE_BELOW):
    """Plain Model 1 from clean trees, with no tagger."""
    packed = pack_trees(model_tree(tree, head_rules, distance) for tree in trees)
    symbols = symbols_of(packed, len(packed), rare_below)
    return Model(symbols, head_rules, distance, *count_events(packed, symbols, distance))
