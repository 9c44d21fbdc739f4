"""Learning subsymbols by split, EM, merge and smoothing (Petrov, Barrett, Thibaux and Klein, 2006).

Subsymbol 3 of NP is written NP^3. The root is never split.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from collins._core.training.pcfg.counting import ANCESTOR, UNSEEN, is_needless, word_class
from collins._core.training.pcfg.tensors import EDGE, UNIT, WORD_BONUS, Shapes, Sums, inside_outside
from collins._core.treebank.tree import Tree

SEED, NOISE = 0, 0.02
STEPS_AFTER_SPLIT, STEPS_AFTER_MERGE = 30, 12
RULE_SMOOTHING, WORD_SMOOTHING = 0.02, 0.1  # shares of the mean over a parent's subsymbols
PRIOR_WORDS = 2.0  # how many of a word's tokens are taken to follow its tag's rare words
SMALLEST = 1e-5  # probability of a phrase's rule that is kept
ROOT = 1

LatentRule = tuple[str, tuple[str, ...] | str, float]  # parent, children or word, probability


def learn_subsymbols(
    trees: list[Tree], rounds: int, progress: Callable[[range], Iterable[int]]
) -> Iterator[LatentRule]:
    """The rules of binarised trees, after so many rounds."""
    learner, rng = _Learner(trees), np.random.default_rng(SEED)
    steps = STEPS_AFTER_SPLIT + STEPS_AFTER_MERGE
    for step in progress(range(rounds * steps)):
        if step % steps == 0:
            learner.split(rng)
        elif step % steps == STEPS_AFTER_SPLIT:
            learner.merge()
        learner.maximise(learner.expect()[0])
    return learner.rules()


class _Learner:
    def __init__(self, trees: list[Tree]) -> None:
        self._symbols = {"": UNIT, trees[0].label: ROOT}
        self._keys: dict[tuple[int, int, int, str], int] = {}  # parent, left, right and word
        self._read(trees)
        rules = np.array([key[:3] for key in self._keys])
        self._is_word = rules[:, 1] == UNIT
        self._is_class = np.array([key[3].startswith("<unk") for key in self._keys])
        self._reshape(Shapes(rules, np.ones(len(self._symbols), int)))
        self.maximise(np.bincount(self._edge_rules, minlength=len(rules)) * 1.0)

    def _read(self, trees: list[Tree]) -> None:
        """The trees as one forest, in which node n + 1 is made by edge n."""
        times = Counter(leaf.word for tree in trees for leaf in tree.leaves())
        fewest, rows = min(times.values()), []
        symbols = [UNIT]

        def add(node: Tree, children: list[int]) -> int:
            if is_needless(node):
                return children[0]
            left, right = (*children, UNIT, UNIT)[:2]
            symbols.append(self._symbols.setdefault(node.label, len(self._symbols)))
            word = word_class(node.word) if times[node.word] == 1 else node.word
            key = symbols[-1], symbols[left], symbols[right], word
            rows.append(
                (len(symbols) - 1, left, right, self._keys.setdefault(key, len(self._keys)), 1.0)
            )
            if times[node.word] == fewest:
                self._keys.setdefault((*key[:3], UNSEEN), len(self._keys))
            return len(symbols) - 1

        roots = [tree.fold(add) for tree in trees]
        self._edges = np.array(rows, EDGE)
        self._node_symbols = np.array(symbols)
        self._roots = np.array(roots)
        self._edge_rules = self._edges["tensor"].copy()

    def _reshape(self, shapes: Shapes) -> None:
        self._shapes = shapes
        self._owners, self._subsymbols = shapes.entries()
        self._parents = self._subsymbols[:, 0].copy()
        siblings = self._subsymbols.copy()
        siblings[:, 0] = shapes.firsts[shapes.rules[self._owners, 0]]
        self._peers = shapes.index(self._owners, siblings)  # entries that differ only in the parent
        self._peer_counts = shapes.sizes[shapes.rules[self._owners, 0]]
        self._words = np.flatnonzero(self._is_word[self._owners])
        self._edges["tensor"] = shapes.tensors[self._edge_rules]

    def expect(self) -> tuple[np.ndarray, Sums]:
        """How often each entry is used in the trees, under the present weights."""
        largest = np.maximum.reduceat(self._weights, self._shapes.tensors[:-1])
        self._edges["scale"] = np.where(self._is_word, WORD_BONUS / largest, 1)[self._edge_rules]
        counts, sizes = np.zeros(len(self._weights)), self._shapes.sizes[self._node_symbols]
        sums = inside_outside(self._weights, self._edges, sizes, self._roots, counts)
        return counts * self._weights, sums

    def maximise(self, counts: np.ndarray) -> None:
        counts = counts + 1e-12
        counts[self._words] += self._word_priors(counts)
        weights = self._normalised(counts)
        means = np.bincount(self._peers, weights)[self._peers] / self._peer_counts
        share = np.where(self._is_word[self._owners], WORD_SMOOTHING, RULE_SMOOTHING)
        self._weights = weights + share * (means - weights)

    def _word_priors(self, counts: np.ndarray) -> np.ndarray:
        """What moves a word's counts towards those of rare words, and gives UNSEEN some."""
        own = counts[self._words]
        owners = self._owners[self._words]
        parents = self._parents[self._words]
        prior = np.bincount(parents, own * (self._is_class[owners] + 0.01))[parents]
        prior /= np.bincount(owners, prior)[owners]
        times = np.bincount(owners, own)[owners]
        return PRIOR_WORDS / (times + PRIOR_WORDS) * (np.maximum(times, 0.5) * prior - own)

    def _normalised(self, counts: np.ndarray) -> np.ndarray:
        return counts / np.bincount(self._parents, counts)[self._parents]

    def split(self, rng: np.random.Generator) -> None:
        old, factors = self._shapes, np.where(np.arange(len(self._symbols)) > ROOT, 2, 1)
        origins = np.repeat(np.arange(old.firsts[-1]), np.repeat(factors, old.sizes))
        self._reshape(Shapes(old.rules, old.sizes * factors))
        weights = self._weights[old.index(self._owners, origins[self._subsymbols])]
        weights /= factors[old.rules[:, 1:]].prod(axis=1)[self._owners]
        self._weights = self._normalised(weights * rng.uniform(1 - NOISE, 1 + NOISE, len(weights)))

    def merge(self) -> None:
        """Undo the half of the last splits that the likelihood needs least."""
        counts, sums = self.expect()
        old, owners, subsymbols = self._shapes, self._owners, self._subsymbols
        losses = self._merge_losses(np.bincount(self._parents, counts) + 1e-12, sums)
        is_kept = np.ones(old.firsts[-1], bool)  # a pair is an even number and the next
        is_kept[2 * (1 + np.argsort(losses[1:], kind="stable")[: (len(losses) - 1) // 2]) + 1] = (
            False
        )
        self._reshape(Shapes(old.rules, np.add.reduceat(is_kept.astype(int), old.firsts[:-1])))
        self.maximise(
            np.bincount(self._shapes.index(owners, (np.cumsum(is_kept) - 1)[subsymbols]), counts)
        )

    def _merge_losses(self, times: np.ndarray, sums: Sums) -> np.ndarray:
        """For each pair, the log likelihood lost if each of its nodes alone were merged."""
        offsets = self._shapes.firsts[self._node_symbols] - sums.starts[:-1]
        subsymbols = np.arange(sums.starts[-1]) + np.repeat(offsets, np.diff(sums.starts))
        is_split = subsymbols > ROOT
        numbers, inside, outside = (
            each[is_split].reshape(-1, 2) for each in (subsymbols, sums.inside, sums.outside)
        )
        merged = (times[numbers] * inside).sum(axis=1) / times[numbers].sum(axis=1)
        ratios = 1 - (inside * outside).sum(axis=1) + merged * outside.sum(axis=1)
        return np.bincount(
            numbers[:, 0] // 2, -np.log(np.maximum(ratios, 1e-9)), self._shapes.firsts[-1] // 2
        )

    def rules(self) -> Iterator[LatentRule]:
        sizes = zip(self._symbols, self._shapes.sizes.tolist(), strict=True)
        names = [f"{name}{ANCESTOR}{place}" for name, size in sizes for place in range(size)]
        names[: ROOT + 1], words = [*self._symbols][: ROOT + 1], [key[3] for key in self._keys]
        largest = np.maximum.reduceat(self._weights, self._shapes.tensors[:-1])[self._owners]
        kept = self._is_word[self._owners] | (self._weights >= np.minimum(SMALLEST, largest))
        parts = (
            self._owners[kept].tolist(),
            self._subsymbols[kept].tolist(),
            self._weights[kept].tolist(),
        )
        for owner, (parent, *children), weight in zip(*parts, strict=True):
            yield names[parent], words[owner] or tuple(names[c] for c in children if c), weight
