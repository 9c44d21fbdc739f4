"""What the incremental network sees of a token: four rows of its embedding table."""

from collins._core.training.model1.symbols import UNKNOWN_WORD, Symbols, plain_spelling
from collins._core.training.readers.spelling import hashed, shape_of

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
    suffix, shape = hashed(spelling[-3:].lower()), hashed(shape_of(spelling))
    return first_word_row(symbols) + number, SHAPES + suffix % SUFFIXES, 1 + shape % (SHAPES - 1)
