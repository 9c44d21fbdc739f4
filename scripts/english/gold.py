"""The gold trees that both English models are built from, brought into line.

Patterns and converters that were written for Penn trees expect the Penn guidelines' tags and
brackets. Each corpus departs from those in its own ways.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import collins
from collins._core.base.writing import write_atomically
from collins._core.treebank.clean import clean
from collins._core.treebank.reading.reader import read_treebank
from collins._core.treebank.tree import Tree
from collins._core.treebank.writer import format_tree
from collins._reading.tokenizer import PREFIXES
from english.conventions import conform
from english.ewt import ewt_trees
from english.pairs import mend_pairs
from english.styles import restyled

NEEDED = ("masc/train", "masc/dev", "gum/train", "craft/train", "ud-ewt")
RESTYLED_TIMES = 2.0  # as often as in the silver trees
BROKEN_APOSTROPHE = re.compile(r"RSQUO|(?<=^n)\?(?=t$)|^\?(?=(s|m|d|re|ve|ll)$)")
CRAFT_EVERY = 6  # articles; more of CRAFT helps on biomedical text alone, and costs on the rest
COMPOUND_VERB = re.compile(rf"(?i)(?!(?:{PREFIXES})-)([a-z]{{3,}})-(?!along)([a-z]{{3,}})")
CREDITS = (
    "CC BY-SA 4.0. Derived from MASC (American National Corpus project; CC BY 3.0 US), GUM "
    "(Georgetown University; annotations CC BY 4.0, texts CC BY or CC BY-SA), CRAFT (University of "
    "Colorado; CC BY 3.0), UD English EWT (Universal Dependencies project; CC BY-SA 4.0)"
)

Loader = Callable[[], collins.Parser]  # called only if there is something to parse


class Retag(NamedTuple):
    """Each pattern must match a whole word, in lower case."""

    word: str
    old: str
    new: str
    before: str = ".*"
    after: str = ".*"


# Punctuation stays punctuation, so these change no bracket score.
RETAGS = (
    Retag("which|that", "WP", "WDT"),
    Retag(r"\d+(?:[.,:]\d+)*", "NN", "CD"),
    Retag(r"[;:]|-+|[–—…]|\.\.+", ",", ":"),
    Retag("[.?!]", ",", "."),
    Retag("so", "CC", "RB"),
    Retag("at", "RB", "IN", after="least|most|all"),
    Retag("rather|instead", "CC", "RB"),
    Retag("than|of", "CC", "IN"),
    Retag("least", "RB", "JJS", before="at"),
    Retag("such", "IN", "JJ", after="as"),
    Retag("due", "IN", "JJ", after="to"),
    Retag(r"[ap]\.?m\.?", "FW", "NN"),
    Retag("states", "NNP", "NNPS", before="united"),
)


class Gold(NamedTuple):
    train: list[Path]
    dev: Path


def english_gold(data: Path, work: Path, labeller: Loader) -> Gold:
    """The trees are written under `work`. The labeller gives EWT's, unless they are there."""
    if not (ewt := work / "ewt-unmended.mrg").exists():
        write_lines(ewt, ewt_trees(data / "ud-ewt" / "train.conllu.xz", labeller()))
    parts = {part: sorted((data / part).iterdir()) for part in NEEDED[:4]}
    parts["craft-sample/train"] = parts.pop("craft/train")[::CRAFT_EVERY]
    parts["ewt-model-labelled/train"] = [ewt]
    for part, files in parts.items():
        for file in files:
            write_trees(
                work / part / file.name, (mended(each.tree) for each in read_treebank(file))
            )
    train = [work / part for part in parts if part != "masc/dev"]
    trees = (clean(each.tree) for part in train for each in read_treebank(part))
    copies = (copy for _, copy in restyled(trees, RESTYLED_TIMES) if copy)
    write_trees(typed := work / "restyled.mrg", copies)
    return Gold([*train, typed], work / "masc/dev")


def mended(tree: Tree) -> Tree:
    """It keeps its function tags, and loses its empty elements."""
    return conform(mend_pairs(split_verbs(retag(clean(tree, whole_labels=True)))))


def split_verbs(tree: Tree) -> Tree:
    """MASC leaves most hyphenated verbs whole, so a model would hardly ever see one in parts."""
    for node in [node for node in tree.nodes() if node.label.startswith("VP")]:
        node.children = [part for child in node.children for part in _verb_parts(child)]
    return tree


def _verb_parts(leaf: Tree) -> list[Tree]:
    if not (leaf.label.startswith("VB") and (parts := COMPOUND_VERB.fullmatch(leaf.word))):
        return [leaf]
    return [Tree("NN", word=parts[1]), Tree("HYPH", word="-"), Tree(leaf.label, word=parts[2])]


def retag(tree: Tree) -> Tree:
    leaves = tree.leaves()
    words = ["", *(leaf.word.lower() for leaf in leaves), ""]
    for index, leaf in enumerate(leaves):
        leaf.label = next(_new_tags(leaf.label, words[index : index + 3]), leaf.label)
        leaf.word = BROKEN_APOSTROPHE.sub("'", leaf.word)
    return tree


def _new_tags(tag: str, three_words: list[str]) -> Iterator[str]:
    for rule in RETAGS:
        patterns = rule.before, rule.word, rule.after
        if rule.old == tag and all(map(re.fullmatch, patterns, three_words)):
            yield rule.new


def write_trees(path: Path, trees: Iterable[Tree]) -> None:
    write_lines(path, (format_tree(tree) for tree in trees if tree.children))


def write_lines(path: Path, lines: Iterable[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with write_atomically(path) as file:
        file.writelines(f"{line}\n".encode() for line in lines)
