"""Training a parser from a treebank."""

import gc
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from collins._parsing.parser import Parser
from collins._parsing.pipeline import Pipeline
from collins._parsing.settings import Settings
from collins._running.progress import progress_bar
from decoding.search.calibration import calibrate
from training.guide.guide import Guide
from training.guide.learning import train_network
from training.model import Corpus, Model, Origin, count_events, model_tree, symbols_of
from training.tagger.learning import guessed_tags, train_tagger
from treebank.clean import clean
from treebank.errors import CollinsError, log
from treebank.heads import HeadRules, english_head_rules
from treebank.reading.files import PathLike
from treebank.reading.reader import read_treebank
from treebank.transforms import to_penn_tree
from treebank.tree import Tree

Paths = PathLike | Iterable[PathLike]

MIN_TREES_FOR_GUIDE = 300
HELD_OUT_EVERY, MAX_HELD_OUT = 20, 500
SPLIT_NAMES = frozenset({"train", "training", "dev", "test", "combined"})


@dataclass(frozen=True)
class Recipe:
    distance: bool = True
    guide: bool = True
    dev: Paths | None = None
    head_rules: PathLike | None = None
    encoding: str | None = None
    skip_bad: bool = False
    licence: str | None = None
    guess_tags: bool = False  # the guide learns from the tagger's tags; for the bundled model

    def __post_init__(self) -> None:
        if not isinstance(self.licence, str | None):
            raise CollinsError(f"the licence must be text, not {self.licence!r}")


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
) -> Parser:
    """A parser trained on one or more files or directories of Penn trees."""
    recipe = Recipe(distance, guide, dev, head_rules, encoding, skip_bad, licence)
    return Parser(Pipeline(fit(path, recipe), Settings()))


def fit(paths: Paths, recipe: Recipe) -> Model:
    rules = HeadRules.read(recipe.head_rules) if recipe.head_rules else english_head_rules()
    with _no_garbage_collection():
        trees, corpora = _model_trees(paths, rules, recipe)
        dev, dev_corpora = (
            _model_trees(recipe.dev, rules, recipe) if recipe.dev and recipe.guide else ([], ())
        )
        symbols = symbols_of(trees, rules)
        model = count_events(
            progress_bar(trees, "counting", "trees"), symbols, rules, recipe.distance
        )
        model.tagger = train_tagger(
            (tree.tagged() for tree in trees),
            symbols,
            lambda epochs: progress_bar(epochs, "tagger", "epochs"),
        )
        if recipe.guide and len(trees) < MIN_TREES_FOR_GUIDE:
            log.info("leaving out the guide, which needs %d trees", MIN_TREES_FOR_GUIDE)
        elif recipe.guide:
            model.guide = _train_guide(model, trees, dev, recipe.guess_tags)
    model.origin = Origin(corpora, dev_corpora if model.guide else (), recipe.licence)
    return model


def clean_trees(paths: Paths, encoding: str | None, skip_bad: bool = False) -> Iterator[Tree]:
    wordless = 0
    for path in _listed(paths):
        for located in read_treebank(path, encoding, skip_bad):
            if (tree := clean(located.tree)).children:
                yield tree
            else:
                wordless += 1
    if wordless:
        log.warning("passed over %d trees with no words", wordless)


def _listed(paths: Paths) -> list[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def _model_trees(
    paths: Paths, rules: HeadRules, recipe: Recipe
) -> tuple[list[Tree], tuple[Corpus, ...]]:
    """The transformed trees, and what each path gave."""
    trees, corpora = [], []
    for path in _listed(paths):
        cleaned = clean_trees(path, recipe.encoding, recipe.skip_bad)
        found = [
            model_tree(tree, rules, recipe.distance)
            for tree in progress_bar(cleaned, "reading", "trees")
        ]
        tokens = sum(len(tree.leaves()) for tree in found)
        corpora.append(Corpus(_corpus_name(path), len(found), tokens))
        trees += found
    if not trees:
        raise CollinsError("no trees with words to train on")
    return trees, tuple(corpora)


def _corpus_name(path: PathLike) -> str:
    """A name that tells nothing of the machine: "/data/gum/train" is "gum/train"."""
    full = Path(os.path.abspath(path))
    if full.name.lower() in SPLIT_NAMES and str(full.parent) != os.path.expanduser("~"):
        return "/".join(filter(None, (full.parent.name, full.name)))
    return full.name


def _train_guide(model: Model, trees: list[Tree], dev: list[Tree], guess_tags: bool) -> Guide:
    """With no dev trees a slice is held out, from the counts that the guide is tuned with too."""
    if not dev:
        every = max(HELD_OUT_EVERY, len(trees) // MAX_HELD_OUT)
        dev, trees = trees[::every], [tree for index, tree in enumerate(trees) if index % every]
        model = count_events(trees, model.symbols, model.head_rules, model.distance)
    if guess_tags:
        guesses = guessed_tags([tree.tagged() for tree in trees], model.symbols)
        for tree, tags in zip(trees, guesses, strict=True):
            for leaf, tag in zip(tree.leaves(), tags, strict=True):
                leaf.label = tag  # all counting is done, so only the guide sees this
    network, true_logits = train_network(
        trees, dev, model.symbols, lambda epochs: progress_bar(epochs, "guide", "epochs")
    )
    return calibrate(model, network, true_logits, [to_penn_tree(tree) for tree in dev])


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Trees have no cycles, and searching millions of nodes for some would double the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
