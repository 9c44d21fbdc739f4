"""What training is asked to do, and the trees that it reads."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike
from collins._core.training.functions.learning import FunctionLessons
from collins._core.training.model import Corpus, Model, Origin, model_tree
from collins._core.training.model1.choices import USUAL, Choices
from collins._core.training.packed import PackedTrees, pack_trees
from collins._core.treebank.clean import clean
from collins._core.treebank.heads import HeadRules, english_head_rules
from collins._core.treebank.reading.reader import Located, read_treebank
from collins._core.treebank.transforms import PENN_LABELS
from collins._core.treebank.tree import Tree
from collins._running.progress import progress_bar

Paths = PathLike | Iterable[PathLike]

LSTM = "lstm"
LARGE_TREEBANK, RARE_LABEL, LABELS_NAMED = 1000, 2, 20  # trees; times; labels
PENN_TAGS = frozenset(
    """
    CC CD DT EX FW HYPH IN JJ JJR JJS LS MD NN NNP NNPS NNS PDT POS PRP RB RBR RBS RP SYM TO UH
    VB VBD VBG VBN VBP VBZ WDT WP WRB
    """.split()
)
LEAST_PENN_SHARE = 0.75  # of the words
SPLIT_NAMES = frozenset({"train", "training", "dev", "test", "combined"})


@dataclass(frozen=True)
class Recipe:
    choices: Choices = USUAL
    guide: bool = True
    dev: Paths | None = None
    head_rules: PathLike | None = None
    encoding: str | None = None
    skip_bad: bool = False
    licence: str | None = None
    silver: Paths | None = None
    retag: bool | None = None  # the guide learns from the tagger's tags; by default, with silver
    encoder: PathLike | None = None  # LSTM, a name on the hub, or a folder
    epochs: int | None = None
    layers: int | None = None
    cut_tags: str | None = None  # the marks at which a tag's features begin
    pieces: PathLike | None = None  # the encoder that lends its pieces to an LSTM, or "none"
    from_model: PathLike | None = None  # the name or file of one to go on from
    seed: int = 0
    jobs: int | None = None
    recounts: bool = False  # only its network goes on: its labels, counts and licence are dropped
    blocks: float = 1.0  # the share of its LSTM's blocks of weights to keep

    @property
    def needs_teacher(self) -> bool:
        return self.encoder is not None or self.from_model is not None

    def __post_init__(self) -> None:
        if not isinstance(self.licence, str | None):
            raise CollinsError(f"the licence must be text, not {self.licence!r}")
        for name in ("epochs", "layers"):
            if getattr(self, name) is not None and not self.needs_teacher:
                raise CollinsError(f"{name} can be set only for training with an encoder")
        for name, least in {"epochs": 1, "layers": 1, "jobs": 1, "seed": 0}.items():
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int) and value >= least):
                raise CollinsError(f"{name} must be a whole number from {least} up, not {value!r}")
        if self.needs_teacher and not self.guide:
            raise CollinsError("an encoder is a guide, so the guide cannot be left out")
        if self.needs_teacher and self.retag is not None:
            raise CollinsError("an LSTM or encoder is its own tagger, so retag cannot be set")
        if self.pieces is not None and self.encoder != LSTM:
            raise CollinsError("pieces can be set only for training a new LSTM")
        is_changed = self.head_rules or self.layers or self.choices != USUAL or self.encoder == LSTM
        if self.from_model is not None and is_changed:
            raise CollinsError(
                "the starting model decides the network, head rules and Model 1's settings"
            )


class Material(NamedTuple):
    """The transformed trees that a model is made from."""

    trees: PackedTrees  # the gold ones, and then the silver
    gold: int
    dev: PackedTrees
    origin: Origin
    functions: FunctionLessons
    places: list[tuple[str, int]]  # the file and line of each gold tree


def clean_trees(paths: Paths, encoding: str | None, skip_bad: bool = False) -> Iterator[Tree]:
    return (tree for tree, _ in _located_trees(paths, encoding, skip_bad))


def _located_trees(
    paths: Paths, encoding: str | None, skip_bad: bool
) -> Iterator[tuple[Tree, Located]]:
    """Each clean tree, and the tree as it was read."""
    wordless = 0
    for path in listed(paths):
        for located in read_treebank(path, encoding, skip_bad):
            if (tree := clean(located.tree)).children:
                yield tree, located
            else:
                wordless += 1
    if wordless:
        log.warning("passed over %d trees with no words", wordless)


def listed(paths: Paths) -> list[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def read_material(
    paths: Paths, rules: HeadRules, recipe: Recipe, start: Model | None = None
) -> Material:
    def transformed(paths: Paths, corpora: list[Corpus]) -> Iterator[Tree]:
        """Notes in `corpora` what each path gave."""
        for path in (paths := listed(paths)):
            trees = tokens = 0
            cleaned = _located_trees(path, recipe.encoding, recipe.skip_bad)
            for tree, (as_read, source, line) in progress_bar(cleaned, "reading", "trees"):
                if corpora is gold:
                    places.append((source, line))
                    functions.add(as_read, source)
                trees, tokens = trees + 1, tokens + len(tree.leaves())
                if recipe.cut_tags:
                    _cut_tags(tree, recipe.cut_tags)
                yield model_tree(tree, rules, choices)
            corpora.append(Corpus(_corpus_name(path), trees, tokens))
        if not any(corpus.trees for corpus in corpora):
            raise CollinsError(
                "no trees with words to train on", ", ".join(map(str, paths)) or None
            )

    places: list[tuple[str, int]] = []
    choices = start.choices if start else recipe.choices
    functions_so_far = start.functions if start and not recipe.recounts else None
    functions = FunctionLessons(rules, functions_so_far, recipe.seed)
    gold: list[Corpus] = []
    silver: list[Corpus] = []
    dev: list[Corpus] = []
    dev_trees = pack_trees(transformed(recipe.dev, dev) if recipe.dev and recipe.guide else ())
    silver_trees = transformed(recipe.silver, silver) if recipe.silver else ()
    trees = pack_trees(chain(transformed(paths, gold), silver_trees))
    _report_unfit_rules(trees, rules)
    origin = Origin(tuple(gold), tuple(dev), recipe.licence, tuple(silver))
    material = Material(trees, len(places), dev_trees, origin, functions, places)
    if not start and material.gold >= LARGE_TREEBANK:
        # In a large treebank, a label that hardly occurs is often a typing error.
        report_labels(material, lambda _, times: times <= RARE_LABEL, "occur only once or twice")
    return material


def _cut_tags(tree: Tree, marks: str) -> None:
    for leaf in tree.leaves():
        leaf.label = leaf.label[0] + re.split(f"[{re.escape(marks)}]", leaf.label[1:])[0]


def _report_unfit_rules(trees: PackedTrees, rules: HeadRules) -> None:
    phrases = np.unique(trees.nodes["label"][trees.nodes["children"] > 0])
    names = {PENN_LABELS.get(trees.labels[each], trees.labels[each]) for each in phrases}
    is_penn = [each.rstrip("$") in PENN_TAGS or not each[:1].isalpha() for each in trees.labels]
    faults = []
    if missing := sorted(name for name in names if name not in rules):
        faults.append(f"no head rule for {' '.join(missing)}: their first child is the head")
    if rules.lines != english_head_rules().lines:
        if unused := rules.unused([*trees.labels, *PENN_LABELS]):
            faults.append(f"the head rules name labels that the trees lack: {' '.join(unused)}")
    elif np.array(is_penn)[trees.leaves()["label"]].mean() < LEAST_PENN_SHARE:
        faults.append("the English head rules do not know most of these tags")
    if faults:
        log.warning("%s; see --head-rules", "; ".join(faults))


def report_labels(material: Material, is_odd: Callable[[str, int], bool], how: str) -> None:
    """Name the gold trees' labels that are odd for their name or count, and where each first is."""
    trees = material.trees.between(0, material.gold)
    labels, firsts, counts = np.unique(trees.nodes["label"], return_index=True, return_counts=True)
    first_trees = np.searchsorted(np.cumsum(trees.sizes), firsts, side="right")
    named = [
        "{} ({}:{})".format(trees.labels[label], *material.places[tree])
        for label, times, tree in zip(labels, counts, first_trees, strict=True)
        if is_odd(trees.labels[label], times)
    ]
    if named:
        listed = ", ".join(named[:LABELS_NAMED]) + ", ..." * (len(named) > LABELS_NAMED)
        log.warning("%d labels or tags %s: %s", len(named), how, listed)


def _corpus_name(path: PathLike) -> str:
    """A name that tells nothing of the machine: "/data/gum/train" is "gum/train"."""
    full = Path(os.path.abspath(path))
    if full.name.lower() in SPLIT_NAMES and str(full.parent) != os.path.expanduser("~"):
        return "/".join(filter(None, (full.parent.name, full.name)))
    return full.name
