"""What the tagger sees: a row of clues for each token, and the features that combine them."""

import re
import zlib
from collections.abc import Sequence

import numpy as np

from training.compiled import inline
from training.model1.smoothing import fingerprint
from training.model1.symbols import Symbols, plain_spelling

WINDOW = 2  # tokens on each side

# The columns of a row. TAG is the given or likeliest tag, and is read only on the left.
CLUES = (
    *("TAG", "USUAL_TAG", "SEEN_TAGS", "STEM_TAGS", "LAST_PART_TAGS", "CASE"),
    *("WORD", "SHAPE", "END1", "END2", "END3", "END4", "END5", "START1", "START2", "START3"),
)
TAG = CLUES.index("TAG")
MARGIN = bytes(WINDOW * len(CLUES) * np.dtype(np.int32).itemsize)  # rows outside the sentence

# Each feature is up to three clues; "WORD-1" is that of the token before. Files depend on this.
FEATURES = """
    CASE  WORD  WORD,CASE  SEEN_TAGS,CASE  STEM_TAGS  LAST_PART_TAGS  SHAPE
    END1  END2  END3  END4  END5  START1  START2  START3  END2,CASE
    WORD-2  WORD-1  WORD+1  WORD+2  WORD-1,WORD  WORD,WORD+1  END3-1  END3+1
    SEEN_TAGS+1  USUAL_TAG+1,USUAL_TAG+2  CASE-1,CASE,CASE+1  SEEN_TAGS,USUAL_TAG+1
    TAG-1  TAG-2,TAG-1  TAG-1,WORD  TAG-1,SEEN_TAGS  TAG-1,END2  TAG-1,USUAL_TAG+1
    WORD,USUAL_TAG+1  WORD-2,TAG-1
""".split()  # noqa: SIM905

ENDINGS = (
    *(("ies", "y"), ("ied", "y"), ("es", ""), ("s", ""), ("ed", ""), ("ed", "e"), ("ing", "")),
    *(("ing", "e"), ("ly", ""), ("er", ""), ("est", ""), ("", "s"), ("", "ed"), ("", "d")),
)
SHAPES = str.maketrans(
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789", "X" * 26 + "x" * 26 + "9" * 10
)
BRACKET_SHAPES = {"-LRB-": "(", "-LCB-": "(", "-RRB-": ")", "-RCB-": ")"}
REPEATS = re.compile(r"(.)(?=\1)")


def _offsets(feature: str) -> list[int]:
    """Where a feature's clues lie in the flattened rows, from the start of the token's own."""
    parts = re.findall(r"(\w+)([+-]\d)?", feature)
    offsets = [int(shift or 0) * len(CLUES) + CLUES.index(name) for name, shift in parts]
    return (offsets * 3)[:3]


OFFSETS = np.array([_offsets(feature) for feature in FEATURES])


def word_clues(word: str, symbols: Symbols, lexicon: Sequence[Sequence[int]]) -> list[int]:
    """A word's row. `lexicon[word number]` is its usual tag and a code for all its common ones."""
    spelling = plain_spelling(word)
    key, known = spelling.lower(), symbols.word_ids
    usual_tag, seen_tags = lexicon[known.get(key, 0)]
    stem_tags = 0
    for rule, (ending, restored) in enumerate(ENDINGS):
        if key.endswith(ending) and (stem := known.get(key.removesuffix(ending) + restored)):
            stem_tags = lexicon[stem][0] * len(ENDINGS) + rule
            break
    last_part_tags = 1 + lexicon[known.get(key.rpartition("-")[2], 0)][0] if "-" in key else 0
    case = 1 + spelling[:1].isupper() + spelling.isupper()
    shape = BRACKET_SHAPES.get(spelling) or REPEATS.sub("", spelling.translate(SHAPES))
    texts = key, shape, key[-1:], key[-2:], key[-3:], key[-4:], key[-5:], key[:1], key[:2], key[:3]
    codes = [zlib.crc32(text.encode(errors="replace")) >> 1 for text in texts]
    return [0, usual_tag, seen_tags, stem_tags, last_part_tags, case, *codes]


@inline
def find_features(clues: np.ndarray, row: int, buckets: int, features: np.ndarray) -> None:
    """Hash each feature of the token in a row to one of a power of two of buckets."""
    flat, here = clues.reshape(-1), row * clues.shape[1]
    for feature in range(len(OFFSETS)):
        key = fingerprint(feature + 1, 0)
        for offset in OFFSETS[feature]:
            key = fingerprint(key, flat[here + offset])
        features[feature] = key & (buckets - 1)
