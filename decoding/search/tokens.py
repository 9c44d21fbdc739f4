"""A sentence as the decoder reads it: a HEADING, a TOKEN for each word and, if the tagger is to
offer some of the tags, a row of its clues for each word. An encoder's vectors come last.

Python does work only for new words.
"""

import struct
from collections.abc import Callable, Sequence
from functools import partial
from operator import getitem
from typing import Any

import numpy as np

from decoding.model1.chart import MAX_LENGTH, TOKEN
from decoding.search.workspace import HEADING
from training.compiled.lanes import LANES
from training.guide.inputs import first_word_row, word_rows
from training.model import Model
from training.tagger.features import CLUES, word_clues

PackedSentence = bytes

HEADING_FIELDS = struct.Struct("=3i")
TOKEN_FIELDS = struct.Struct(f"=4ih{TOKEN.itemsize - 18}x")  # with one tag at no cost, or none
CLUE_FIELDS = struct.Struct(f"={len(CLUES)}i")
REMEMBERED_WORDS = 1 << 16
BARE = None


class _Memo(dict[Any, Any]):
    def __init__(self, make: Callable[[Any], Any]) -> None:
        self._make = make

    def __missing__(self, key: Any) -> Any:
        value = self[key] = self._make(key)
        return value


class Packer:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._first_word_row = first_word_row(model.symbols)
        self._lexicon = model.tagger.lexicon.tolist() if model.tagger else []
        self._forget()

    def _forget(self) -> None:
        self._tokens = _Memo(lambda tag: _Memo(partial(self._token, tag)))
        self._clues = _Memo(self._clue_row)
        self._remembered = 0

    def pack(self, words: Sequence[str], tags: Sequence[str | None]) -> PackedSentence:
        if self._remembered > REMEMBERED_WORDS:
            self._forget()
        clued = BARE in tags and self._model.tagger is not None
        tokens = map(getitem, map(self._tokens.__getitem__, tags), words)
        clues = map(self._clues.__getitem__, words) if clued else ()
        return b"".join([HEADING_FIELDS.pack(len(words), clued, 0), *tokens, *clues])

    def _token(self, tag: str | None, word: str) -> bytes:
        self._remembered += 1
        rows = word_rows(self._model.symbols, word)
        number = self._model.tag_id(word, tag) if tag else 0
        return TOKEN_FIELDS.pack(rows[0] - self._first_word_row, *rows, number)

    def _clue_row(self, word: str) -> bytes:
        return CLUE_FIELDS.pack(*word_clues(word, self._model.symbols, self._lexicon))


def from_tokens(tokens: np.ndarray) -> PackedSentence:
    """A sentence whose tokens have their candidate tags."""
    return HEADING_FIELDS.pack(len(tokens), False, 0) + tokens.tobytes()


def with_vectors(tokens: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> PackedSentence:
    """Likewise, and with an encoder's vectors as the guide's rows, unless it is too long."""
    vectors = np.stack([ends, starts], axis=1)[: len(tokens) if len(tokens) <= MAX_LENGTH else 0]
    rows = np.pad(vectors, [(0, 0), (0, 0), (0, -starts.shape[1] % LANES)])
    return HEADING_FIELDS.pack(len(tokens), False, len(rows)) + tokens.tobytes() + rows.tobytes()


def length_of(sentence: PackedSentence) -> int:
    return HEADING_FIELDS.unpack_from(sentence)[0]


def tokens_of(sentence: PackedSentence) -> np.ndarray:
    return np.frombuffer(sentence, TOKEN, length_of(sentence), HEADING.itemsize)


def clues_of(sentence: PackedSentence) -> np.ndarray:
    start = HEADING.itemsize + length_of(sentence) * TOKEN.itemsize
    return np.frombuffer(sentence[start:], np.int32).reshape(-1, len(CLUES))
