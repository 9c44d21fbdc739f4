"""What every reader does: pack a sentence, and read a batch of them.

A word's numbers are worked out once, and then remembered.
`Reader` itself serves a model whose words all come tagged.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate, pairwise
from operator import getitem
from typing import Any, NamedTuple

import numpy as np

from collins._core.decoding.model1.chart import TOKEN
from collins._core.training.model import Model
from collins._core.training.model1.symbols import directed_quotes
from collins._core.training.readers import WHOLE_SENTENCE

TOKEN_FIELDS = struct.Struct(f"=4ih{TOKEN.itemsize - 18}x")  # with one tag at no cost, or none
TOKEN_SIZE = TOKEN.itemsize
REMEMBERED_WORDS = 1 << 16
# In nats from the best, past which no tag is offered: by a whole-sentence reader, or for all tags.
NETWORK_TAG_BEAM, WIDEST_TAG_BEAM = 4.0, 1000.0


class PackedSentence(NamedTuple):
    """All that decides a sentence's parse."""

    tokens: bytes  # a TOKEN for each word
    clues: bytes = b""  # whatever else its reader needs

    @property
    def length(self) -> int:
        return len(self.tokens) // TOKEN_SIZE


class Readout(NamedTuple):
    """Sentences end to end, as the search takes them."""

    bounds: np.ndarray  # where each sentence's words start, and where the last one's end
    tokens: np.ndarray  # TOKEN, with candidate tags
    vectors: np.ndarray  # [word] its start vector and then its end vector, each in whole lanes

    @staticmethod
    def unread(sentences: Sequence[PackedSentence], width: int) -> Readout:
        """With room for vectors. Those of a sentence that is too long to search are never set."""
        bounds = np.array([*accumulate([each.length for each in sentences], initial=0)], np.int64)
        tokens = tokens_of(sentences)
        return Readout(bounds, tokens, np.empty((len(tokens), width), np.float32))

    @staticmethod
    def joined(sentences: Sequence[Readout]) -> Readout:
        """The inverse of `each`."""
        _, tokens, vectors = zip(*sentences, strict=True)
        bounds = np.array([*accumulate(map(len, tokens), initial=0)], np.int64)
        return Readout(bounds, np.concatenate(tokens), np.concatenate(vectors))

    def each(self) -> list[Readout]:
        return [
            Readout(
                np.array([0, end - start], np.int64),
                self.tokens[start:end],
                self.vectors[start:end],
            )
            for start, end in pairwise(self.bounds.tolist())
        ]


class _Memo(dict[Any, Any]):
    def __init__(self, make: Callable[[Any], Any]) -> None:
        self._make = make

    def __missing__(self, key: Any) -> Any:
        value = self[key] = self._make(key)
        return value


class Reader:
    """Any number of threads may share one. A sentence's reading depends on no other sentence."""

    prefers_threads = False  # to forked processes, for `--jobs`
    library = ""  # the version of any that decides its numbers

    def __init__(self, model: Model) -> None:
        self._model = model
        self._forget()

    def pack(self, words: Sequence[str], tags: Sequence[str | None]) -> PackedSentence:
        if self._remembered > REMEMBERED_WORDS:
            self._forget()
        directed = directed_quotes(words, tags)
        if any(tags):
            tokens = map(getitem, map(self._tokens.__getitem__, tags), directed)
        else:
            tokens = map(self._tokens[None].__getitem__, directed)
        return PackedSentence(b"".join(tokens), self._clues(words, tags))

    def as_cached(self, sentences: Sequence[PackedSentence]) -> Sequence[PackedSentence]:
        """The sentences in the form by which the cache knows them. `read` takes either form."""
        return sentences

    def read(
        self, sentences: Sequence[PackedSentence], is_fed: bool = False, all_tags: bool = False
    ) -> Readout:
        """Words that are fed one by one may reuse the work on those before, even with no cache.

        With `all_tags`, a bare word gets as many candidates as it has room for, however unlikely.
        """
        return Readout.unread(sentences, 0)

    def read_with_all_tags(self, sentence: PackedSentence) -> Readout:
        """The tags that `read` offers cost the same here, so a tree's score is the same."""
        usual, wide = (self.read([sentence], all_tags=each) for each in (False, True))
        wide.tokens["costs"] += usual.tokens["costs"][:, :1] - wide.tokens["costs"][:, :1]
        return wide

    def check(self, sentence: PackedSentence) -> None:
        """Raise ValueError if a sentence from a cache file would make a kernel read astray."""
        tokens, symbols = tokens_of([sentence]), self._model.symbols
        check_range(tokens["word"], len(symbols.words) + 1)
        check_range(tokens["tags"], len(symbols.labels))

    def _forget(self) -> None:
        self._tokens = _Memo(lambda tag: _Memo(partial(self._token, tag)))
        self._clue_rows = _Memo(self._clue_row)
        self._remembered = 0

    def _token(self, tag: str | None, word: str) -> bytes:
        self._remembered += 1
        if tag and self._model.lookahead == WHOLE_SENTENCE:  # its network guesses for an unseen one
            tag = self._model.known_tag(tag)
        number = self._model.tag_id(word, tag) if tag else 0
        return TOKEN_FIELDS.pack(*self._word_and_rows(word), number)

    def _word_and_rows(self, word: str) -> tuple[int, int, int, int]:
        return self._model.symbols.word_id(word), 0, 0, 0

    def _clues(self, words: Sequence[str], tags: Sequence[str | None]) -> bytes:
        return b"".join(map(self._clue_rows.__getitem__, words))

    def _clue_row(self, word: str) -> bytes:
        return b""


def tokens_of(sentences: Sequence[PackedSentence]) -> np.ndarray:
    """A copy, end to end."""
    return np.frombuffer(bytearray().join([each.tokens for each in sentences]), TOKEN)


def clues_of(sentences: Sequence[PackedSentence], width: int) -> np.ndarray:
    """Likewise, for a reader whose clues are a row of numbers for each word."""
    joined = bytearray().join([each.clues for each in sentences])
    return np.frombuffer(joined, np.int32).reshape(-1, width)


def check_range(numbers: np.ndarray, limit: int) -> None:
    if not ((numbers >= 0) & (numbers < limit)).all():
        raise ValueError("a token is out of range")
