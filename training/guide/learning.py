"""Fitting the guide's network with Adam."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial

import numpy as np

from training.guide.backprop import Dropout, forward
from training.guide.examples import ROLES, Batch, Example, make_batch, make_example
from training.guide.guide import as_stored
from training.guide.inputs import (
    FIRST_LABEL_ROW,
    LOOKAHEAD,
    TAG_INPUT,
    WORD_INPUT,
    first_word_row,
    table_size,
    word_rows,
)
from training.guide.loops import adam_step
from training.guide.network import Network, Sizes, one_thread, random_network
from training.model1.symbols import Symbols
from treebank.errors import CollinsError
from treebank.tree import Tree

Progress = Callable[[range], Iterable[int]]

SEED = 0
MAX_WORDS = 150  # longer sentences are passed over: they have very many spans
BATCH_SIZE = 16
MAX_EPOCHS = 16
PATIENCE = 4  # epochs without a better held-out loss
LEARNING_RATE, WARM_UP_STEPS, WEIGHT_DECAY = 0.005, 100, 0.07
DROPOUT, WORD_DROPOUT, TAG_DROPOUT = 0.15, 0.2, 0.03


def train_network(
    trees: Sequence[Tree], held_out: Sequence[Tree], symbols: Symbols, progress: Progress = iter
) -> tuple[Network, np.ndarray]:
    """A network for transformed trees, and the logit that it gives each true held-out role."""
    examples, held_out_examples = _examples(trees, symbols), _examples(held_out, symbols)
    with one_thread():
        network = as_stored(_fit(examples, held_out_examples, symbols, progress))
        outcomes = (forward(network, network, batch) for batch in _batches(held_out_examples))
        return network, np.concatenate([outcome.target_logits for outcome in outcomes])


def _examples(trees: Sequence[Tree], symbols: Symbols) -> list[Example]:
    rows = cache(partial(word_rows, symbols))
    examples = (make_example(tree, symbols, rows) for tree in trees)
    kept = [example for example in examples if len(example.inputs) <= MAX_WORDS + LOOKAHEAD]
    if not kept:
        raise CollinsError(f"the guide needs sentences of up to {MAX_WORDS} words")
    return kept


def _fit(
    examples: list[Example], held_out: list[Example], symbols: Symbols, progress: Progress
) -> Network:
    """The network of the epoch with the lowest held-out loss."""
    rng = np.random.default_rng(SEED)
    network = random_network(Sizes(), table_size(symbols), ROLES * symbols.first_tag, rng)
    optimizer = _Adam(network, steps=MAX_EPOCHS * -(-len(examples) // BATCH_SIZE))
    dropout = _random_masks(rng)
    best, best_loss, best_epoch = network, np.inf, 0
    for epoch in progress(range(MAX_EPOCHS)):
        for batch in _batches([examples[index] for index in rng.permutation(len(examples))]):
            _hide_inputs(batch, symbols, rng)
            forward(network, optimizer.gradient, batch, dropout).backward()
            optimizer.step()
        loss = sum(forward(network, network, batch).loss for batch in _batches(held_out))
        if loss < best_loss:
            best, best_loss, best_epoch = Network(*map(np.copy, network)), loss, epoch
        elif epoch - best_epoch >= PATIENCE:
            break
    return best


def _batches(examples: Sequence[Example]) -> Iterable[Batch]:
    for start in range(0, len(examples), BATCH_SIZE):
        yield make_batch(examples[start : start + BATCH_SIZE])


def _hide_inputs(batch: Batch, symbols: Symbols, rng: np.random.Generator) -> None:
    """Make some words and tags unknown, so that the network leans on no one input."""
    for column, rate, unknown in (
        (WORD_INPUT, WORD_DROPOUT, first_word_row(symbols)),
        (TAG_INPUT, TAG_DROPOUT, FIRST_LABEL_ROW),
    ):
        rows = batch.inputs[:, column]
        rows[(rng.random(len(rows)) < rate) & (rows > 0)] = unknown


def _random_masks(rng: np.random.Generator) -> Dropout:
    """Masks cut at random from one long one, which is far cheaper than drawing each."""
    pool = (rng.random(1 << 21) > DROPOUT).astype(np.float32) / np.float32(1 - DROPOUT)

    def mask(shape: tuple[int, ...]) -> np.ndarray:
        size = shape[0] * shape[1]
        start = rng.integers(len(pool) - size)
        return pool[start : start + size].reshape(shape)

    return mask


class _Adam:
    """Adam, with a rate that warms up and then falls in a line to zero."""

    def __init__(self, network: Network, steps: int) -> None:
        self.network = network
        self.gradient = Network(*map(np.zeros_like, network))
        self._moments = [np.zeros((2, weights.size), np.float32) for weights in network]
        self._steps, self._taken = steps, 0

    def step(self) -> None:
        self._taken += 1
        rate = LEARNING_RATE * min(self._taken / WARM_UP_STEPS, 1 - self._taken / self._steps)
        for weights, gradient, moments in zip(
            self.network, self.gradient, self._moments, strict=True
        ):
            adam_step(weights.ravel(), gradient.ravel(), moments, rate, WEIGHT_DECAY)
            gradient.fill(0)
