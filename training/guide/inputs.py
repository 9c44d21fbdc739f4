"""What the guide sees of a token: four rows of its embedding table."""

import zlib
from itertools import groupby

from training.model1.symbols import Symbols, plain_spelling

LOOKAHEAD = 2  # tokens past a span's end

# The table holds shapes, suffixes, labels and words, in that order. Row 0 is "past the end".
SHAPES, SUFFIXES = 128, 1024
FIRST_LABEL_ROW = SHAPES + SUFFIXES
WORD_INPUT, SUFFIX_INPUT, SHAPE_INPUT, TAG_INPUT = range(4)


def table_size(symbols: Symbols) -> int:
    return first_word_row(symbols) + len(symbols.words) + 1


def first_word_row(symbols: Symbols) -> int:
    return FIRST_LABEL_ROW + len(symbols.labels)


def word_rows(symbols: Symbols, word: str) -> tuple[int, int, int]:
    """The rows for a word, its last three letters and its shape."""
    spelling = plain_spelling(word)
    suffix = SHAPES + _bucket(spelling[-3:].lower(), SUFFIXES)
    return (
        first_word_row(symbols) + symbols.word_id(word),
        suffix,
        1 + _bucket(_shape(spelling), SHAPES - 1),
    )


def _shape(word: str) -> str:
    """ "McCoy-3" is "XxXx": kinds of character, without repeats, up to four."""
    if word.islower() and word.isalpha():
        return "x"
    return "".join([kind for kind, _ in groupby(word, _kind)][:4])


def _kind(character: str) -> str:
    if character.isupper():
        return "X"
    return "x" if character.isalpha() else "9" if character.isdigit() else character


def _bucket(text: str, buckets: int) -> int:
    return zlib.crc32(text.encode(errors="replace")) % buckets
