"""Going on from a trained model with more trees."""

import os
from pathlib import Path

import numpy as np

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike
from collins._core.training.counting import renumbered, symbols_of
from collins._core.training.model import Ancestor, Model, Origin
from collins._core.training.model1.symbols import UNSEEN_PHRASE, Symbols
from collins._core.training.modelfile import load_model
from collins._core.training.packed import PackedTrees
from collins._core.training.readers import NEW_LABEL
from collins._core.training.readers.encoder.locating import find_encoder
from collins._core.training.readers.encoder.network import EncoderNetwork
from collins._core.training.readers.incremental.network import Network
from collins._core.training.readers.learner import encoder, lstm
from collins._core.training.readers.learner.student import Student
from collins._core.training.readers.lstm.network import LstmNetwork
from collins._core.training.readers.spans import BARE_WORD
from collins._core.treebank.transforms import to_penn_tree
from collins._parsing.settings import model_file
from collins._reading.tokenizer import HYPHEN_TAG, tokenize
from collins._training.calibration import calibrate, f1_of, read_bare
from collins._training.counted import all_words, counted_model
from collins._training.material import Material, Paths, Recipe, read_material, report_labels
from collins._training.teaching import LSTM_MODEL_WORDS, taught

TREES_TO_TELL = 100  # with fewer, F1 varies by more than a point from one sample to the next


def fit_further(paths: Paths, recipe: Recipe) -> Model:
    name, folder = os.fspath(recipe.from_model or ""), recipe.encoder
    start = load_model(model_file(name))
    if not start.guide or isinstance(network := start.guide.network, Network):
        cause = "has no LSTM or pretrained encoder to go on from, as `default` and `accurate` have"
        raise CollinsError(f"the model {cause}", name)
    material, choices = read_material(paths, start.head_rules, recipe, start), start.choices
    _report_new_labels(material, start.symbols)
    most_words = LSTM_MODEL_WORDS if isinstance(network, LstmNetwork) else None
    symbols, earlier = symbols_of(material.trees, material.gold, choices.rare_below, most_words), []
    if recipe.recounts:
        start.origin = start.origin._replace(licence=None)
    else:
        symbols = _extended(start.symbols, symbols, material.trees)
        earlier = [renumbered(start.events, start.times, start.symbols, symbols)]
    model, hold_out = counted_model(material, symbols, start.head_rules, choices, *earlier)
    model.origin, tuning = _descended(material.origin, name, start.origin), hold_out()
    if most_words:
        model.all_words = all_words(material, model, None if recipe.recounts else start.unabridged)
    golds = [*map(to_penn_tree, tuning.trees)]
    before = f1_of(start, start.guide, golds, read_bare(start, golds, folder))
    student = _student(network, start.symbols, symbols, material.trees, folder, recipe.blocks)
    with taught(student, material, symbols, tuning.held_out, recipe) as further:
        model.guide = start.guide._replace(network=further)
        reading = read_bare(model, golds, folder)
        _report(before, f1_of(tuning.model, model.guide, golds, reading), len(golds))
        if len(golds) >= TREES_TO_TELL:
            model.guide = calibrate(tuning.model, [model.guide], golds, reading)
    return model


def _report_new_labels(material: Material, old: Symbols) -> None:
    trees, known = material.trees, set(old.labels)
    tags = [trees.labels[each] for each in np.unique(trees.leaves()["label"])]
    if 2 * len(known.intersection(tags)) < len(tags):
        log.warning(
            "most of these tags are new to the model, so it is a poor start; "
            "for another language or tag set, train without --from"
        )
    else:
        report_labels(material, lambda label, _: label not in known, "are new to the model")


def _extended(old: Symbols, new: Symbols, trees: PackedTrees) -> Symbols:
    """The old symbols and then the new. Text is split at hyphens if a model has their tag."""
    tags = old.tags
    if (
        HYPHEN_TAG in tags
        and HYPHEN_TAG not in new.tags
        and any(map(_is_compound, trees.spellings))
    ):
        log.info("your trees keep hyphenated words whole, so the new model will too")
        tags = [tag for tag in tags if tag != HYPHEN_TAG]
    parts = old.phrases + new.phrases, tags + new.tags, old.words + new.words
    return Symbols(*([*dict.fromkeys(names)] for names in parts))


def _is_compound(word: str) -> bool:
    """As well-fed is. Every model keeps e-mail whole."""
    is_hyphenated = "-" in word[1:-1] and word.replace("-", "").isalpha()
    return is_hyphenated and len(tokenize(word, frozenset({HYPHEN_TAG}))) > 1


def _descended(own: Origin, name: str, start: Origin) -> Origin:
    parent = Ancestor(os.path.basename(name), start.corpora, start.silver)
    licence = start.licence or own.licence
    if start.licence and own.licence:
        licence = f"{own.licence} (what it took from {parent.name}: {start.licence})"
    return own._replace(licence=licence, descent=(parent, *start.descent))


def _student(
    network: LstmNetwork | EncoderNetwork,
    old: Symbols,
    symbols: Symbols,
    trees: PackedTrees,
    folder: PathLike | None,
    blocks: float,
) -> Student:
    tags = [old.tags.index(tag) if tag in old.tag_ids else NEW_LABEL for tag in symbols.tags]
    phrases = [old.phrase_ids.get(label, NEW_LABEL) for label in symbols.phrases]
    network = network.with_labels([BARE_WORD, UNSEEN_PHRASE, *phrases], tags)
    if isinstance(network, LstmNetwork):
        return lstm.further_student(network, trees, blocks)
    pretrained = find_encoder(network.source, Path(folder) if folder else None)
    return encoder.further_student(network, pretrained, int(trees.lengths.sum()))


def _report(before: float, after: float, trees: int) -> None:
    log.info(
        "F1 on %d held-out trees, from bare words: %.1f before, %.1f after", trees, before, after
    )
    if trees < TREES_TO_TELL:
        log.warning(
            "those are too few to tell which model is better; give %d or more as --dev",
            TREES_TO_TELL,
        )
