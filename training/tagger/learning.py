"""Training the tagger by AdaGrad. Words and features are hidden at random, so spelling counts."""

import zlib
from collections.abc import Callable, Iterable
from math import exp, sqrt

import numpy as np

from training.compiled import inline, kernel
from training.model1.smoothing import fingerprint
from training.model1.symbols import UNKNOWN_WORD, Numbering, Symbols
from training.packed import PackedTrees
from training.silver import curriculum
from training.tagger.features import CLUES, FEATURES, TAG, WINDOW, find_features, word_clues
from training.tagger.tagger import UNIT, TagChoices, Tagger, add_up, best_of

EPOCHS, LEARNING_RATE, DROPOUT = 7, 0.35, 0.25
SMALLEST_ERROR = 0.01  # a token that is this near certain of its tag teaches nothing
SMALLEST_WEIGHT = 2  # in units; leaving out smaller ones halves the file
NEGLIGIBLE = 8.0  # nats below the best tag, where exp is not worth its time
COMMON_SHARE = 0.05  # of a word's tokens, for a tag to count as one of its common ones
MIN_BUCKET_BITS, MAX_BUCKET_BITS = 12, 17
FOLDS = 5
MANY_WORDS, EPOCHS_FOR_MANY, FOLDS_FOR_MANY, BUCKET_BITS_FOR_MANY = 1_000_000, 4, 3, 18
IDENTITY = [CLUES.index(name) for name in ("WORD", "USUAL_TAG", "SEEN_TAGS")]
UNKNOWN = 1  # as a clue: no tag has this number, and margins are 0


def train_tagger(
    trees: PackedTrees,
    gold: int,
    symbols: Symbols,
    progress: Callable[[range], Iterable[int]] = iter,
) -> Tagger:
    """A tagger for the trees' words, of which the first `gold` trees' count for more."""
    numbering, leaves, rows = Numbering(trees, symbols), trees.leaves(), _token_rows(trees)
    lexicon = _lexicon(numbering.words[leaves["word"]], numbering.tags[leaves["label"]], symbols)
    clues = _clues(trees, symbols, lexicon)
    clues[rows, TAG] = numbering.tags[leaves["label"]]
    tags, gold_words = clues[:, TAG].copy(), int(trees.lengths[:gold].sum())
    weights = np.zeros((_buckets(len(rows)), len(symbols.tags)), np.float32)
    squares = np.full(len(weights), 1.0, np.float32)
    work = np.empty(len(FEATURES), np.int64), np.empty(len(symbols.tags), np.float32)
    identities, hiding = clues[:, IDENTITY], _chance_of_hiding(clues)
    rng = np.random.default_rng(0)
    epochs = EPOCHS if len(rows) < MANY_WORDS else EPOCHS_FOR_MANY
    lessons = curriculum(gold_words, len(rows) - gold_words, epochs)
    for epoch, lesson in zip(progress(range(epochs)), lessons, strict=True):
        rng.shuffle(lesson)
        hidden = rng.random(len(clues)) < hiding
        clues[:, IDENTITY] = np.where(hidden[:, None], UNKNOWN, identities)
        rate, order = LEARNING_RATE * (1 - epoch / epochs), rows[lesson]
        _epoch(weights, squares, clues, tags, order, symbols.first_tag, epoch, rate, DROPOUT, *work)
    weights *= (1 - DROPOUT) / UNIT  # in parsing, no feature is dropped
    steps = weights.round(out=weights).clip(-127, 127, out=weights).astype(np.int8)
    steps[abs(steps) < SMALLEST_WEIGHT] = 0
    return Tagger(steps, lexicon)


def offered_tags(tagger: Tagger, trees: PackedTrees, symbols: Symbols, most: int) -> TagChoices:
    """What the tagger would offer the parser for the trees' words."""
    clues, rows = _clues(trees, symbols, tagger.lexicon), _token_rows(trees)
    ends = np.cumsum(trees.lengths)
    choices = [
        tagger.choices(clues[first - WINDOW : last + 1 + WINDOW], symbols.first_tag, most)
        for first, last in zip(rows[ends - trees.lengths], rows[ends - 1], strict=True)
    ]
    return TagChoices._make(map(np.concatenate, zip(*choices, strict=True)))


def guessed_tags(trees: PackedTrees, gold: int, symbols: Symbols, most: int) -> TagChoices:
    """The same, from taggers that saw neither the sentence nor, mostly, its document."""
    words = int(trees.lengths.sum())
    folds = FOLDS if words < MANY_WORDS else FOLDS_FOR_MANY
    fold_of = np.concatenate([np.arange(n) * folds // max(n, 1) for n in (gold, len(trees) - gold)])
    guesses = TagChoices(np.zeros((words, most), np.int16), np.zeros((words, most), np.float32))
    for fold in np.unique(fold_of):
        unseen = fold_of == fold
        tagger = train_tagger(trees.select(~unseen), int((~unseen[:gold]).sum()), symbols)
        offered = offered_tags(tagger, trees.select(unseen), symbols, most)
        tokens = np.repeat(unseen, trees.lengths)
        guesses.tags[tokens], guesses.costs[tokens] = offered
    return guesses


def _token_rows(trees: PackedTrees) -> np.ndarray:
    """Where each token's clues lie, when every sentence has a margin on each side."""
    margins = np.repeat(WINDOW * np.arange(1, len(trees) + 1), trees.lengths)
    return np.arange(len(margins)) + margins


def _clues(trees: PackedTrees, symbols: Symbols, lexicon: np.ndarray) -> np.ndarray:
    entries, rows = lexicon.tolist(), _token_rows(trees)
    by_spelling = [word_clues(spelling, symbols, entries) for spelling in trees.spellings]
    spellings = np.zeros(rows[-1] + 1 + WINDOW, np.int32)
    spellings[rows] = trees.leaves()["word"] + 1
    return np.array([[0] * len(CLUES), *by_spelling], np.int32)[spellings]


def _buckets(words: int) -> int:
    bits = min(max(words.bit_length() - 1, MIN_BUCKET_BITS), MAX_BUCKET_BITS)
    return 1 << (bits if words < MANY_WORDS else BUCKET_BITS_FOR_MANY)


def _lexicon(words: np.ndarray, tags: np.ndarray, symbols: Symbols) -> np.ndarray:
    counts = np.zeros((len(symbols.words) + 1, len(symbols.tags)), np.int32)
    np.add.at(counts, (words, tags - symbols.first_tag), 1)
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
