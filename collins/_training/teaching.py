"""Training a model whose reader takes in whole sentences: an LSTM, or a pretrained encoder."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from math import ceil

import numpy as np

from collins._core.base.compiled.storage import writable_cache
from collins._core.base.errors import CollinsError, log
from collins._core.training.counting import symbols_of
from collins._core.training.model import Model
from collins._core.training.model1.symbols import Symbols
from collins._core.training.packed import PackedTrees
from collins._core.training.readers.encoder.locating import choose_encoder
from collins._core.training.readers.guide import AnyNetwork, Guide
from collins._core.training.readers.learner import encoder, lstm
from collins._core.training.readers.learner.learning import Learner
from collins._core.training.readers.learner.lessons import Lessons
from collins._core.training.readers.learner.pieces import NO_PIECES, pieces_of
from collins._core.training.readers.learner.student import Course, Student
from collins._core.training.readers.lstm.network import Sizes
from collins._core.training.readers.spans import MAX_WORDS
from collins._core.training.silver import curriculum
from collins._core.treebank.heads import HeadRules
from collins._core.treebank.transforms import to_penn_tree
from collins._running.parallel import available_cores
from collins._running.progress import with_time_left
from collins._training.calibration import calibrate, read_bare
from collins._training.counted import all_words, counted_model
from collins._training.material import LSTM, Material, Paths, Recipe, read_material

NewStudent = Callable[[PackedTrees, Symbols], Student]

DEFAULT_PIECES = "FacebookAI/roberta-base"
# Under an LSTM, the search gains little from more words, and this table fits a processor's cache.
LSTM_MODEL_WORDS = 300
LEAST_BATCHES = 240  # however small the treebank, a new label takes so many to learn
# The weights, thresholds and beams to choose among. Where F1 is level, the first stays.
LSTM_SEARCHES = [(weight, -3.0, 6.0) for weight in (1.0, 0.5, 2.0)]
ENCODER_SEARCHES = [(weight, lowest, 10.0) for lowest in (-3.0, -5.0) for weight in (1.0, 0.5, 2.0)]


def fit_new(paths: Paths, rules: HeadRules, recipe: Recipe) -> Model:
    is_lstm = recipe.encoder == LSTM
    new_student = _new_lstm(recipe) if is_lstm else _new_encoder(recipe)  # fetched before any work
    material = read_material(paths, rules, recipe)
    most_words = LSTM_MODEL_WORDS if is_lstm else None
    symbols = symbols_of(material.trees, material.gold, recipe.choices.rare_below, most_words)
    model, hold_out = counted_model(material, symbols, rules, recipe.choices)
    model.all_words = all_words(material, model) if is_lstm else None
    tuning, student = hold_out(), new_student(material.trees, symbols)
    with taught(student, material, symbols, tuning.held_out, recipe) as network:
        del student, new_student  # which hold the pretrained weights
        log.info("choosing the search's settings on %d trees", len(tuning.trees))
        guides = [
            Guide(network, *each) for each in (LSTM_SEARCHES if is_lstm else ENCODER_SEARCHES)
        ]
        golds = [*map(to_penn_tree, tuning.trees)]
        reading = read_bare(replace(model, guide=guides[0]), golds, None)
        model.guide = calibrate(tuning.model, guides, golds, reading)
    return model


def _new_encoder(recipe: Recipe) -> NewStudent:
    source, pretrained = choose_encoder(str(recipe.encoder), recipe.layers)
    return lambda _, symbols: encoder.new_student(source, pretrained, symbols, recipe.seed)


def _new_lstm(recipe: Recipe) -> NewStudent:
    name = str(recipe.pieces or DEFAULT_PIECES)
    try:
        lender = None if name == "none" else choose_encoder(name, 1)[1]
    except CollinsError as error:
        cause = f"{error.cause.replace('--encoder', '--pieces')}; `--pieces none` needs no encoder"
        raise CollinsError(cause, error.source) from None
    sizes = Sizes(layers=recipe.layers) if recipe.layers else Sizes()

    def new_student(trees: PackedTrees, symbols: Symbols) -> Student:
        pieces = pieces_of(lender, set("".join(trees.spellings))) if lender else NO_PIECES
        return lstm.new_student(trees, symbols, pieces, sizes, recipe.seed)

    return new_student


@contextmanager
def taught(
    student: Student, material: Material, symbols: Symbols, held_out: np.ndarray, recipe: Recipe
) -> Iterator[AnyNetwork]:
    """The trained network. Its checkpoint stays until the block has ended well."""
    epochs, cores = _epochs(student.course, material, held_out, recipe.epochs), available_cores()
    checkpoint = writable_cache() / f"{_digest(student, material, epochs, recipe.seed)}.checkpoint"
    learner = Learner(student, Lessons(material.trees, symbols, student.size_of), recipe.seed)
    log.info("training for %d epochs on %d cores", len(epochs), cores)
    learner.learn(epochs, checkpoint, cores, with_time_left)
    network = student.network()
    del student, learner
    yield network
    with suppress(OSError):
        os.remove(checkpoint)


def _epochs(
    course: Course, material: Material, held_out: np.ndarray, count: int | None
) -> list[np.ndarray]:
    """The numbers of the trees to read in each."""
    lengths = material.trees.lengths
    if not len(numbers := np.flatnonzero(~held_out & (lengths <= MAX_WORDS))):
        raise CollinsError(f"no tree to learn from has {MAX_WORDS} words or fewer")
    count = count or _enough_epochs(course, int(lengths[numbers].sum()))
    gold = int((numbers < material.gold).sum())
    return [numbers[each] for each in curriculum(gold, len(numbers) - gold, count)]


def _enough_epochs(course: Course, words: int) -> int:
    usual = int(np.clip(round(course.words / words), *course.epochs))
    return max(usual, ceil(LEAST_BATCHES / ceil(words / course.batch_size)))


def _digest(student: Student, material: Material, epochs: list[np.ndarray], seed: int) -> str:
    """Of all that decides a run, so that the same command finds its checkpoint."""
    trees = material.trees
    settings = student.lender, student.course, material.gold, trees.labels, trees.spellings, seed
    digest = hashlib.sha256(ascii(settings).encode())
    for array in (trees.nodes, *epochs, *(each.detach().numpy() for each in student.tensors())):
        digest.update(array.tobytes())
    return digest.hexdigest()[:24]
