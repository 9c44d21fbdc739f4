"""The gold trees that both English models are built from, brought into line.

MASC departs from the Penn guidelines for a few common words. Patterns and converters that were
written for Penn trees expect the Penn tags, and GUM and CRAFT use them.
"""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from collins._core.treebank.clean import EMPTY_TAG
from collins._core.treebank.reading.reader import read_treebank
from collins._core.treebank.tree import Tree
from collins._core.treebank.writer import format_tree
from collins._reading.tokenizer import PREFIXES
from english.pairs import mend_pairs

NEEDED = ("masc/train", "masc/dev", "gum/train", "craft/train")
CRAFT_EVERY = 6  # articles; more of CRAFT helps on biomedical text alone, and costs on the rest
COMPOUND_VERB = re.compile(rf"(?i)(?!(?:{PREFIXES})-)([a-z]{{3,}})-(?!along)([a-z]{{3,}})")
CREDITS = (
    "CC BY-SA 4.0. Derived from MASC (American National Corpus project; CC BY 3.0 US), GUM "
    "(Georgetown University; annotations CC BY 4.0, texts CC BY or CC BY-SA), CRAFT (University of "
    "Colorado; CC BY 3.0)"
)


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
    Retag("course", "RB", "NN", before="of"),
    Retag("least", "RB", "JJS", before="at"),
    Retag("such", "IN", "JJ", after="as"),
    Retag("due", "IN", "JJ", after="to"),
    Retag(r"[ap]\.?m\.?", "FW", "NN"),
    Retag("states", "NNP", "NNPS", before="united"),
)


class Gold(NamedTuple):
    train: list[Path]
    dev: Path


def english_gold(data: Path, work: Path) -> Gold:
    """What differs from the data is written under `work`."""
    masc, dev, gum = (_mended_copy(data / part, work / part) for part in NEEDED[:3])
    return Gold([masc, gum, _craft_sample(data, work)], dev)


def mended(tree: Tree) -> Tree:
    return mend_pairs(split_verbs(retag(tree)))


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
    leaves = [leaf for leaf in tree.leaves() if leaf.label != EMPTY_TAG]
    words = ["", *(leaf.word.lower() for leaf in leaves), ""]
    for index, leaf in enumerate(leaves):
        leaf.label = next(_new_tags(leaf.label, words[index : index + 3]), leaf.label)
    return tree


def _new_tags(tag: str, three_words: list[str]) -> Iterator[str]:
    for rule in RETAGS:
        patterns = rule.before, rule.word, rule.after
        if rule.old == tag and all(map(re.fullmatch, patterns, three_words)):
            yield rule.new


def _mended_copy(source: Path, copy: Path) -> Path:
    copy.mkdir(parents=True, exist_ok=True)
    for file in sorted(source.iterdir()):
        lines = (format_tree(mended(located.tree)) + "\n" for located in read_treebank(file))
        (copy / file.name).write_text("".join(lines), encoding="utf-8")
    return copy


def _craft_sample(data: Path, work: Path) -> Path:
    sample = work / "craft-sample" / "train"
    sample.mkdir(parents=True, exist_ok=True)
    for article in sorted((data / "craft/train").iterdir())[::CRAFT_EVERY]:
        shutil.copyfile(article, sample / article.name)
    return sample
