"""Training a parser from a treebank."""

from collections.abc import Callable, Iterable

import numpy as np

from collins._parsing.parser import Parser
from collins._parsing.pipeline import Pipeline
from collins._parsing.settings import Settings
from collins._running.progress import progress_bar
from collins._training.material import Material, Paths, Recipe, read_material
from decoding.model1.signatures import TAG_CHOICES
from decoding.search.calibration import calibrate
from training.counting import count_events, symbols_of, with_silver
from training.guide.examples import Examples
from training.guide.guide import Guide
from training.guide.learning import course_for, train_network
from training.model import Model
from training.packed import PackedTrees
from training.tagger.learning import guessed_tags, offered_tags, train_tagger
from training.tagger.tagger import TagChoices, own_tags
from treebank.errors import log
from treebank.heads import HeadRules, english_head_rules
from treebank.reading.files import PathLike

MIN_TREES_FOR_GUIDE = 300
HELD_OUT_EVERY, MAX_HELD_OUT = 20, 500


def train(
    path: Paths,
    *,
    distance: bool = True,
    guide: bool = True,
    dev: Paths | None = None,
    head_rules: PathLike | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
    licence: str | None = None,
    silver: Paths | None = None,
    retag: bool | None = None,
) -> Parser:
    """A parser trained on files or directories of Penn trees; `silver` ones are a parser's."""
    recipe = Recipe(distance, guide, dev, head_rules, encoding, skip_bad, licence, silver, retag)
    return Parser(Pipeline(fit(path, recipe), Settings()))


def fit(paths: Paths, recipe: Recipe) -> Model:
    rules = HeadRules.read(recipe.head_rules) if recipe.head_rules else english_head_rules()
    material = read_material(paths, rules, recipe)
    trees, gold = material.trees, material.gold
    symbols = symbols_of(trees, gold, rules)
    silver_counts = count_events(trees.between(gold, len(trees)), symbols, recipe.distance)

    def counted(gold_trees: PackedTrees) -> Model:
        counts = with_silver(count_events(gold_trees, symbols, recipe.distance), silver_counts)
        return Model(symbols, rules, recipe.distance, *counts)

    model = counted(trees.between(0, gold))
    model.tagger = train_tagger(trees, gold, symbols, _bar("tagger"))
    model.functions = material.functions.train()
    if recipe.guide and len(trees) < MIN_TREES_FOR_GUIDE:
        log.info("leaving out the guide, which needs %d trees", MIN_TREES_FOR_GUIDE)
    elif recipe.guide:
        retag = bool(recipe.silver) if recipe.retag is None else recipe.retag
        model.guide = _train_guide(model, material, retag, counted)
    model.origin = material.origin if model.guide else material.origin._replace(dev=())
    return model


def _train_guide(
    model: Model, material: Material, retag: bool, counted: Callable[[PackedTrees], Model]
) -> Guide:
    """With no dev trees some gold ones are held out, from the counts that tune the guide too."""
    (trees, gold, dev, *_), symbols, tagger = material, model.symbols, model.tagger
    tags = guessed_tags(trees, gold, symbols, TAG_CHOICES) if retag else own_tags(trees, symbols)
    held_out = np.zeros(len(trees), bool)
    if not len(dev):
        held_out[: gold : max(HELD_OUT_EVERY, gold // MAX_HELD_OUT)] = True
        dev = trees.select(held_out)
        dev_tags = TagChoices._make(each[np.repeat(held_out, trees.lengths)] for each in tags)
        model = counted(trees.between(0, gold).select(~held_out[:gold]))
    elif retag and tagger:
        dev_tags = offered_tags(tagger, dev, symbols, TAG_CHOICES)
    else:
        dev_tags = own_tags(dev, symbols)
    course, taught = course_for(int(trees.lengths.sum())), np.flatnonzero(~held_out)
    network, true_logits = train_network(
        Examples(trees, symbols, *tags),
        (taught[taught < gold], taught[taught >= gold]),
        Examples(dev, symbols, *dev_tags),
        course,
        _bar("guide"),
    )
    return calibrate(model, network, course, true_logits, dev, dev_tags if retag else None)


def _bar(part: str) -> Callable[[range], Iterable[int]]:
    return lambda epochs: progress_bar(epochs, part, "epochs")
