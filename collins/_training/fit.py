"""Training a parser from a treebank."""

from collections.abc import Callable, Iterable
from contextvars import copy_context
from dataclasses import replace

import numpy as np

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike
from collins._core.decoding.model1.signatures import TAG_CHOICES
from collins._core.training.counting import symbols_of
from collins._core.training.model import Model
from collins._core.training.model1.choices import USUAL, Choices
from collins._core.training.readers.extras import require
from collins._core.training.readers.guide import Guide
from collins._core.training.readers.incremental.examples import Examples
from collins._core.training.readers.incremental.learning import course_for, train_network
from collins._core.training.tagger.learning import guessed_tags, offered_tags, train_tagger
from collins._core.training.tagger.tagger import TagChoices, own_tags
from collins._core.treebank.heads import HeadRules, english_head_rules
from collins._core.treebank.transforms import to_penn_tree
from collins._parsing.parser import Parser
from collins._parsing.pipeline import Pipeline
from collins._parsing.settings import Settings
from collins._running.parallel import CORES, available_cores
from collins._running.progress import progress_bar
from collins._training.calibration import calibrate, read_with, threshold_for
from collins._training.counted import Tuning, counted_model
from collins._training.material import Material, Paths, Recipe, read_material

MIN_TREES_FOR_GUIDE = 300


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
    pieces: PathLike | None = None,
    from_model: PathLike | None = None,
    seed: int = 0,
    jobs: int | None = None,
    features: str | Iterable[str] | None = None,
    smoothing: float = USUAL.smoothing,
    rare_below: int = USUAL.rare_below,
) -> Parser:
    """A parser trained on files or directories of Penn trees; `silver` ones are a parser's.

    `encoder` is "lstm", or a pretrained one to fine-tune: its name on the hub, or a folder.
    `from_model` is a model that has either, to go on from.
    """
    choices = choices_of(distance, features, smoothing, rare_below)
    plain = choices, guide, dev, head_rules, encoding, skip_bad, licence, silver, retag
    recipe = Recipe(*plain, encoder, epochs, layers, cut_tags, pieces, from_model, seed, jobs)
    return Parser(Pipeline(fit(path, recipe), Settings(encoder=encoder if from_model else None)))


def choices_of(
    distance: bool, features: str | Iterable[str] | None, smoothing: float, rare_below: int
) -> Choices:
    usual = USUAL.features if distance else ()
    choices = Choices.checked(usual if features is None else features, smoothing, rare_below)
    if choices.features and not distance:
        raise CollinsError("leaving out distance means no features, so give one or the other")
    return choices


def fit(paths: Paths, recipe: Recipe) -> Model:
    (context := copy_context()).run(CORES.set, recipe.jobs)
    return context.run(_fit, paths, recipe)


def _fit(paths: Paths, recipe: Recipe) -> Model:
    rules = HeadRules.read(recipe.head_rules) if recipe.head_rules else english_head_rules()
    if recipe.needs_teacher:
        require("teacher")
        from collins._training.further import fit_further
        from collins._training.teaching import fit_new

        return (
            fit_new(paths, rules, recipe)
            if recipe.from_model is None
            else fit_further(paths, recipe)
        )
    material = read_material(paths, rules, recipe)
    trees, gold = material.trees, material.gold
    symbols = symbols_of(trees, gold, recipe.choices.rare_below)
    model, hold_out = counted_model(material, symbols, rules, recipe.choices)
    model.tagger = train_tagger(trees, gold, model.symbols, _bar("tagger"), recipe.seed)
    if recipe.guide and len(trees) >= MIN_TREES_FOR_GUIDE:
        retag = bool(recipe.silver) if recipe.retag is None else recipe.retag
        model.guide = _train_guide(model, material, retag, hold_out(), recipe.seed)
    else:
        model.origin = model.origin._replace(dev=())
        if recipe.guide:
            log.info("leaving out the guide, which needs %d trees", MIN_TREES_FOR_GUIDE)
    return model


def _train_guide(model: Model, material: Material, retag: bool, tuning: Tuning, seed: int) -> Guide:
    (trees, gold, *_), (_, dev, held_out), symbols = material, tuning, model.symbols
    tags = (
        guessed_tags(trees, gold, symbols, TAG_CHOICES, seed) if retag else own_tags(trees, symbols)
    )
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
        course._replace(seed=seed, threads=available_cores()),
        _bar("guide"),
    )
    threshold = threshold_for(true_logits, course.closed, course.threshold)
    golds = [*map(to_penn_tree, dev)]
    guides = [Guide(network, weight, threshold, course.beam) for weight in course.weights]
    reading = read_with(replace(model, guide=guides[0]), golds, dev_tags if retag else None)
    return calibrate(tuning.model, guides, golds, reading)


def _bar(part: str) -> Callable[[range], Iterable[int]]:
    return lambda epochs: progress_bar(epochs, part, "epochs")
