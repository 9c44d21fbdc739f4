"""A token as the decoder reads it: the bytes of one TOKEN record, which are also a cache key."""

import struct
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress, count
from operator import ne

import numpy as np

from decoding.model1.chart import TOKEN
from decoding.model1.signatures import TAG_CHOICES
from training.guide.inputs import LOOKAHEAD, word_rows
from training.model import Model
from training.tagger.features import CLUES, MARGIN, TAG, word_clues
from training.tagger.tagger import Tagger

PackedToken = bytes
PackedTokens = tuple[PackedToken, ...]

END_TOKEN = bytes(TOKEN.itemsize)
END_MARKS = (END_TOKEN,) * LOOKAHEAD  # what the last columns see ahead of them
WORD_FIELDS = struct.Struct("=4i")
CLUE_FIELDS = struct.Struct(f"={len(CLUES)}i")
REMEMBERED_TOKENS = 1 << 16
TAG_FIELDS = np.dtype([(name, TOKEN[name]) for name in ("tags", "costs")])
ONE_TAG = struct.Struct(f"=h{TAG_FIELDS.itemsize - 2}x")  # those fields for a tag at no cost


def word_part(model: Model, word: str) -> bytes:
    """The fields of a token that come from its word."""
    return WORD_FIELDS.pack(model.symbols.word_id(word), *word_rows(model.symbols, word))


def tag_parts(tags: np.ndarray, costs: np.ndarray) -> list[bytes]:
    """The other fields, for each row of [token, TAG_CHOICES] tags and costs."""
    parts = np.empty(len(tags), TAG_FIELDS)
    parts["tags"], parts["costs"] = tags, costs
    return parts.view(f"V{TAG_FIELDS.itemsize}").tolist()


def tagged_token(model: Model, word: str, tag: str) -> PackedToken:
    return word_part(model, word) + ONE_TAG.pack(model.tag_id(word, tag))


class TokenTagger:
    """Makes tokens for sentences in which the tagger is to offer some or all of the tags."""

    def __init__(self, model: Model, tagger: Tagger) -> None:
        self._model, self._tagger = model, tagger
        self._lexicon = tagger.lexicon.tolist()
        self._parts = lru_cache(REMEMBERED_TOKENS)(self._make_parts)

    def tokens(self, words: Sequence[str], given: Sequence[str | None]) -> PackedTokens:
        word_parts, rows = zip(*map(self._parts, words, given), strict=True)
        clues = np.frombuffer(bytearray().join((MARGIN, *rows, MARGIN)), np.int32)
        first_tag = self._model.symbols.first_tag
        choices = self._tagger.choices(clues.reshape(-1, len(CLUES)), first_tag, TAG_CHOICES)
        return tuple(map(bytes.__add__, word_parts, tag_parts(*choices)))

    def _make_parts(self, word: str, tag: str | None) -> tuple[bytes, bytes]:
        """A word's part of its token, and its row of clues."""
        row = word_clues(word, self._model.symbols, self._lexicon)
        row[TAG] = self._model.tag_id(word, tag) if tag else 0
        return word_part(self._model, word), CLUE_FIELDS.pack(*row)


def as_records(tokens: Sequence[PackedToken]) -> np.ndarray:
    return np.frombuffer(b"".join(tokens), TOKEN)


def shared_length(one: PackedTokens, other: PackedTokens) -> int:
    """The length of the longest common prefix."""
    differences = compress(count(), map(ne, one, other))
    return next(differences, min(len(one), len(other)))
