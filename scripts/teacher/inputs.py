"""Sentences as the encoder's word pieces, in batches that need little padding."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

import torch
from torch.nn.utils.rnn import pad_sequence

MAX_PIECES = 512  # positions in a BERT-like encoder
PIECES_AT_EACH_END = 3  # of one word; the middle of a long address says nothing
NO_CASE, LOWER, CAPITALISED, UPPER, CASES = range(5)
# The treebanks' spellings, as an encoder has seen them.
PLAIN = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
PLAIN |= {"``": '"', "''": '"', "`": "'"}
STRAIGHT_QUOTES = str.maketrans("‘’“”", "''\"\"")


class Inputs(NamedTuple):
    """One sentence, or a batch of equally long ones. Its two boundaries count as words."""

    pieces: torch.Tensor
    mask: torch.Tensor  # 0 over padding
    firsts: torch.Tensor  # the position of each word's first piece
    lasts: torch.Tensor
    cases: torch.Tensor


class PieceReader:
    def __init__(self, tokenizer: Any) -> None:
        self._tokenizer = tokenizer
        self._opening, *_, self._closing = tokenizer("a")["input_ids"]
        self._pieces = cache(self._cut)

    def _cut(self, word: str) -> list[int]:
        plain = PLAIN.get(word, word).translate(STRAIGHT_QUOTES)
        pieces = self._tokenizer.encode(" " + plain, add_special_tokens=False)
        del pieces[PIECES_AT_EACH_END:-PIECES_AT_EACH_END]
        return pieces or [self._tokenizer.unk_token_id]

    def read(self, words: Sequence[str]) -> Inputs:
        by_word = [[self._opening], *map(self._pieces, words), [self._closing]]
        pieces = torch.tensor([piece for word in by_word for piece in word][:MAX_PIECES])
        sizes = torch.tensor([len(word) for word in by_word])
        ends = sizes.cumsum(0)
        firsts, lasts = (each.clamp(max=MAX_PIECES - 1) for each in (ends - sizes, ends - 1))
        cases = torch.tensor([NO_CASE, *map(case_of, words), NO_CASE])
        return Inputs(pieces, torch.ones_like(pieces), firsts, lasts, cases)


def case_of(word: str) -> int:
    if word in PLAIN or not word[0].isupper():
        return LOWER
    return UPPER if word.isupper() and len(word) > 1 else CAPITALISED


def stack(sentences: Sequence[Inputs]) -> Inputs:
    columns = zip(*sentences, strict=True)
    return Inputs(*(pad_sequence(list(column), batch_first=True) for column in columns))


def batches(sentences: Sequence[Inputs], order: Sequence[int], size: int) -> Iterator[list[int]]:
    """The indices in groups of about `size` words, each of sentences with one length."""
    ranked = sorted(order, key=lambda at: (len(sentences[at].cases), len(sentences[at].pieces)))
    for length, group in groupby(ranked, lambda at: len(sentences[at].cases)):
        indices, count = list(group), max(size // length, 1)
        yield from (indices[first : first + count] for first in range(0, len(indices), count))
