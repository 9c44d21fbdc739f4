"""A tree as labelled spans over its words, which is all that a scorer looks at."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, compress
from sys import intern
from typing import NamedTuple

from collins._core.treebank.clean import EMPTY_TAG, bare_label, is_constituent
from collins._core.treebank.tree import Tree

Span = tuple[str, int, int]  # label, start, end


class FlatTree(NamedTuple):
    """Words, tags and phrases as columns, so that a whole treebank fits in little memory.

    A phrase comes after those inside it.
    """

    words: Sequence[str] = ()
    tags: Sequence[str] = ()
    labels: Sequence[str] = ()
    starts: Sequence[int] = ()
    ends: Sequence[int] = ()

    @staticmethod
    def of(words: Sequence[str], tags: Sequence[str], spans: Sequence[Span]) -> FlatTree:
        return FlatTree(tuple(words), tuple(tags), *zip(*spans, strict=True))

    def spans(self) -> Iterator[Span]:
        return zip(self.labels, self.starts, self.ends, strict=True)

    def bare(self) -> FlatTree:
        return self._replace(labels=tuple(map(bare_label, self.labels)))

    def keep(self, kept: Sequence[int]) -> FlatTree:
        """The tree over only the marked words. Phrases left with no word vanish."""
        position = [0, *accumulate(map(int, kept))]
        spans = [
            (label, position[start], position[end])
            for label, start, end in self.spans()
            if position[start] < position[end]
        ]
        return FlatTree.of([*compress(self.words, kept)], [*compress(self.tags, kept)], spans)


def flatten(tree: Tree, whole_labels: bool = False) -> FlatTree:
    """A tree's spans, without its root, @ nodes, empty elements and, unless asked, functions."""
    words: list[str] = []
    tags: list[str] = []
    spans: list[Span] = []
    stack = [("", 0, iter([tree]))]  # each open phrase's label, start and remaining children
    while stack:
        for node in stack[-1][2]:
            if not node.word:
                stack.append((node.label, len(words), iter(node.children)))
                break
            if node.label != EMPTY_TAG:
                words.append(intern(node.word))
                tags.append(intern(node.label))
        else:
            label, start, _ = stack.pop()
            if start < len(words) and is_constituent(label):
                spans.append((label if whole_labels else bare_label(label), start, len(words)))
    return FlatTree.of(words, tags, spans)


def count_crossing(gold: Collection[Span], test: Collection[Span]) -> int:
    """How many test spans overlap a gold span with neither inside the other."""
    # The spans of one tree never cross, so a span that both trees have plays no part.
    gold_ranges, test_ranges = {span[1:] for span in gold}, [span[1:] for span in test]
    missed = gold_ranges.difference(test_ranges)
    return sum(
        any(left < start < right < end or start < left < end < right for left, right in missed)
        for start, end in test_ranges
        if (start, end) not in gold_ranges
    )
