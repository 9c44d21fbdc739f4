"""Training the function tagger on gold trees."""

from array import array
from collections import Counter
from itertools import chain

import numpy as np

from collins._core.training.functions.clues import OFFSETS, Clues, phrase_clues
from collins._core.training.functions.tagger import MAX_SETS, FunctionTagger
from collins._core.training.tagger.descent import Descent
from collins._core.treebank.brackets import brackets_of
from collins._core.treebank.clean import bare_label, clean, functions_in
from collins._core.treebank.heads import HeadRules, find_heads
from collins._core.treebank.tree import Tree

EPOCHS, MIN_BUCKET_BITS, MAX_BUCKET_BITS = 6, 12, 17
MIN_TIMES, MIN_SHARE = 2, 5e-5  # of phrases, for a set of tags to be learnt
MAX_PHRASES = 1_500_000


class FunctionLessons:
    """Gathers phrases from files that have function tags; others would teach it to omit them."""

    def __init__(
        self, rules: HeadRules, start: FunctionTagger | None = None, seed: int = 0
    ) -> None:
        self._rules, self._start, self._seed = rules, start, seed
        self._clues = array("i")
        self._answers: list[tuple[str, ...]] = []
        self._marked_source: str | None = None

    def add(self, tree: Tree, source: str) -> None:
        """Take a tree as it was read."""
        if source != self._marked_source and not any(
            functions_in(n.label) for n in tree.nodes() if n.children
        ):
            return
        if len(self._answers) > MAX_PHRASES:
            return
        self._marked_source, tree = source, clean(tree, whole_labels=True)
        for node in [node for node in tree.nodes() if node.children][1:]:
            self._answers.append(functions_in(node.label))
            node.label = bare_label(node.label)
        words, tags = zip(*tree.tagged(), strict=True)
        rows = phrase_clues(words, tags, brackets_of(find_heads(tree, self._rules)))
        self._clues.extend(chain.from_iterable(rows))

    def train(self) -> FunctionTagger | None:
        """It goes on from the starting tagger, if there is one."""
        if not (self._answers and (sets := self._sets())):
            return self._start
        numbers = {tags: number for number, tags in enumerate(sets, 1)}
        answers = np.array(
            [numbers.get(a) or numbers.get(a[:1], 0) for a in self._answers], np.int32
        )
        clues = np.array(self._clues, np.int32).reshape(-1, len(Clues._fields))
        bits = min(max(len(answers).bit_length(), MIN_BUCKET_BITS), MAX_BUCKET_BITS)
        buckets = len(self._start.weights) if self._start else 1 << bits
        descent, rng = (
            Descent(buckets, len(sets) + 1, 0, OFFSETS),
            np.random.default_rng(self._seed),
        )
        if self._start:
            descent.start_from(self._start.weights)
        for epoch in range(EPOCHS):
            descent.learn(clues, answers, rng.permutation(len(answers)), epoch, EPOCHS)
        return FunctionTagger(["-".join(tags) for tags in sets], descent.finish())

    def _sets(self) -> list[tuple[str, ...]]:
        counts = Counter(filter(None, self._answers))
        least = max(MIN_TIMES, MIN_SHARE * len(self._answers))
        known = self._start.sets[1:] if self._start else []
        common = [tags for tags, times in counts.most_common() if times >= least]
        return [*dict.fromkeys(known + common)][:MAX_SETS]
