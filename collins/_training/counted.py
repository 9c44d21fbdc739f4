"""Model 1 from the trees' counts, and the trees that are held out to tune a guide on."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from collins._core.base.errors import CollinsError
from collins._core.training.counting import (
    EventCounts,
    count_events,
    merged,
    renumbered,
    symbols_of,
    with_silver,
)
from collins._core.training.eventfile import pack_all_words
from collins._core.training.model import Model
from collins._core.training.model1.choices import Choices
from collins._core.training.model1.symbols import Symbols
from collins._core.training.packed import PackedTrees
from collins._core.treebank.heads import HeadRules
from collins._training.material import Material

HELD_OUT_EVERY, MAX_HELD_OUT = 20, 500


class Tuning(NamedTuple):
    """What a guide's settings are chosen on."""

    model: Model  # which has not counted these trees
    trees: PackedTrees
    held_out: np.ndarray  # [tree] whether it is among them, and so not to be learnt from


def counted_model(
    material: Material, symbols: Symbols, rules: HeadRules, choices: Choices, *earlier: EventCounts
) -> tuple[Model, Callable[[], Tuning]]:
    """A model with no guide or tagger yet, and a way to get what its guide is tuned on."""
    trees, gold = material.trees, material.gold
    silver = count_events(trees.between(gold, len(trees)), symbols, choices)

    def counted(gold_trees: PackedTrees) -> Model:
        counts = with_silver(count_events(gold_trees, symbols, choices), silver)
        return Model(symbols, rules, choices, *merged([counts, *earlier]))

    model = counted(trees.between(0, gold))
    model.functions, model.origin = material.functions.train(), material.origin
    return model, lambda: _hold_out(model, material, counted)


def all_words(material: Material, model: Model, start: Model | None = None) -> bytes:
    """What `Model.all_words` holds, for a model whose search knows only the commonest."""
    trees, gold = material.trees, material.gold
    own = symbols_of(trees, gold, model.choices.rare_below)
    words = [*(start.symbols.words if start else ()), *own.words]
    symbols = Symbols(model.symbols.phrases, model.symbols.tags, [*dict.fromkeys(words)])
    parts = trees.between(0, gold), trees.between(gold, len(trees))
    counts = [with_silver(*(count_events(each, symbols, model.choices) for each in parts))]
    if start:
        counts.append(renumbered(start.events, start.times, start.symbols, symbols))
    return pack_all_words(symbols, *merged(counts))


def _hold_out(model: Model, material: Material, counted: Callable[[PackedTrees], Model]) -> Tuning:
    """With no dev trees some gold ones are held out, from the counts that tune the guide too."""
    (trees, gold, dev, *_), held_out = material, np.zeros(len(material.trees), bool)
    if len(dev):
        return Tuning(model, dev, held_out)
    if gold < 2:
        raise CollinsError("a guide needs two gold trees or more, since one is held out")
    held_out[: gold : max(HELD_OUT_EVERY, gold // MAX_HELD_OUT)] = True
    rest = trees.between(0, gold).select(~held_out[:gold])
    return Tuning(counted(rest), trees.select(held_out), held_out)
