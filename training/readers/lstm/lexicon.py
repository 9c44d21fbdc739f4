"""What the LSTM sees of a word: eight rows of its table.

They are for the word itself; its last two, three and four letters, its first three and its shape;
and the longest piece that begins it and the longest that ends it. Pieces come from a pretrained
encoder's vocabulary, so they tell something of words that no tree had.
"""

from collections.abc import Sequence

from training.model1.symbols import plain_spelling
from training.readers.spelling import hashed, shape_of

INPUTS = 8
# The table holds these two, the five blocks of hashed rows, words, first pieces and last pieces.
RARE_WORD, NO_PIECE = range(2)
BLOCK = 4096
*BLOCKS, FIRST_WORD = range(NO_PIECE + 1, 6 * BLOCK, BLOCK)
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
        end2, end3, end4, start3, shape = BLOCKS
        return (
            self._words.get(key, RARE_WORD),
            end2 + hashed(key[-2:]) % BLOCK,
            end3 + hashed(key[-3:]) % BLOCK,
            end4 + hashed(key[-4:]) % BLOCK,
            start3 + hashed(key[:3]) % BLOCK,
            shape + hashed(shape_of(spelling)) % BLOCK,
            *self._pieces(spelling),
        )

    def _pieces(self, word: str) -> tuple[int, int]:
        """A word that is one piece has no last one."""
        if whole := self._firsts.get(word):
            return whole, NO_PIECE
        sizes = range(min(len(word) - 1, LONGEST_PIECE), 0, -1)
        return (
            next(filter(None, (self._firsts.get(word[:size]) for size in sizes)), NO_PIECE),
            next(filter(None, (self._lasts.get(word[-size:]) for size in sizes)), NO_PIECE),
        )


def key_of(spelling: str) -> str:
    """The form under which a word has its own row: in lower case, with every digit as 0."""
    return spelling.lower() if spelling.isalpha() else spelling.lower().translate(DIGITS)
