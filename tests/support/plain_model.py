from collins._core.training.counting import count_events, symbols_of
from collins._core.training.model import Model, model_tree
from collins._core.training.model1.choices import BARE, USUAL
from collins._core.training.packed import pack_trees


def train_model(trees, head_rules, distance=True, rare_below=3, **changes):
    """Plain Model 1 from clean trees, with no tagger."""
    choices = (USUAL if distance else BARE)._replace(rare_below=rare_below, **changes)
    packed = pack_trees(model_tree(tree, head_rules, choices) for tree in trees)
    symbols = symbols_of(packed, len(packed), rare_below)
    return Model(symbols, head_rules, choices, *count_events(packed, symbols, choices))
