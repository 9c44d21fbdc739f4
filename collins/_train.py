"""Training a parser from a treebank."""

import os
from collections.abc import Iterable, Iterator

from collins._parser import Parser
from collins._progress import progress_bar
from collins._settings import Settings
from training.model import Model, train_model
from treebank.clean import clean
from treebank.errors import log
from treebank.files import PathLike
from treebank.heads import HeadRules, english_head_rules
from treebank.reader import read_treebank
from treebank.tree import Tree

Paths = PathLike | Iterable[PathLike]


def train(
    path: Paths,
    *,
    distance: bool = True,
    head_rules: PathLike | None = None,
    encoding: str | None = None,
) -> Parser:
    """A parser trained on one or more files or directories of Penn trees."""
    return Parser(fit(path, distance, head_rules, encoding), Settings())


def fit(path: Paths, distance: bool, head_rules: PathLike | None, encoding: str | None) -> Model:
    rules = HeadRules.read(head_rules) if head_rules else english_head_rules()
    trees = progress_bar(clean_trees(path, encoding), "counting", "trees")
    return train_model(trees, rules, distance)


def clean_trees(paths: Paths, encoding: str | None) -> Iterator[Tree]:
    wordless = 0
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        for located in read_treebank(path, encoding):
            if (tree := clean(located.tree)).children:
                yield tree
            else:
                wordless += 1
    if wordless:
        log.warning("passed over %d trees with no words", wordless)
