"""The updates and the head of `training/readers/encoder/network.py` in PyTorch."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from collins._core.training.model1.symbols import Symbols
from collins._core.training.readers.encoder.network import (
    EPSILON,
    MAPS,
    EncoderNetwork,
    Head,
    Source,
    Update,
    first_update,
    random_head,
)
from collins._core.training.readers.encoder.pieces import Pieces
from collins._core.training.readers.encoder.pretrained import Pretrained
from collins._core.training.readers.learner.optimizers import adamw
from collins._core.training.readers.learner.products import has_byte_products
from collins._core.training.readers.learner.student import Course, Dropout, Student, dense, trained
from collins._core.training.readers.learner.transformer import Transformer

NEW = Course(400, dropout=0.1, hopeless=-6.0, level=0.0, words=550_000, epochs=(3, 20))
FURTHER = NEW._replace(batch_size=200, words=100_000, epochs=(1, 5))
UPDATE_RATE, HEAD_RATE = 1e-3, 2e-3
FURTHER_SHARE = 0.3  # of those rates
FROZEN_LAYERS = 1  # the lowest, which get no updates


def new_student(source: Source, pretrained: Pretrained, symbols: Symbols, seed: int = 0) -> Student:
    rng, layers = np.random.default_rng(seed), pretrained.layers
    shapes = [getattr(layers[0], name).weight.shape for name in MAPS]
    updated = max(len(layers) - FROZEN_LAYERS, 1)
    updates = tuple(first_update(updated, outputs, inputs, rng) for outputs, inputs in shapes)
    head = random_head(pretrained.pieces.shape[1], symbols, rng)
    return EncoderStudent(EncoderNetwork(source, updates, head), pretrained, NEW, 1.0)


def further_student(network: EncoderNetwork, pretrained: Pretrained, words: int) -> Student:
    return EncoderStudent(network, pretrained, NEW if words > NEW.words else FURTHER, FURTHER_SHARE)


class EncoderStudent(Student):
    def __init__(
        self, network: EncoderNetwork, pretrained: Pretrained, course: Course, share: float
    ) -> None:
        self._source, self._cutter = network.source, pretrained.cutter
        self._transformer = Transformer(pretrained, has_byte_products())
        self._updates = [(trained(down), trained(up)) for down, up in network.updates]
        self._head = [*map(trained, network.head)]
        self.course, self.lender, self.span_head = course, network.source.checksum, self._head[-3:]
        self.optimizers = [
            adamw([each for pair in self._updates for each in pair], share * UPDATE_RATE),
            adamw(self._head, share * HEAD_RATE),
        ]

    def size_of(self, words: list[str]) -> int:
        return self._cutter.cut(words).windows.size

    def read(
        self, sentences: list[list[str]], rng: np.random.Generator | None, drop: Dropout
    ) -> tuple[Tensor, Tensor]:
        padded = _padded([*map(self._cutter.cut, sentences)])
        pieces, is_real, firsts, lasts = map(torch.from_numpy, padded)
        states = self._transformer.states(pieces, is_real, self._updates, drop)
        (scale, shift), tags, hidden, boundary, *_ = self._head
        words = states[firsts] + states[lasts]
        words = drop(functional.layer_norm(words, scale.shape, scale, shift, EPSILON))
        between = dense(torch.cat([words[:-1], words[1:]], 1), hidden).relu()
        return dense(words, tags), dense(between, boundary)

    def network(self) -> EncoderNetwork:
        updates = (
            Update(*(each.detach().half().numpy() for each in pair)) for pair in self._updates
        )
        head = Head(*(each.detach().half().float().numpy() for each in self._head))
        return EncoderNetwork(self._source, tuple(updates), head)


def _padded(sentences: list[Pieces]) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The pieces of all the windows, which are real, and each word's first and last place."""
    sizes = np.array([len(window) for each in sentences for window in each.windows])
    is_real = np.arange(sizes.max()) < sizes[:, None]
    pieces, places = np.zeros(is_real.shape, np.int64), np.flatnonzero(is_real)
    pieces[is_real] = np.concatenate([each.windows.ravel() for each in sentences])
    starts = np.cumsum([0, *(each.windows.size for each in sentences[:-1])])
    firsts = np.concatenate([at + each.firsts for at, each in zip(starts, sentences, strict=True)])
    lasts = np.concatenate([at + each.lasts for at, each in zip(starts, sentences, strict=True)])
    return pieces, is_real, places[firsts], places[lasts]
