"""Fitting the guide's network with Adam."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from collins._core.base.errors import CollinsError
from collins._core.training.readers import one_thread
from collins._core.training.readers.incremental.backprop import Dropout, Outcome, forward
from collins._core.training.readers.incremental.examples import Batch, Examples, make_batch
from collins._core.training.readers.incremental.inputs import (
    FIRST_LABEL_ROW,
    TAG_INPUT,
    WORD_INPUT,
    first_word_row,
)
from collins._core.training.readers.incremental.loops import adam_step
from collins._core.training.readers.incremental.network import (
    Network,
    Sizes,
    as_stored,
    random_network,
)
from collins._core.training.readers.spans import MAX_WORDS
from collins._core.training.silver import curriculum

Progress = Callable[[range], Iterable[int]]

PATIENCE = 4  # epochs without a better held-out loss
LEARNING_RATE, WARM_UP_STEPS, WEIGHT_DECAY = 0.005, 100, 0.07
TAG_DROPOUT = 0.03


class Course(NamedTuple):
    """The guide's size, and how it is trained."""

    sizes: Sizes
    epochs: int
    batch_size: int  # sentences
    batches_in_a_step: int  # each on a thread of its own; the result is the same on any cores
    dropout: float
    word_dropout: float
    weights: tuple[float, ...]  # to choose among; F1 is flat across them
    beam: float
    closed: float  # the share of the true roles that the threshold closes
    threshold: float  # the highest to allow; a guide from more data is surer, and may close more
    seed: int = 0
    threads: int = 1


SMALL = Course(Sizes(), 16, 16, 1, 0.15, 0.2, (0.13, 0.18, 0.25), 6.0, 0.021, -5.0)
LARGE = Course(Sizes(96, 256, 128, 256, 256), 3, 32, 2, 0.05, 0.08, (0.75,), 8.0, 0.05, -3.0)
MEDIUM = LARGE._replace(
    sizes=Sizes(80, 192, 96, 192, 192),
    epochs=4,
    weights=(0.25, 0.35, 0.5),
    closed=0.021,
    threshold=-5.0,
)
MEDIUM_WORDS, LARGE_WORDS, WORDS_TO_READ = 1_000_000, 3_000_000, 6_000_000


def course_for(words: int) -> Course:
    """More data can feed a wider network, with less dropout and in fewer epochs."""
    if words < MEDIUM_WORDS:
        return SMALL
    course = MEDIUM if words < LARGE_WORDS else LARGE
    return course._replace(epochs=max(course.epochs, 1 + round(WORDS_TO_READ / words)))


def train_network(
    examples: Examples,
    taught: tuple[np.ndarray, np.ndarray],
    held_out: Examples,
    course: Course,
    progress: Progress = iter,
) -> tuple[Network, np.ndarray]:
    """A network, and the logit that it gives each true held-out role.

    `taught` holds the numbers of the gold examples to learn from, and of the silver ones.
    """
    gold, silver = (each[examples.lengths[each] <= MAX_WORDS] for each in taught)
    checks = _in_groups(np.flatnonzero(held_out.lengths <= MAX_WORDS), course.batch_size)
    if not (len(gold) + len(silver) and checks):
        raise CollinsError(f"the guide needs sentences of up to {MAX_WORDS} words")
    numbers = np.concatenate([gold, silver])
    lessons = [numbers[each] for each in curriculum(len(gold), len(silver), course.epochs)]

    def judge(network: Network) -> Iterator[Outcome]:
        return (forward(network, network, _batch(held_out, group)) for group in checks)

    with one_thread():
        network = as_stored(_fit(examples, lessons, judge, course, progress))
        return network, np.concatenate([outcome.target_logits for outcome in judge(network)])


def _fit(
    examples: Examples,
    lessons: list[np.ndarray],
    judge: Callable[[Network], Iterable[Outcome]],
    course: Course,
    progress: Progress,
) -> Network:
    """The network of the epoch with the lowest held-out loss."""
    rng, symbols = np.random.default_rng(course.seed), examples.symbols
    network = random_network(course.sizes, symbols, rng)
    step_size = course.batch_size * course.batches_in_a_step
    optimizer = _Adam(network, steps=sum(-(-len(lesson) // step_size) for lesson in lessons))
    rngs = [rng, *rng.spawn(course.batches_in_a_step - 1)]
    learners = [_Learner(network, examples, course, each) for each in rngs]
    best, best_loss, best_epoch = network, np.inf, 0
    with ThreadPoolExecutor(min(len(learners), course.threads)) as threads:
        for epoch in progress(range(len(lessons))):
            for step in _in_groups(rng.permutation(lessons[epoch]), step_size):
                groups = _in_groups(step, course.batch_size)
                optimizer.step(list(threads.map(_Learner.gradient_of, learners, groups)))
            loss = sum(outcome.loss for outcome in judge(network))
            if loss < best_loss:
                best, best_loss, best_epoch = Network(*map(np.copy, network)), loss, epoch
            elif epoch - best_epoch >= PATIENCE:
                break
    return best


def _in_groups(numbers: np.ndarray, size: int) -> list[np.ndarray]:
    return [numbers[start : start + size] for start in range(0, len(numbers), size)]


def _batch(examples: Examples, numbers: np.ndarray) -> Batch:
    return make_batch([examples[number] for number in numbers])


class _Learner:
    """Finds one batch's gradient at a time, with random numbers of its own."""

    def __init__(
        self, network: Network, examples: Examples, course: Course, rng: np.random.Generator
    ) -> None:
        self._network, self._examples, self._course, self._rng = network, examples, course, rng
        self._gradient = Network(*map(np.zeros_like, network))
        self._dropout = _random_masks(rng, course.dropout)

    def gradient_of(self, numbers: np.ndarray) -> Network:
        for array in self._gradient:
            array.fill(0)
        batch = _batch(self._examples, numbers)
        unknown_word = first_word_row(self._examples.symbols)
        self._hide(batch.inputs[:, WORD_INPUT, None], self._course.word_dropout, unknown_word)
        self._hide(batch.inputs[:, TAG_INPUT:], TAG_DROPOUT, FIRST_LABEL_ROW)
        forward(self._network, self._gradient, batch, self._dropout).backward()
        return self._gradient

    def _hide(self, rows: np.ndarray, rate: float, unknown: int) -> None:
        """Make some words or tags unknown, so that the network leans on no one input."""
        rows[(self._rng.random(len(rows)) < rate) & (rows[:, 0] > 0)] = unknown


def _random_masks(rng: np.random.Generator, rate: float) -> Dropout:
    """Masks cut at random from one long one, which is far cheaper than drawing each."""
    pool = (rng.random(1 << 21) > rate).astype(np.float32) / np.float32(1 - rate)

    def mask(shape: tuple[int, ...]) -> np.ndarray:
        size = shape[0] * shape[1]
        start = rng.integers(len(pool) - size)
        return pool[start : start + size].reshape(shape)

    return mask


class _Adam:
    """Adam, with a rate that warms up and then falls in a line to zero."""

    def __init__(self, network: Network, steps: int) -> None:
        self.network = network
        self._moments = [np.zeros((2, weights.size), np.float32) for weights in network]
        self._steps, self._taken = steps, 0

    def step(self, gradients: list[Network]) -> None:
        self._taken += 1
        rate = LEARNING_RATE * min(self._taken / WARM_UP_STEPS, 1 - self._taken / self._steps)
        for weights, moments, total, *others in zip(
            self.network, self._moments, *gradients, strict=True
        ):
            for other in others:
                total += other
            adam_step(weights.ravel(), total.ravel(), moments, rate, WEIGHT_DECAY)
