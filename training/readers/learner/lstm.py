"""The LSTM of `training/readers/lstm/network.py` in PyTorch."""

import hashlib
from collections import Counter
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from collins._core.training.counting import PERSONAL
from collins._core.training.model1.symbols import Symbols, plain_spelling
from collins._core.training.packed import PackedTrees
from collins._core.training.readers.learner.optimizers import Muon, RowSteps, adamw
from collins._core.training.readers.learner.pieces import Pieces
from collins._core.training.readers.learner.pruning import blocks_of, kept_blocks
from collins._core.training.readers.learner.student import (
    QUICK_FLOAT,
    Course,
    Dropout,
    Student,
    trained,
)
from collins._core.training.readers.lstm.lexicon import (
    FIRST_WORD,
    INPUTS,
    RARE_WORD,
    Lexicon,
    key_of,
)
from collins._core.training.readers.lstm.network import (
    BEFORE,
    EPSILON,
    MAPS_IN_A_LAYER,
    TABLE_RANGE,
    LstmNetwork,
    Map,
    Rounded,
    Sizes,
    random_network,
)
from collins._core.training.readers.spans import SpanHead

LARGE = Course(1500, dropout=0.05, hopeless=-4.0, level=0.3, words=10_000_000, epochs=(4, 12))
SMALL = Course(500, dropout=0.25, hopeless=-4.0, level=0.3, words=2_000_000, epochs=(8, 30))
FURTHER = Course(200, dropout=0.15, hopeless=-5.0, level=0.0, words=45_000, epochs=(6, 30))
LARGE_WORDS = 500_000
LEAST_WORD_DROPOUT, RARE_BELOW = 0.01, 3


class Rates(NamedTuple):
    table: float
    layers: float
    rest: float


NEW_RATES, FURTHER_RATES = Rates(0.02, 6e-3, 4e-3), Rates(0.02, 1e-3, 1e-3)
LARGE_FURTHER_RATES = Rates(0.008, 3e-3, 2e-3)


def new_student(
    trees: PackedTrees, symbols: Symbols, pieces: Pieces, sizes: Sizes, seed: int = 0
) -> Student:
    rng, counts = np.random.default_rng(seed), _common_words(trees)
    lexicon = Lexicon(sorted(counts), pieces.firsts, pieces.lasts)
    width = pieces.vectors.shape[1]
    piece_maps = rng.normal(0, 0.3 * width**-0.5, (2, width, sizes.word))
    course = LARGE if trees.lengths.sum() >= LARGE_WORDS else SMALL
    network = random_network(sizes, lexicon, symbols, rng)
    return LstmStudent(network, pieces.vectors, piece_maps, counts, course, NEW_RATES)


def further_student(network: LstmNetwork, trees: PackedTrees, blocks: float = 1.0) -> Student:
    """One that goes on from a trained network, whose pieces' rows stand for their vectors."""
    known = set(network.lexicon.words)
    counts = {word: count for word, count in _common_words(trees).items() if word not in known}
    network = network.with_words([*counts])
    vectors = network.table.floats()[network.lexicon.first_piece :]
    piece_maps = np.array([np.eye(vectors.shape[1])] * 2)
    is_large = trees.lengths.sum() >= LARGE_WORDS
    course, rates = (LARGE, LARGE_FURTHER_RATES) if is_large else (FURTHER, FURTHER_RATES)
    return LstmStudent(network, vectors, piece_maps, counts, course, rates, blocks)


def _common_words(trees: PackedTrees) -> dict[str, int]:
    counts: Counter[str] = Counter()
    times = np.bincount(trees.leaves()["word"], minlength=len(trees.spellings)).tolist()
    for spelling, count in zip(trees.spellings, times, strict=True):
        counts[key_of(plain_spelling(spelling))] += count
    common = ((word, count) for word, count in counts.items() if count >= RARE_BELOW)
    return {word: count for word, count in common if not PERSONAL.fullmatch(word)}


class LstmStudent(Student):
    """A piece's row is its fixed vector through a learned map: one for firsts, one for lasts."""

    def __init__(
        self,
        network: LstmNetwork,
        piece_vectors: np.ndarray,
        piece_maps: np.ndarray,
        counts: dict[str, int],
        course: Course,
        rates: Rates,
        blocks: float = 1.0,  # the share of each layer's that is to stay
    ) -> None:
        self._blocks = blocks
        self._lexicon = lexicon = network.lexicon
        self._rows = cache(lexicon.rows)
        self._piece_vectors = torch.from_numpy(piece_vectors)
        self._table = trained(network.table.floats()[: lexicon.first_piece])
        self._piece_maps, self._norm = trained(piece_maps), trained(network.norm)
        self._maps = [(trained(weights.floats()), trained(bias)) for weights, bias in network.maps]
        # A word loses its own row about as often as a word so common has not been seen before.
        times = np.array([counts.get(word, np.inf) for word in lexicon.words])
        self._word_dropout = np.pad(1 / (1 + times) + LEAST_WORD_DROPOUT, (FIRST_WORD, 0))
        self.lender = hashlib.sha256(piece_vectors.tobytes()).hexdigest()
        self.course, self.span_head = course, [*map(trained, network.span_head)]
        weights, biases = zip(*self._maps, strict=True)
        rest = self._piece_maps, self._norm, *weights[BEFORE:], *biases, *self.span_head
        self.optimizers = [
            RowSteps([self._table], rates.table),
            Muon(weights[:BEFORE], rates.layers),
            adamw(rest, rates.rest),
        ]

    def move(self, progress: float) -> None:
        layers = [weights for weights, _ in self._maps[:BEFORE]]
        masks = [kept_blocks(weights, self._blocks, progress) for weights in layers]
        for weights, mask in zip(layers, masks, strict=True):
            blocks_of(weights.grad).mul_(mask)
        super().move(progress)
        for weights, mask in zip(layers, masks, strict=True):
            blocks_of(weights).mul_(mask)

    def size_of(self, words: list[str]) -> int:
        return len(words)

    def read(
        self, sentences: list[list[str]], rng: np.random.Generator | None, drop: Dropout
    ) -> tuple[Tensor, Tensor]:
        words, sizes = self._word_vectors(sentences, rng), np.array([*map(len, sentences)])
        orders = _reading_orders(sizes)
        states = self._layer(0, drop(words), orders)
        for first in range(MAPS_IN_A_LAYER, len(self._maps) + BEFORE, MAPS_IN_A_LAYER):
            states = states + self._layer(first, drop(states), orders)
        marked = _with_marks(drop(torch.cat([words, states], 1)), sizes)
        forward, backward = marked[:, words.shape[1] :].chunk(2, 1)
        before, after, tags = self._maps[BEFORE:]
        return _mapped(marked, *tags), _mapped(forward[:-1], *before) + _mapped(
            backward[1:], *after
        )

    def _word_vectors(self, sentences: list[list[str]], rng: np.random.Generator | None) -> Tensor:
        by_word = map(self._rows, chain.from_iterable(sentences))
        rows = np.fromiter(chain.from_iterable(by_word), np.int64).reshape(-1, INPUTS)
        if rng:
            rows[rng.random(len(rows)) < self._word_dropout[rows[:, 0]], 0] = RARE_WORD
        used, places = np.unique(rows, return_inverse=True)
        bags = torch.from_numpy(places.reshape(rows.shape))
        sums = functional.embedding_bag(bags, self._table_rows(used), mode="sum")
        return functional.layer_norm(sums, sums.shape[1:], self._norm[0], self._norm[1], EPSILON)

    def _table_rows(self, rows: np.ndarray) -> Tensor:
        """For numbers that are in order."""
        first_piece = self._lexicon.first_piece
        ends = np.searchsorted(rows, [first_piece, first_piece + len(self._lexicon.firsts)])
        own, *pieces = map(torch.from_numpy, np.split(rows, ends))
        pairs = zip(pieces, self._piece_maps, strict=True)
        mapped = [self._piece_vectors[each - first_piece] @ matrix for each, matrix in pairs]
        return torch.cat([functional.embedding(own, self._table, sparse=True), *mapped])

    def _layer(self, first: int, inputs: Tensor, orders: list[tuple[Tensor, Tensor]]) -> Tensor:
        (weights, biases), *recurrent = self._maps[first : first + MAPS_IN_A_LAYER]
        inputs, found = inputs.to(QUICK_FLOAT), []
        for side, (rows, places) in enumerate(orders):
            own = (
                weights.chunk(2)[side],
                recurrent[side][0],
                biases.chunk(2)[side],
                recurrent[side][1],
            )
            steps = inputs.index_select(0, rows.flatten()).view(*rows.shape, -1)
            states = _run_lstm(steps, [each.to(QUICK_FLOAT) for each in own])
            found.append(states.flatten(0, 1).index_select(0, places))
        return torch.cat(found, 1).float()

    def network(self) -> LstmNetwork:
        with torch.no_grad():
            table = self._table_rows(np.arange(self._lexicon.size)).numpy()
        return LstmNetwork(
            self._lexicon,
            Rounded.of(table, TABLE_RANGE),
            self._norm.detach().half().numpy(),
            tuple(Map.of(*(each.detach().numpy() for each in pair)) for pair in self._maps),
            SpanHead(*(each.detach().half().float().numpy() for each in self.span_head)),
        )


def _with_marks(rows: Tensor, sizes: np.ndarray) -> Tensor:
    """With a row of zeros on each side of each sentence."""
    places = np.arange(len(rows)) + 2 * np.repeat(np.arange(len(sizes)), sizes) + 1
    marked = rows.new_zeros(len(rows) + 2 * len(sizes), rows.shape[1])
    return marked.index_copy(0, torch.from_numpy(places), rows)


def _mapped(inputs: Tensor, weights: Tensor, bias: Tensor) -> Tensor:
    return (inputs.to(QUICK_FLOAT) @ weights.to(QUICK_FLOAT).T).float() + bias


def _run_lstm(steps: Tensor, parameters: list[Tensor]) -> Tensor:
    """One layer in one direction, as `torch.nn.LSTM` runs it."""
    zeros = steps.new_zeros(1, steps.shape[1], parameters[1].shape[1])
    options = {"dropout": 0.0, "train": True, "bidirectional": False, "batch_first": False}
    return torch.lstm(steps, (zeros, zeros), parameters, has_biases=True, num_layers=1, **options)[
        0
    ]


def _reading_orders(sizes: np.ndarray) -> list[tuple[Tensor, Tensor]]:
    """For each direction: the row that each sentence reads at each step, and each row's place.

    A sentence that has ended reads its last row again, and nothing uses the result.
    """
    steps, starts = np.arange(sizes.max())[:, None], np.cumsum(sizes) - sizes
    is_real, passed, orders = steps < sizes, np.minimum(steps, sizes - 1), []
    for rows in (starts + passed, starts + sizes - 1 - passed):
        places = np.flatnonzero(is_real)[np.argsort(rows[is_real])]
        orders.append((torch.from_numpy(rows), torch.from_numpy(places)))
    return orders
