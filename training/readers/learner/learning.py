"""Taking a student through its lessons, in a run that can go on after a kill."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from collins._core.base.errors import log
from collins._core.training.readers.learner.checkpoints import restore_checkpoint, save_checkpoint
from collins._core.training.readers.learner.lessons import Lessons
from collins._core.training.readers.learner.loss import batch_loss
from collins._core.training.readers.learner.student import Dropout, Student

Progress = Callable[[range], Iterable[int]]

BATCHES_IN_A_STEP = 2  # each on a thread of its own, which takes its share of the cores
WARM_UP_STEPS, MAX_GRADIENT = 50, 2.0
SECONDS_BETWEEN_CHECKPOINTS = 30


class Learner:
    def __init__(self, student: Student, lessons: Lessons, seed: int = 0) -> None:
        self._student, self._lessons, self._course = student, lessons, student.course
        self._seed = seed
        is_kept = np.random.default_rng(seed).random(1 << 22) > self._course.dropout
        self._masks = torch.from_numpy(is_kept / (1 - self._course.dropout)).float()

    def learn(
        self, epochs: Sequence[np.ndarray], checkpoint: Path, cores: int, progress: Progress = iter
    ) -> None:
        """`epochs` holds the numbers of the trees to read in each."""
        groups = self._shuffled_groups(epochs)
        steps = -(-len(groups) // BATCHES_IN_A_STEP)
        if taken := restore_checkpoint(checkpoint, self._student):
            log.info("going on from step %d of %d", taken, steps)

        def gradient(number: int) -> Sequence[Tensor]:
            return self._gradient(groups[number], np.random.default_rng([self._seed, number]))

        saved_at = time.monotonic()
        with _threads(cores) as threads:
            for step in progress(range(taken, steps)):
                numbers = range(len(groups))[step * BATCHES_IN_A_STEP :][:BATCHES_IN_A_STEP]
                rising = min((step + 1) / min(WARM_UP_STEPS, steps / 4), 1)
                falling = min((1 - step / steps) / (1 - self._course.level), 1)
                gradients = [*threads.map(gradient, numbers)]
                threads.submit(self._step, gradients, rising * falling, step / steps).result()
                if time.monotonic() > saved_at + SECONDS_BETWEEN_CHECKPOINTS or step == steps - 1:
                    save_checkpoint(checkpoint, self._student, step + 1)
                    saved_at = time.monotonic()

    def _shuffled_groups(self, epochs: Sequence[np.ndarray]) -> list[list[int]]:
        rng, shuffled = np.random.default_rng(self._seed), []
        for numbers in epochs:
            groups = self._lessons.groups(rng.permutation(numbers), self._course.batch_size)
            shuffled += [groups[index] for index in rng.permutation(len(groups))]
        return shuffled

    def _gradient(self, group: list[int], rng: np.random.Generator) -> Sequence[Tensor]:
        loss = batch_loss(self._student, self._lessons.batch(group, rng), rng, self._dropout(rng))
        mean = loss / (BATCHES_IN_A_STEP * self._course.batch_size)
        return torch.autograd.grad(mean, self._student.tensors(), materialize_grads=True)

    def _dropout(self, rng: np.random.Generator) -> Dropout:
        """Masks are cut at random from one long one, which is far cheaper than drawing each."""

        def drop(states: Tensor) -> Tensor:
            start = rng.integers(len(self._masks) - states.numel())
            return states * self._masks[start : start + states.numel()].view_as(states)

        return drop

    def _step(
        self, gradients: list[Sequence[Tensor]], share_of_rate: float, progress: float
    ) -> None:
        tensors = self._student.tensors()
        for tensor, first, *others in zip(tensors, *gradients, strict=True):
            total = sum(others, first)
            tensor.grad = total.coalesce() if total.is_sparse else total.contiguous()
        torch.nn.utils.clip_grad_norm_([t for t in tensors if not t.grad.is_sparse], MAX_GRADIENT)
        for optimizer in self._student.optimizers:
            optimizer.param_groups[0]["lr"] = share_of_rate * optimizer.defaults["lr"]
        self._student.move(progress)


def _threads(cores: int) -> ThreadPoolExecutor:
    count = min(cores, BATCHES_IN_A_STEP)
    return ThreadPoolExecutor(count, initializer=torch.set_num_threads, initargs=(cores // count,))
