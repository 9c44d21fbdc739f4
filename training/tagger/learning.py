"""Training the tagger by AdaGrad. Words and features are hidden at random, so spelling counts."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from math import exp, sqrt

import numpy as np

from training.compiled import inline, kernel
from training.model1.smoothing import fingerprint
from training.model1.symbols import UNKNOWN_WORD, Symbols
from training.tagger.features import CLUES, FEATURES, TAG, WINDOW, find_features, word_clues
from training.tagger.tagger import UNIT, Tagger, add_up, best_of

EPOCHS, LEARNING_RATE, DROPOUT = 7, 0.35, 0.25
SMALLEST_ERROR = 0.01  # a token that is this near certain of its tag teaches nothing
SMALLEST_WEIGHT = 2  # in units; leaving out smaller ones halves the file
NEGLIGIBLE = 8.0  # nats below the best tag, where exp is not worth its time
COMMON_SHARE = 0.05  # of a word's tokens, for a tag to count as one of its common ones
MIN_BUCKET_BITS, MAX_BUCKET_BITS = 12, 17
FOLDS = 5
IDENTITY = [CLUES.index(name) for name in ("WORD", "USUAL_TAG", "SEEN_TAGS")]
UNKNOWN = 1  # as a clue: no tag has this number, and margins are 0


def train_tagger(
    sentences: Iterable[Sequence[tuple[str, str]]],
    symbols: Symbols,
    progress: Callable[[range], Iterable[int]] = iter,
) -> Tagger:
    """A tagger for sentences of (word, tag) pairs."""
    spellings, words, tags = _numbered(sentences, symbols)
    word_ids = np.array([UNKNOWN_WORD, *map(symbols.word_id, spellings)])
    lexicon = _lexicon(word_ids[words], tags, symbols)
    entries = lexicon.tolist()
    rows = [word_clues(spelling, symbols, entries) for spelling in spellings]
    clues = np.array([[0] * len(rows[0]), *rows], np.int32)[words]
    clues[:, TAG] = tags
    order = np.flatnonzero(tags)
    bits = min(max(len(order).bit_length() - 1, MIN_BUCKET_BITS), MAX_BUCKET_BITS)
    weights = np.zeros((1 << bits, len(symbols.tags)), np.float32)
    squares = np.full(len(weights), 1.0, np.float32)
    work = np.empty(len(FEATURES), np.int64), np.empty(len(symbols.tags), np.float32)
    identities, hiding = clues[:, IDENTITY], _chance_of_hiding(clues)
    rng = np.random.default_rng(0)
    for epoch in progress(range(EPOCHS)):
        rng.shuffle(order)
        hidden = rng.random(len(words)) < hiding
        clues[:, IDENTITY] = np.where(hidden[:, None], UNKNOWN, identities)
        rate = LEARNING_RATE * (1 - epoch / EPOCHS)
        _epoch(weights, squares, clues, tags, order, symbols.first_tag, epoch, rate, DROPOUT, *work)
    weights *= (1 - DROPOUT) / UNIT  # in parsing, no feature is dropped
    steps = weights.round(out=weights).clip(-127, 127, out=weights).astype(np.int8)
    steps[abs(steps) < SMALLEST_WEIGHT] = 0
    return Tagger(steps, lexicon)


def guessed_tags(
    sentences: Sequence[Sequence[tuple[str, str]]], symbols: Symbols
) -> Iterator[list[str]]:
    """Each sentence's tags from a tagger that saw neither it nor, mostly, its document."""
    margin = [[0] * len(CLUES)] * WINDOW
    for start, end in pairwise(len(sentences) * fold // FOLDS for fold in range(FOLDS + 1)):
        tagger = train_tagger([*sentences[:start], *sentences[end:]], symbols)
        lexicon = tagger.lexicon.tolist()
        for sentence in sentences[start:end]:
            rows = [word_clues(word, symbols, lexicon) for word, _ in sentence]
            clues = np.array(margin + rows + margin, np.int32)
            tags, _ = tagger.choices(clues, symbols.first_tag, 1)
            yield [symbols.labels[tag] for tag in tags[:, 0]]


def _numbered(
    sentences: Iterable[Sequence[tuple[str, str]]], symbols: Symbols
) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The distinct spellings, and each token's spelling (from 1) and tag. Margins are zeros."""
    spellings: dict[str, int] = {}
    words, tags = [0] * WINDOW, [0] * WINDOW
    for sentence in sentences:
        words += [spellings.setdefault(word, len(spellings) + 1) for word, _ in sentence]
        tags += [symbols.tag_ids[tag] for _, tag in sentence]
        words += [0] * WINDOW
        tags += [0] * WINDOW
    return list(spellings), np.array(words), np.array(tags)


def _lexicon(words: np.ndarray, tags: np.ndarray, symbols: Symbols) -> np.ndarray:
    counts = np.zeros((len(symbols.words) + 1, len(symbols.tags)), np.int32)
    np.add.at(counts, (words[tags > 0], tags[tags > 0] - symbols.first_tag), 1)
    common = counts > COMMON_SHARE * counts.sum(axis=1, keepdims=True)
    codes = [zlib.crc32(row.tobytes()) >> 1 for row in common]
    lexicon = np.stack([symbols.first_tag + counts.argmax(axis=1), codes], axis=1).astype(np.int32)
    lexicon[UNKNOWN_WORD] = UNKNOWN
    return lexicon


def _chance_of_hiding(clues: np.ndarray) -> np.ndarray:
    """A word seen n times passes for an unseen one once in n + 1."""
    _, words, counts = np.unique(clues[:, IDENTITY[0]], return_inverse=True, return_counts=True)
    return 1 / (counts[words] + 1)


@kernel
def _epoch(
    weights: np.ndarray,
    squares: np.ndarray,
    clues: np.ndarray,
    tags: np.ndarray,
    order: np.ndarray,
    first_tag: int,
    epoch: int,
    rate: float,
    dropout: float,
    features: np.ndarray,
    errors: np.ndarray,
) -> None:
    """One step for each token. Its guess stays in its row, so later tokens learn to bear errors."""
    for row in order:
        find_features(clues, row, len(weights), features)
        noise = fingerprint(fingerprint(epoch + 1, 0), row)
        kept = features[: _drop_some(features, noise, dropout)]
        add_up(weights, kept, errors)
        best, right = best_of(errors), tags[row] - first_tag
        clues[row, TAG] = first_tag + best
        _softmax(errors, errors[best])
        errors[right] -= 1
        if -errors[right] > SMALLEST_ERROR:
            for bucket in kept:
                squares[bucket] += errors[right] ** 2
                step, target = np.float32(rate / sqrt(squares[bucket])), weights[bucket]
                for tag in range(len(errors)):
                    target[tag] -= step * errors[tag]


@inline
def _drop_some(features: np.ndarray, noise: int, dropout: float) -> int:
    """Move the features that are kept to the front, and count them."""
    kept = 0
    for bucket in features:
        noise = fingerprint(noise, 1)
        features[kept] = bucket
        kept += noise & 0xFFFF >= dropout * 0x10000
    return kept


@inline
def _softmax(scores: np.ndarray, top: float) -> None:
    total = 0.0
    for tag in range(len(scores)):
        scores[tag] = exp(scores[tag] - top) if scores[tag] > top - NEGLIGIBLE else 0.0
        total += scores[tag]
    for tag in range(len(scores)):
        scores[tag] /= total
