"""What the guide sees of a token: four rows of its embedding table."""

from functools import lru_cache
from itertools import groupby
from zlib import crc32

from training.model1.symbols import UNKNOWN_WORD, Symbols, plain_spelling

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
    number = symbols.word_ids.get(spelling.lower(), UNKNOWN_WORD)
    suffix = crc32(spelling[-3:].lower().encode("utf-8", "replace")) % SUFFIXES
    kinds = "x" if spelling.islower() and spelling.isalpha() else spelling.translate(ASCII_KINDS)
    return first_word_row(symbols) + number, SHAPES + suffix, _shape_row(kinds)


@lru_cache(maxsize=1 << 12)
def _shape_row(word: str) -> int:
    """ "McCoy-3" is "XxXx": kinds of character, without repeats, up to four."""
    shape = "".join([kind for kind, _ in groupby(word, _kind)][:4])
    return 1 + crc32(shape.encode(errors="replace")) % (SHAPES - 1)


def _kind(character: str) -> str:
    if character.isupper():
        return "X"
    return "x" if character.isalpha() else "9" if character.isdigit() else character


# Words that differ only in their letters and digits share a shape, which is then found just once.
ASCII_KINDS = "".join(_kind(chr(code)) for code in range(128))
