"""A token as the decoder reads it: the bytes of one TOKEN record, which are also a cache key."""

import struct
from collections.abc import Sequence

import numpy as np

from decoding.chart import TOKEN
from decoding.tags import TAG_CHOICES
from training.guide.inputs import LOOKAHEAD, word_rows
from training.model import Model

Token = bytes
Tokens = tuple[Token, ...]

END_TOKEN = bytes(TOKEN.itemsize)
END_MARKS = (END_TOKEN,) * LOOKAHEAD  # what the last columns see ahead of them
WORD_FIELDS = struct.Struct("=4i")
TAG_FIELDS = np.dtype([(name, TOKEN[name]) for name in ("tags", "costs")])


def word_part(model: Model, word: str) -> bytes:
    """The fields of a token that come from its word."""
    return WORD_FIELDS.pack(model.symbols.word_id(word), *word_rows(model.symbols, word))


def tag_parts(tags: np.ndarray, costs: np.ndarray) -> list[bytes]:
    """The other fields, for each row of [token, TAG_CHOICES] tags and costs."""
    parts = np.empty(len(tags), TAG_FIELDS)
    parts["tags"], parts["costs"] = tags, costs
    return parts.view(f"V{TAG_FIELDS.itemsize}").tolist()


def tagged_token(model: Model, word: str, tag: str) -> Token:
    tags = np.zeros((1, TAG_CHOICES), np.int16)
    tags[0, 0] = model.tag_id(word, tag)
    return word_part(model, word) + tag_parts(tags, np.zeros(tags.shape))[0]


def as_records(tokens: Sequence[Token]) -> np.ndarray:
    return np.frombuffer(b"".join(tokens), TOKEN)


def shared_length(one: Tokens, other: Tokens, known: int = 0) -> int:
    """The length of the longest common prefix, which is at least `known`."""
    limit = min(len(one), len(other))
    while known < limit and one[known] == other[known]:
        known += 1
    return known
