"""What training is asked to do, and the trees that it reads."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from collins._running.progress import progress_bar
from training.model import Corpus, Origin, model_tree
from training.packed import PackedTrees, pack_trees
from treebank.clean import clean
from treebank.errors import CollinsError, log
from treebank.heads import HeadRules
from treebank.reading.files import PathLike
from treebank.reading.reader import read_treebank
from treebank.tree import Tree

Paths = PathLike | Iterable[PathLike]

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
    silver: Paths | None = None
    retag: bool | None = None  # the guide learns from the tagger's tags; by default, with silver

    def __post_init__(self) -> None:
        if not isinstance(self.licence, str | None):
            raise CollinsError(f"the licence must be text, not {self.licence!r}")


class Material(NamedTuple):
    """The transformed trees that a model is made from."""

    trees: PackedTrees  # the gold ones, and then the silver
    gold: int
    dev: PackedTrees
    origin: Origin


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


def read_material(paths: Paths, rules: HeadRules, recipe: Recipe) -> Material:
    def transformed(paths: Paths, corpora: list[Corpus]) -> Iterator[Tree]:
        """Notes in `corpora` what each path gave."""
        for path in (paths := _listed(paths)):
            trees = tokens = 0
            cleaned = clean_trees(path, recipe.encoding, recipe.skip_bad)
            for tree in progress_bar(cleaned, "reading", "trees"):
                trees, tokens = trees + 1, tokens + len(tree.leaves())
                yield model_tree(tree, rules, recipe.distance)
            corpora.append(Corpus(_corpus_name(path), trees, tokens))
        if not any(corpus.trees for corpus in corpora):
            raise CollinsError(
                "no trees with words to train on", ", ".join(map(str, paths)) or None
            )

    gold: list[Corpus] = []
    silver: list[Corpus] = []
    dev: list[Corpus] = []
    dev_trees = pack_trees(transformed(recipe.dev, dev) if recipe.dev and recipe.guide else ())
    silver_trees = transformed(recipe.silver, silver) if recipe.silver else ()
    trees = pack_trees(chain(transformed(paths, gold), silver_trees))
    origin = Origin(tuple(gold), tuple(dev), recipe.licence, tuple(silver))
    return Material(trees, sum(corpus.trees for corpus in gold), dev_trees, origin)


def _corpus_name(path: PathLike) -> str:
    """A name that tells nothing of the machine: "/data/gum/train" is "gum/train"."""
    full = Path(os.path.abspath(path))
    if full.name.lower() in SPLIT_NAMES and str(full.parent) != os.path.expanduser("~"):
        return "/".join(filter(None, (full.parent.name, full.name)))
    return full.name
