"""The function tagger: a log-linear choice, for each phrase, among the treebank's sets of tags."""

from __future__ import annotations

import threading
from array import array
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from collins._core.training.functions.clues import OFFSETS, phrase_clues
from collins._core.training.tagger.tagger import Tagging, start_tagging
from collins._core.treebank.brackets import Bracket
from collins._core.treebank.writer import LABEL

MAX_SETS = 255


class FunctionTagger:
    def __init__(self, names: list[str], weights: np.ndarray) -> None:
        """`names` are such as "LOC-CLR". `weights[bucket, set]` has the empty set first."""
        self.names, self.weights, self._local = names, weights, threading.local()
        self.sets = [(), *(tuple(name.split("-")) for name in names)]

    def __reduce__(self) -> tuple[Any, ...]:
        return FunctionTagger, (self.names, self.weights)

    @property
    def tags(self) -> list[str]:
        return sorted({tag for tags in self.sets for tag in tags})

    @cached_property
    def _tagging(self) -> Tagging:
        return start_tagging(self.weights, 0, OFFSETS)

    def find(
        self, words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]
    ) -> list[tuple[str, ...]]:
        """Each bracket's function tags."""
        if not brackets:
            return []
        fields = array("i", chain.from_iterable(phrase_clues(words, tags, brackets)))
        clues = np.frombuffer(fields, np.int32).reshape(len(brackets), -1)
        if not hasattr(self._local, "tagging"):
            self._local.tagging = self._tagging.fork()
        chosen = self._local.tagging.choices(clues, np.arange(len(clues)), 1).tags
        return [self.sets[number] for number in chosen[:, 0].tolist()]

    @staticmethod
    def restore(names: list[str], weights: np.ndarray) -> FunctionTagger:
        """Raises ValueError if the parts do not fit together."""
        if len(names) > MAX_SETS or not all(map(LABEL.fullmatch, names)):
            raise ValueError("its function tags are too many, or cannot be written")
        if (
            weights.dtype != np.int8
            or weights.shape[1:] != (len(names) + 1,)
            or len(weights).bit_count() != 1
        ):
            raise ValueError("the function tagger's weights have the wrong type or shape")
        return FunctionTagger(names, weights)
