"""Fitting the updates and the head with AdamW."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from training.encoder.pretrained import Pretrained
from training.finetuning.checkpoints import restore_checkpoint, save_checkpoint
from training.finetuning.lessons import PIECES_IN_A_BATCH, Lessons
from training.finetuning.loss import Parameters, batch_loss
from training.finetuning.products import has_byte_products
from training.finetuning.transformer import Dropout, Transformer
from training.guide.encoder import MAPS, Head, Update, first_update, random_head
from training.guide.examples import ROLES
from training.model1.symbols import Symbols
from treebank.errors import log

Progress = Callable[[range], Iterable[int]]

SEED = 0
BATCHES_IN_A_STEP = 2  # each on a thread of its own, which takes its share of the cores
UPDATE_RATE, HEAD_RATE, WARM_UP_STEPS = 1e-3, 2e-3, 50
BETAS, WEIGHT_DECAY, MAX_GRADIENT = (0.9, 0.98), 0.01, 2.0
DROPOUT = 0.1
SECONDS_BETWEEN_CHECKPOINTS = 30


class Learner:
    def __init__(self, pretrained: Pretrained, symbols: Symbols, frozen: int) -> None:
        rng, layers = np.random.default_rng(SEED), pretrained.layers
        shapes = [getattr(layers[0], name).weight.shape for name in MAPS]
        self.updates = tuple(first_update(len(layers) - frozen, a, b, rng) for a, b in shapes)
        width, outputs = pretrained.pieces.shape[1], ROLES * symbols.first_tag
        self.head = random_head(width, len(symbols.tags), outputs, rng)
        self._parameters = as_parameters(self.updates, self.head)
        self._transformer = Transformer(pretrained, has_byte_products())
        groups = self._parameters.of_updates(), [*self._parameters.head.values()]
        self._optimizer = torch.optim.AdamW(
            [{"params": group} for group in groups], 0, BETAS, weight_decay=WEIGHT_DECAY, fused=True
        )
        self._masks = torch.from_numpy((rng.random(1 << 22) > DROPOUT) / (1 - DROPOUT)).float()

    def learn(
        self,
        lessons: Lessons,
        epochs: Sequence[np.ndarray],
        checkpoint: Path,
        cores: int,
        progress: Progress = iter,
    ) -> None:
        """`epochs` holds the numbers of the trees to read in each."""
        groups = _shuffled_groups(lessons, epochs)
        steps = -(-len(groups) // BATCHES_IN_A_STEP)
        if taken := restore_checkpoint(checkpoint, self._optimizer):
            log.info("going on from step %d of %d", taken, steps)

        def gradient(number: int) -> Sequence[Tensor]:
            return self._gradient(lessons, groups[number], np.random.default_rng([SEED, number]))

        saved_at = time.monotonic()
        with _threads(cores) as threads:
            for step in progress(range(taken, steps)):
                numbers = range(len(groups))[step * BATCHES_IN_A_STEP :][:BATCHES_IN_A_STEP]
                rate = min((step + 1) / min(WARM_UP_STEPS, steps / 4), 1) * (1 - step / steps)
                threads.submit(self._step, [*threads.map(gradient, numbers)], rate).result()
                if time.monotonic() > saved_at + SECONDS_BETWEEN_CHECKPOINTS or step == steps - 1:
                    save_checkpoint(checkpoint, self._optimizer)
                    saved_at = time.monotonic()

    def _gradient(
        self, lessons: Lessons, group: list[int], rng: np.random.Generator
    ) -> Sequence[Tensor]:
        batch, drop = lessons.batch(group, rng), self._dropout(rng)
        loss = batch_loss(self._transformer, self._parameters, batch, drop)
        mean = loss / (BATCHES_IN_A_STEP * PIECES_IN_A_BATCH)
        return torch.autograd.grad(mean, self._parameters.all(), materialize_grads=True)

    def _dropout(self, rng: np.random.Generator) -> Dropout:
        """Masks are cut at random from one long one, which is far cheaper than drawing each."""

        def drop(states: Tensor) -> Tensor:
            start = rng.integers(len(self._masks) - states.numel())
            return states * self._masks[start : start + states.numel()].view_as(states)

        return drop

    def _step(self, gradients: list[Sequence[Tensor]], rate: float) -> None:
        for tensor, first, *others in zip(self._parameters.all(), *gradients, strict=True):
            tensor.grad = sum(others, first).contiguous()
        torch.nn.utils.clip_grad_norm_(self._parameters.all(), MAX_GRADIENT)
        for group, peak in zip(self._optimizer.param_groups, (UPDATE_RATE, HEAD_RATE), strict=True):
            group["lr"] = peak * rate
        self._optimizer.step()


def as_parameters(updates: Sequence[Update], head: Head) -> Parameters:
    """The tensors share the arrays' memory."""

    def trained(array: np.ndarray) -> Tensor:
        return torch.from_numpy(array).requires_grad_()

    pairs = [(trained(down), trained(up)) for down, up in updates]
    return Parameters(pairs, {name: trained(array) for name, array in head._asdict().items()})


def _shuffled_groups(lessons: Lessons, epochs: Sequence[np.ndarray]) -> list[list[int]]:
    rng, shuffled = np.random.default_rng(SEED), []
    for numbers in epochs:
        groups = lessons.groups(rng.permutation(numbers))
        shuffled += [groups[index] for index in rng.permutation(len(groups))]
    return shuffled


def _threads(cores: int) -> ThreadPoolExecutor:
    count = min(cores, BATCHES_IN_A_STEP)
    return ThreadPoolExecutor(count, initializer=torch.set_num_threads, initargs=(cores // count,))
