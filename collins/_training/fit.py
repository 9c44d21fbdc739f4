"""Training a parser from a treebank."""

from collections.abc import Callable, Iterable

import numpy as np

from collins._parsing.loading import new_pipeline
from collins._parsing.parser import Parser
from collins._parsing.settings import Settings
from collins._running.progress import progress_bar
from collins._training.material import Material, Paths, Recipe, Tuning, read_material
from decoding.model1.signatures import TAG_CHOICES
from decoding.search.calibration import calibrate, packed_with, threshold_for
from training.counting import count_events, symbols_of, with_silver
from training.encoder.extras import require
from training.guide.examples import Examples
from training.guide.guide import Guide
from training.guide.learning import course_for, train_network
from training.model import Model
from training.packed import PackedTrees
from training.tagger.learning import guessed_tags, offered_tags, train_tagger
from training.tagger.tagger import TagChoices, own_tags
from treebank.errors import CollinsError, log
from treebank.heads import HeadRules, english_head_rules
from treebank.reading.files import PathLike
from treebank.transforms import to_penn_tree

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
    encoder: PathLike | None = None,
    epochs: int | None = None,
    layers: int | None = None,
    cut_tags: str | None = None,
) -> Parser:
    """A parser trained on files or directories of Penn trees; `silver` ones are a parser's.

    `encoder` is a pretrained one to fine-tune as the guide: its name on the hub, or a folder.
    """
    plain = distance, guide, dev, head_rules, encoding, skip_bad, licence, silver, retag
    return Parser(
        new_pipeline(fit(path, Recipe(*plain, encoder, epochs, layers, cut_tags)), Settings())
    )


def fit(paths: Paths, recipe: Recipe) -> Model:
    rules = HeadRules.read(recipe.head_rules) if recipe.head_rules else english_head_rules()
    teach = _teacher(recipe) if recipe.encoder is not None else None
    material = read_material(paths, rules, recipe)
    trees, gold = material.trees, material.gold
    symbols = symbols_of(trees, gold)
    silver_counts = count_events(trees.between(gold, len(trees)), symbols, recipe.distance)

    def counted(gold_trees: PackedTrees) -> Model:
        counts = with_silver(count_events(gold_trees, symbols, recipe.distance), silver_counts)
        return Model(symbols, rules, recipe.distance, *counts)

    model = counted(trees.between(0, gold))
    model.functions = material.functions.train()
    model.tagger = None if teach else train_tagger(trees, gold, symbols, _bar("tagger"))
    if teach:
        model.guide = teach(material, _hold_out(model, material, counted))
    elif recipe.guide and len(trees) < MIN_TREES_FOR_GUIDE:
        log.info("leaving out the guide, which needs %d trees", MIN_TREES_FOR_GUIDE)
    elif recipe.guide:
        retag = bool(recipe.silver) if recipe.retag is None else recipe.retag
        model.guide = _train_guide(model, material, retag, _hold_out(model, material, counted))
    model.origin = material.origin if model.guide else material.origin._replace(dev=())
    return model


def _teacher(recipe: Recipe) -> Callable[[Material, Tuning], Guide]:
    """The encoder is fetched and checked before any other work."""
    require("teacher")
    from collins._training.finetune import Teacher

    return Teacher(recipe).teach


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


def _train_guide(model: Model, material: Material, retag: bool, tuning: Tuning) -> Guide:
    (trees, gold, *_), (_, dev, held_out), symbols = material, tuning, model.symbols
    tags = guessed_tags(trees, gold, symbols, TAG_CHOICES) if retag else own_tags(trees, symbols)
    if held_out.any():
        dev_tags = TagChoices._make(each[np.repeat(held_out, trees.lengths)] for each in tags)
    elif retag and model.tagger:
        dev_tags = offered_tags(model.tagger, dev, symbols, TAG_CHOICES)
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
    threshold = threshold_for(true_logits, course.closed, course.threshold)
    golds = [*map(to_penn_tree, dev)]
    guides = [Guide(network, weight, threshold, course.beam) for weight in course.weights]
    sentences = packed_with(tuning.model, golds, dev_tags if retag else None)
    return calibrate(tuning.model, guides, golds, sentences)


def _bar(part: str) -> Callable[[range], Iterable[int]]:
    return lambda epochs: progress_bar(epochs, part, "epochs")
