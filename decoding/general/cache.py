"""Derived grammars kept for later sentences: a trie, bounded in bytes, that drops the oldest.

A step depends only on the step before it and on its token, so that pair is its key.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from collins._core.decoding.general.derivative import Step
from collins._core.decoding.general.rules import Token

# Python's own objects, measured with tracemalloc and rounded up. Signatures are not counted.
BYTES_PER_STEP, BYTES_PER_SPAN, BYTES_PER_SYMBOL = 1000, 600, 250
BYTES_PER_PATH, BYTES_PER_REMAINDER, BYTES_PER_PRODUCTION = 320, 180, 75


@dataclass
class StepStats:
    """What a cache of derived grammars has done."""

    sentences: int = 0
    tokens: int = 0
    tokens_saved: int = 0  # derivatives that were looked up
    bytes_held: int = 0


class StepCache:
    """Safe under threads: steps never change, and deriving happens outside the lock.

    A step is a `Step`, or whatever else has its `previous` and `token`.
    """

    def __init__(
        self,
        root: Any,
        capacity: int,
        derive: Callable[[Any, Token], Any],
        size_of: Callable[[Any], int],
    ) -> None:
        self._root, self._capacity, self._derive, self._size_of = root, capacity, derive, size_of
        # Oldest first. A step is always older than the one before it, so the oldest is a leaf.
        self._held: OrderedDict[tuple[Step | None, Token], tuple[Step, int]] = OrderedDict()
        self._stats = StepStats()
        self._lock = threading.Lock()

    def steps(self, tokens: Sequence[Token], is_counted: bool = True) -> list[Any]:
        """The step for each prefix of the tokens, from the empty one to the whole."""
        steps = self._look_up(tokens, is_counted)
        for token in tokens[len(steps) - 1 :]:
            steps.append(self._derive(steps[-1], token))
        if self._capacity:
            self._keep(steps[1:])
        return steps

    def stats(self) -> StepStats:
        with self._lock:
            return replace(self._stats)

    def _look_up(self, tokens: Sequence[Token], is_counted: bool) -> list[Step]:
        steps = [self._root]
        with self._lock:
            for token in tokens:
                if not (entry := self._held.get((steps[-1], token))):
                    break
                steps.append(entry[0])
            if is_counted:
                self._stats.sentences += 1
                self._stats.tokens += len(tokens)
                self._stats.tokens_saved += len(steps) - 1
        return steps

    def _keep(self, steps: list[Step]) -> None:
        with self._lock:
            keys = []
            for step in steps:
                key = step.previous, step.token
                if key not in self._held:
                    self._held[key] = step, self._size_of(step)
                    self._stats.bytes_held += self._held[key][1]
                keys.append(key)
                if self._held[key][0] is not step:
                    break  # another thread got there first, and the trie goes on from its step
            for key in reversed(keys):
                self._held.move_to_end(key)
            while self._stats.bytes_held > self._capacity:
                _, (_, size) = self._held.popitem(last=False)
                self._stats.bytes_held -= size


def size_of(step: Step) -> int:
    size = BYTES_PER_STEP + BYTES_PER_SYMBOL * len(step.productions)
    size += BYTES_PER_PRODUCTION * sum(map(len, step.productions.values()))
    for span in step.spans.values():
        size += BYTES_PER_SPAN + BYTES_PER_REMAINDER * len(span.remainders)
        size += BYTES_PER_PATH * sum(map(len, span.paths.values()))
    return size
