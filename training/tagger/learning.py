"""Training the tagger. Words are hidden at random, so spelling counts."""

import zlib
from collections.abc import Callable, Iterable

import numpy as np

from collins._core.training.model1.symbols import UNKNOWN_WORD, Numbering, Symbols
from collins._core.training.packed import PackedTrees
from collins._core.training.silver import curriculum
from collins._core.training.tagger.descent import Descent
from collins._core.training.tagger.features import CLUES, OFFSETS, TAG, WINDOW, word_clues
from collins._core.training.tagger.tagger import TagChoices, Tagger, start_tagging

EPOCHS = 7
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
    seed: int = 0,
) -> Tagger:
    """A tagger for the trees' words, of which the first `gold` trees' count for more."""
    numbering, leaves, rows = Numbering(trees, symbols), trees.leaves(), _token_rows(trees)
    lexicon = _lexicon(numbering.words[leaves["word"]], numbering.tags[leaves["label"]], symbols)
    clues = _clues(trees, symbols, lexicon)
    clues[rows, TAG] = numbering.tags[leaves["label"]]
    tags, gold_words = clues[:, TAG].copy(), int(trees.lengths[:gold].sum())
    descent = Descent(_buckets(len(rows)), len(symbols.tags), symbols.first_tag, OFFSETS)
    identities, hiding = clues[:, IDENTITY], _chance_of_hiding(clues)
    rng = np.random.default_rng(seed)
    epochs = EPOCHS if len(rows) < MANY_WORDS else EPOCHS_FOR_MANY
    lessons = curriculum(gold_words, len(rows) - gold_words, epochs)
    for epoch, lesson in zip(progress(range(epochs)), lessons, strict=True):
        rng.shuffle(lesson)
        hidden = rng.random(len(clues)) < hiding
        clues[:, IDENTITY] = np.where(hidden[:, None], UNKNOWN, identities)
        descent.learn(clues, tags, rows[lesson], epoch, epochs)
    return Tagger(descent.finish(), lexicon)


def offered_tags(tagger: Tagger, trees: PackedTrees, symbols: Symbols, most: int) -> TagChoices:
    """What the tagger would offer the parser for the trees' words."""
    clues = _clues(trees, symbols, tagger.lexicon)
    return start_tagging(tagger.weights, symbols.first_tag).choices(clues, _token_rows(trees), most)


def guessed_tags(
    trees: PackedTrees, gold: int, symbols: Symbols, most: int, seed: int = 0
) -> TagChoices:
    """The same, from taggers that saw neither the sentence nor, mostly, its document."""
    words = int(trees.lengths.sum())
    folds = FOLDS if words < MANY_WORDS else FOLDS_FOR_MANY
    fold_of = np.concatenate([np.arange(n) * folds // max(n, 1) for n in (gold, len(trees) - gold)])
    guesses = TagChoices(np.zeros((words, most), np.int16), np.zeros((words, most), np.float32))
    for fold in np.unique(fold_of):
        unseen = fold_of == fold
        tagger = train_tagger(
            trees.select(~unseen), int((~unseen[:gold]).sum()), symbols, seed=seed
        )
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
