"""What the tagger sees: a row of clues for each token, and the features that combine them."""

import re
from collections.abc import Sequence
from functools import lru_cache
from zlib import crc32

import numpy as np

from collins._core.base.compiled import inline
from collins._core.training.model1.smoothing import fingerprint
from collins._core.training.model1.symbols import Symbols, plain_spelling

WINDOW = 2  # tokens on each side

# The columns of a row. TAG is the given or likeliest tag, and is read only on the left.
CLUES = (
    *("TAG", "USUAL_TAG", "SEEN_TAGS", "STEM_TAGS", "LAST_PART_TAGS", "CASE"),
    *("WORD", "SHAPE", "END1", "END2", "END3", "END4", "END5", "START1", "START2", "START3"),
)
TAG = CLUES.index("TAG")

# Each feature is up to three clues; "WORD-1" is that of the token before. Files depend on this.
FEATURES = """
    CASE  WORD  WORD,CASE  SEEN_TAGS,CASE  STEM_TAGS  LAST_PART_TAGS  SHAPE
    END1  END2  END3  END4  END5  START1  START2  START3  END2,CASE
    WORD-2  WORD-1  WORD+1  WORD+2  WORD-1,WORD  WORD,WORD+1  END3-1  END3+1
    SEEN_TAGS+1  USUAL_TAG+1,USUAL_TAG+2  CASE-1,CASE,CASE+1  SEEN_TAGS,USUAL_TAG+1
    TAG-1  TAG-2,TAG-1  TAG-1,WORD  TAG-1,SEEN_TAGS  TAG-1,END2  TAG-1,USUAL_TAG+1
    WORD,USUAL_TAG+1  WORD-2,TAG-1
""".split()

ENDINGS = (
    *(("ies", "y"), ("ied", "y"), ("es", ""), ("s", ""), ("ed", ""), ("ed", "e"), ("ing", "")),
    *(("ing", "e"), ("ly", ""), ("er", ""), ("est", ""), ("", "s"), ("", "ed"), ("", "d")),
)
SHAPES = str.maketrans(
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789", "X" * 26 + "x" * 26 + "9" * 10
)
BRACKET_SHAPES = {"-LRB-": "(", "-LCB-": "(", "-RRB-": ")", "-RCB-": ")"}
REPEATS = re.compile(r"(.)(?=\1)")


def offsets_of(features: Sequence[str], clues: Sequence[str]) -> np.ndarray:
    """[feature, 3] where its clues lie in the flattened rows, from the start of the token's own."""
    table = []
    for feature in features:
        parts = re.findall(r"(\w+)([+-]\d)?", feature)
        offsets = [int(shift or 0) * len(clues) + clues.index(name) for name, shift in parts]
        table.append((offsets * 3)[:3])
    return np.array(table, np.int64)


OFFSETS = offsets_of(FEATURES, CLUES)


def word_clues(word: str, symbols: Symbols, lexicon: Sequence[Sequence[int]]) -> list[int]:
    """A word's row. `lexicon[word number]` is its usual tag and a code for all its common ones."""
    spelling = plain_spelling(word)
    key, known = spelling.lower(), symbols.word_ids
    stem_tags = 0
    for rule, ending, restored in _endings_in(key[-1:]):
        if key.endswith(ending) and (stem := known.get(key.removesuffix(ending) + restored)):
            stem_tags = lexicon[stem][0] * len(ENDINGS) + rule
            break
    last_part_tags = 1 + lexicon[known.get(key.rpartition("-")[2], 0)][0] if "-" in key else 0
    usual_tag, seen_tags = lexicon[known.get(key, 0)]
    if key == spelling and key.isascii() and key.isalpha():  # as most words are
        case, shape = 1, LOWER_CASE_SHAPE
    else:
        case = 1 + spelling[:1].isupper() + spelling.isupper()
        shape = _shape_code(BRACKET_SHAPES.get(spelling) or spelling.translate(SHAPES))
    word_code = text_code(key)
    end4 = text_code(key[-4:]) if len(key) > 4 else word_code
    end5 = text_code(key[-5:]) if len(key) > 5 else word_code
    names = 0, usual_tag, seen_tags, stem_tags, last_part_tags, case, word_code, shape
    return [*names, *_end_codes(key[-3:]), end4, end5, *_start_codes(key[:3])]


def text_code(text: str) -> int:
    return crc32(text.encode("utf-8", "replace")) >> 1


# Many words share these.
LOWER_CASE_SHAPE = text_code("x")


@lru_cache(maxsize=1 << 8)
def _endings_in(letter: str) -> list[tuple[int, str, str]]:
    return [(rule, *each) for rule, each in enumerate(ENDINGS) if each[0][-1:] in (letter, "")]


@lru_cache(maxsize=1 << 12)
def _shape_code(kinds: str) -> int:
    return text_code(REPEATS.sub("", kinds))


@lru_cache(maxsize=1 << 12)
def _end_codes(end: str) -> tuple[int, int, int]:
    return text_code(end[-1:]), text_code(end[-2:]), text_code(end)


@lru_cache(maxsize=1 << 12)
def _start_codes(start: str) -> tuple[int, int, int]:
    return text_code(start[:1]), text_code(start[:2]), text_code(start)


@inline
def find_features(
    clues: np.ndarray, row: int, offsets: np.ndarray, buckets: int, features: np.ndarray
) -> None:
    """Hash each feature of the token in a row to one of a power of two of buckets."""
    flat, here = clues.reshape(-1), row * clues.shape[1]
    for feature in range(len(offsets)):
        key = fingerprint(feature + 1, 0)
        for part in range(3):
            key = fingerprint(key, flat[here + offsets[feature, part]])
        features[feature] = key & (buckets - 1)
