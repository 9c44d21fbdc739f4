"""The pieces of words that an LSTM borrows from a pretrained encoder, and their vectors."""

from typing import NamedTuple

import numpy as np

from collins._core.training.readers import one_thread
from collins._core.training.readers.encoder.pretrained import Pretrained
from collins._core.training.readers.lstm.lexicon import LONGEST_PIECE

MAX_PIECES, MAX_WIDTH = 50_000, 256


class Pieces(NamedTuple):
    firsts: list[str]  # those that begin a word
    lasts: list[str]
    vectors: np.ndarray  # of the one and then the other


NO_PIECES = Pieces([], [], np.zeros((0, 1), np.float32))


def pieces_of(pretrained: Pretrained, alphabet: set[str]) -> Pieces:
    """The commonest that are written in this alphabet, with their principal components."""
    numbers: dict[str, int] = {}
    for number, text in enumerate(pretrained.cutter.texts()):
        letters = text.removeprefix(" ")
        is_fit = 0 < len(letters) <= LONGEST_PIECE and alphabet.issuperset(letters)
        if is_fit and len(numbers) < MAX_PIECES:
            numbers.setdefault(text, number)
    firsts = [text for text in numbers if text[0] == " "]
    lasts = [text for text in numbers if text[0] != " "]
    if len(numbers) < 2:
        return NO_PIECES
    vectors = pretrained.pieces[[numbers[text] for text in firsts + lasts]]
    vectors -= vectors.mean(axis=0)
    with one_thread():
        vectors = vectors @ np.linalg.eigh(vectors.T @ vectors)[1][:, -MAX_WIDTH:]
    return Pieces([text[1:] for text in firsts], lasts, vectors / vectors.std())
