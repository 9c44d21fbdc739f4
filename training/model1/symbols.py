"""The numbering of labels, tags and words, and what Model 1 needs to know about each label."""

import html
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from collins._core.base.errors import CollinsError
from collins._core.training.model1.probabilities import LABEL_BITS
from collins._core.training.packed import PackedTrees
from collins._core.treebank.heads import POSSESSIVE_NP
from collins._core.treebank.transforms import BASE_NP
from collins._core.treebank.writer import BACKSLASH, escape

MAX_LABELS = (1 << LABEL_BITS) - 2
UNKNOWN_WORD = 0
UNSEEN_PHRASE = 1
VERB_TAGS = frozenset({"VB", "VBD", "VBG", "VBN", "VBP", "VBZ"})

# The classes of a previous modifier; 0 is "none yet".
OTHER, CONJUNCTION, PUNCTUATION = 1, 2, 3
CLASS_NAMES = "none", "other", "conjunction", "punctuation"
MODIFIER_CLASSES = {"CC": CONJUNCTION, "CONJP": CONJUNCTION, ",": PUNCTUATION, ":": PUNCTUATION}

STRAIGHT_QUOTE, OPENING_QUOTE, CLOSING_QUOTE = '"', "``", "''"
LIGATURES, FULL_WIDTH = "ﬀﬁﬂﬃﬄﬅﬆ", "".join(map(chr, range(ord("！"), ord("～") + 1)))
ASCII_CHARACTERS = str.maketrans(
    {"“": "``", "„": "``", "«": "``", "”": "''", "»": "''", "‘": "`", "’": "'", "ʼ": "'"}
    | {each: unicodedata.normalize("NFKC", each) for each in LIGATURES + FULL_WIDTH}
    | {"。": ".", "、": ","}
    | dict.fromkeys("´′＇", "'")
    | dict.fromkeys("\xad\u2060", "")  # the soft hyphen and word joiner are not seen
    | {"—": "--", "―": "--", "–": "-", "‐": "-", "‑": "-", "‒": "-", "−": "-", "…": "..."}
)
SPELT_OTHERWISE = re.compile(r"[\s&`\\()[\]{}]|-[LR]SB-|-BSL-")  # of the words in ASCII
BACKWARD_CLITIC = re.compile(r"(?i)(?<=^n)`(?=t$)|^`(?=(?:s|m|d|re|ve|ll)$)")  # n`t and `s
# The Penn Treebank writes square brackets as curly ones, so those are one word.
WHOLE_WORDS = {
    "–": "--",
    **dict.fromkeys(("[", "{", "-LSB-"), "-LCB-"),
    **dict.fromkeys(("]", "}", "-RSB-"), "-RCB-"),
}


def plain_spelling(word: str) -> str:
    """One spelling for the ways in which treebanks and users write a word."""
    if word.isascii() and (word.isalnum() or not SPELT_OTHERWISE.search(word)):
        return word
    if word.startswith("&") and word.endswith(";"):
        word = html.unescape(word).strip() or word
    word = WHOLE_WORDS.get(word, word)
    if not word.isascii():
        word = unicodedata.normalize("NFC", word).translate(ASCII_CHARACTERS) or word
    word = BACKWARD_CLITIC.sub("'", word) if "`" in word else word
    return escape(word).replace("\\/", "/").replace("\\*", "*").replace(BACKSLASH, "\\")


def directed_quotes(words: Sequence[str], tags: Sequence[str | None]) -> Sequence[str]:
    """The words, with each straight double quote made to face as its tag or left context says."""
    if STRAIGHT_QUOTE not in words:
        return words
    directed: list[str] = []
    is_open, previous = False, ""
    for word, tag in zip(words, tags, strict=True):
        if word == STRAIGHT_QUOTE and tag in (OPENING_QUOTE, CLOSING_QUOTE):
            word = tag
        elif word == STRAIGHT_QUOTE:
            word = CLOSING_QUOTE if is_open or previous in (".", "?", "!") else OPENING_QUOTE
        directed.append(word)
        previous = plain_spelling(word)
        is_open = previous == OPENING_QUOTE or (is_open and previous != CLOSING_QUOTE)
    return directed


@lru_cache(maxsize=1 << 16)
def word_key(word: str) -> str:
    """The form under which a word is counted."""
    return plain_spelling(word).lower()


class Symbols:
    """Labels are numbered STOP, any unseen phrase, phrases, tags; word 0 is any rare word."""

    def __init__(self, phrases: Sequence[str], tags: Sequence[str], words: Sequence[str]) -> None:
        if len(phrases) + len(tags) > MAX_LABELS:
            found = len(phrases) + len(tags)
            raise CollinsError(
                f"{found} phrase labels and tags; the limit is {MAX_LABELS}. If the tags carry "
                "features, as in NN_pl_gen, `--cut-tags _` cuts those off"
            )
        self.phrases, self.tags, self.words = list(phrases), list(tags), list(words)
        self.labels = ["STOP", "(unseen)", *phrases, *tags]
        self.first_tag = len(self.labels) - len(tags)
        self.phrase_ids = {name: number for number, name in enumerate(phrases, 2)}
        self.tag_ids = {name: number for number, name in enumerate(tags, self.first_tag)}
        self.word_ids = {name: number for number, name in enumerate(words, 1)}

    def word_id(self, word: str) -> int:
        return self.word_ids.get(word_key(word), UNKNOWN_WORD)


class Numbering:
    """The symbols' numbers for those of some packed trees. A tag that they lack is 0."""

    def __init__(self, trees: PackedTrees, symbols: Symbols) -> None:
        phrases = [symbols.phrase_ids.get(name, UNSEEN_PHRASE) for name in trees.labels]
        self.phrases = np.array(phrases, np.int16)
        self.tags = np.array([symbols.tag_ids.get(name, 0) for name in trees.labels], np.int16)
        self.words = np.array([*map(symbols.word_id, trees.spellings)], np.int32)

    def renumber(self, nodes: np.ndarray) -> np.ndarray:
        renumbered, labels = nodes.copy(), nodes["label"]
        renumbered["label"] = np.where(nodes["children"], self.phrases[labels], self.tags[labels])
        renumbered["word"] = self.words[nodes["word"]]
        return renumbered


class Roles:
    """What the model's features make of each label, by its number. Label 0 is "no modifier yet".

    A feature that is left out has one value for all labels.
    """

    def __init__(self, symbols: Symbols, features: tuple[str, ...]) -> None:
        labels, base_labels = symbols.labels, (BASE_NP, POSSESSIVE_NP)
        classes = MODIFIER_CLASSES if "class" in features else {}
        other = OTHER if "adjacency" in features else 0
        self.is_verb = ["verb" in features and name in VERB_TAGS for name in labels]
        self.is_base = ["base-np" in features and name in base_labels for name in labels]
        self.modifier_class = [0] + [classes.get(name, other) for name in labels[1:]]
        self.as_previous = [number * ("previous" in features) for number in range(len(labels))]
