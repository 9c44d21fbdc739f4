"""From a sentence's words to the pieces that an encoder reads."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple, TypeVar, cast

import numpy as np
from tokenizers import Tokenizer

from collins._core.base.errors import CollinsError
from collins._core.training.model1.symbols import CLOSING_QUOTE, OPENING_QUOTE, plain_spelling

Part = TypeVar("Part", str, list[int])

PIECES_AT_EACH_END, LETTERS_AT_EACH_END = 4, 40  # the middle of a long address says nothing
MARKS = (("<s>", "</s>", "<unk>"), ("[CLS]", "[SEP]", "[UNK]"))  # opening, closing, unknown
WORD_START = "▁"  # SentencePiece's space

# An encoder has read ordinary text, so treebank spellings and spaces are undone.
ORDINARY = {"-LRB-": "(", "-RRB-": ")", "-LCB-": "[", "-RCB-": "]"}
ORDINARY |= {OPENING_QUOTE: '"', CLOSING_QUOTE: '"', "`": "'"}
ESCAPES = re.compile("|".join(ORDINARY))
NO_SPACE_BEFORE = re.compile(r"(?i)n't|'(?:s|m|d|re|ve|ll|')?|[.,;:?!%]+|-R[RC]B-")
NO_SPACE_AFTER = frozenset({"-LRB-", "-LCB-", OPENING_QUOTE, "`", "$"})


class Pieces(NamedTuple):
    """A sentence. Its two marks count as words, and places count through all of its windows."""

    windows: np.ndarray  # [window, piece]
    firsts: np.ndarray  # [word] the place of its first piece
    lasts: np.ndarray


class PieceCutter:
    def __init__(self, definition: bytes, positions: int, file: str | None = None) -> None:
        self.definition = definition
        try:
            self._tokenizer = tokenizer = Tokenizer.from_buffer(definition)
        except Exception as error:  # the library raises no narrower kind
            raise CollinsError(f"not a tokenizer: {error}", file) from None
        tokenizer.no_truncation()
        tokenizer.no_padding()
        tokenizer.encode_special_tokens = True
        marks = ([*map(tokenizer.token_to_id, names)] for names in MARKS)
        if not (found := next((numbers for numbers in marks if None not in numbers), None)):
            raise CollinsError("the tokenizer lacks the marks of BERT or RoBERTa", file)
        self._opening, self._closing, self._unknown = cast(list[int], found)
        added = tokenizer.get_added_tokens_decoder()
        self._special = {number for number in added if added[number].special} | set(found)
        self._special.remove(self._unknown)
        self._room = positions - 2
        self._cut_word = lru_cache(maxsize=1 << 16)(self._word_pieces)

    def vocabulary(self) -> list[tuple[str, int]]:
        return sorted(self._tokenizer.get_vocab().items())

    def texts(self) -> list[str]:
        """What each piece adds to a text, so with a space before it if it begins a word."""
        anchor, pieces = self._encode("a"), range(self._tokenizer.get_vocab_size())
        texts = self._tokenizer.decode_batch([[*anchor, piece] for piece in pieces])
        skipped = len(self._tokenizer.decode(anchor))
        return [text[skipped:] for text in texts]

    def cut(self, words: Sequence[str]) -> Pieces:
        plain = [plain_spelling(word) for word in words]
        spaced = (before not in NO_SPACE_AFTER for before in ["", *plain])
        by_word = [*map(self._cut_word, plain, spaced)]
        sizes = np.array([len(pieces) for pieces in by_word], np.int64)
        windows, places = self._in_windows(list(chain.from_iterable(by_word)))
        ends, closing = np.cumsum(sizes), windows.size - 1
        firsts, lasts = ([0, *places[at], closing] for at in (ends - sizes, ends - 1))
        return Pieces(windows, np.array(firsts), np.array(lasts))

    def _word_pieces(self, word: str, may_have_space: bool) -> list[int]:
        space = " " if may_have_space and not NO_SPACE_BEFORE.fullmatch(word) else ""
        text = ESCAPES.sub(lambda match: ORDINARY[match[0]], word)
        text = _both_ends(text, LETTERS_AT_EACH_END).encode(errors="replace").decode()
        pieces = self._encode(space + text) if space else self._encode_attached(text)
        if self._special.intersection(pieces):  # such as <s>, which is text here
            letters = chain.from_iterable(map(self._encode, text))
            pieces = [piece for piece in letters if piece not in self._special]
        return _both_ends(pieces, PIECES_AT_EACH_END) or [self._unknown]

    def _encode(self, text: str) -> list[int]:
        return self._tokenizer.encode(text, add_special_tokens=False).ids

    def _encode_attached(self, text: str) -> list[int]:
        """SentencePiece puts a space before any text, so this is cut again without it."""
        found = self._tokenizer.encode(text, add_special_tokens=False)
        if not (spelling := "".join(found.tokens)).startswith(WORD_START):
            return found.ids
        return [piece.id for piece in self._tokenizer.model.tokenize(spelling[1:])]

    def _in_windows(self, pieces: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """Windows that overlap by half, and each piece's place where it is most central."""
        size = min(len(pieces), self._room)
        starts = np.array([*range(0, len(pieces) - size, max(size // 2, 1)), len(pieces) - size])
        windows = [
            [self._opening, *pieces[start : start + size], self._closing] for start in starts
        ]
        numbers, centres = np.arange(len(pieces)), starts + (size - 1) / 2
        nearest = np.searchsorted((centres[:-1] + centres[1:]) / 2, numbers)
        return np.array(windows, np.int32), nearest * (size + 2) + 1 + numbers - starts[nearest]


def _both_ends(items: Part, count: int) -> Part:
    return items if len(items) <= 2 * count else items[:count] + items[-count:]
