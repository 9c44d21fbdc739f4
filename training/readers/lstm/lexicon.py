"""What the LSTM sees of a word: eight rows of its table.

They are for the word itself; its last two, three and four letters, its first three and its shape;
and the longest piece that begins it and the longest that ends it. Pieces come from a pretrained
encoder's vocabulary, so they tell something of words that no tree had.
"""

from collections.abc import Sequence
from functools import lru_cache

from collins._core.training.model1.symbols import plain_spelling
from collins._core.training.readers.spelling import hashed, shape_of

INPUTS = 8
# The table holds these two, the five blocks of hashed rows, words, first pieces and last pieces.
RARE_WORD, NO_PIECE = range(2)
BLOCK = 4096
END2, END3, END4, START3, SHAPE, FIRST_WORD = range(NO_PIECE + 1, 6 * BLOCK, BLOCK)
LONGEST_PIECE = 16
DIGITS = str.maketrans("123456789", "0" * 9)


class Lexicon:
    def __init__(self, words: Sequence[str], firsts: Sequence[str], lasts: Sequence[str]) -> None:
        self.words, self.firsts, self.lasts = list(words), list(firsts), list(lasts)
        self.first_piece = FIRST_WORD + len(words)
        self.size = self.first_piece + len(firsts) + len(lasts)
        rows = iter(range(FIRST_WORD, self.size))
        self._words, self._firsts, self._lasts = (
            dict(zip(names, rows, strict=False)) for names in (words, firsts, lasts)
        )

    def rows(self, word: str) -> tuple[int, ...]:
        spelling = plain_spelling(word)
        key = key_of(spelling)
        return (
            self._words.get(key, RARE_WORD),
            *_ending_rows(key[-4:]),
            _hashed_row(START3, key[:3]),
            _hashed_row(SHAPE, shape_of(spelling)),
            *self._pieces(spelling),
        )

    def _pieces(self, word: str) -> tuple[int, int]:
        """A word that is one piece has no last one."""
        if whole := self._firsts.get(word):
            return whole, NO_PIECE
        start, end = word[: min(len(word) - 1, LONGEST_PIECE)], word[1:][-LONGEST_PIECE:]
        while start and start not in self._firsts:
            start = start[:-1]
        while end and end not in self._lasts:
            end = end[1:]
        return self._firsts.get(start, NO_PIECE), self._lasts.get(end, NO_PIECE)


@lru_cache(maxsize=1 << 14)
def _ending_rows(end: str) -> tuple[int, int, int]:
    return _hashed_row(END2, end[-2:]), _hashed_row(END3, end[-3:]), _hashed_row(END4, end)


@lru_cache(maxsize=1 << 13)
def _hashed_row(block: int, text: str) -> int:
    return block + hashed(text) % BLOCK


def key_of(spelling: str) -> str:
    """The form under which a word has its own row: in lower case, with every digit as 0."""
    return spelling.lower() if spelling.isalpha() else spelling.lower().translate(DIGITS)
