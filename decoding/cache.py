"""The prefix cache: a trie of states, bounded in bytes, that drops the least recently used.

A node holds one sentence's columns from the point where it left its parent's tokens, so a run with
no branch in it is one node. One cache serves one model and one search, and its keys are tokens.
"""

from __future__ import annotations

import threading
from collections import OrderedDict
from dataclasses import dataclass, replace

from decoding.results import Decoding
from decoding.state import State
from decoding.tokens import Token, Tokens, shared_length

# Python's own objects, measured with tracemalloc and rounded up.
BYTES_PER_NODE, BYTES_PER_TOKEN, BYTES_PER_BRACKET = 1200, 100, 90


@dataclass
class CacheStats:
    """What a parser's prefix cache has done. Work is counted in search steps."""

    sentences: int = 0
    repeats: int = 0  # sentences answered by a look-up
    prefix_hits: int = 0  # other sentences that reused a column or more
    tokens: int = 0
    tokens_saved: int = 0
    work: int = 0  # what parsing with no cache would have taken
    work_saved: int = 0
    bytes_held: int = 0


class Node:
    __slots__ = ("children", "decoding", "key", "parent", "size", "state", "work")

    def __init__(self, parent: Node | None, state: State, decoding: Decoding, work: int) -> None:
        self.parent, self.state, self.decoding, self.work = parent, state, decoding, work
        depth = shared_length(state.tokens, parent.state.tokens) if parent else 0
        self.key = depth, state.tokens[depth]  # where it branches off, and with which token
        self.children: dict[tuple[int, Token], Node] = {}
        self.size = BYTES_PER_NODE + BYTES_PER_TOKEN * len(state.tokens)
        self.size += sum(map(len, state.parts)) + BYTES_PER_BRACKET * len(decoding.brackets)


class PrefixCache:
    """Safe under threads. Token sequences end in an end mark, so none is a prefix of another."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._roots: dict[tuple[int, Token], Node] = {}
        # Oldest first. A node is always older than its parent, so the oldest is a leaf.
        self._by_age: OrderedDict[Node, None] = OrderedDict()
        self._stats = CacheStats()
        self._lock = threading.Lock()

    def closest(self, tokens: Tokens) -> Node | None:
        """The node that shares the longest prefix with these tokens."""
        with self._lock:
            node, children, depth = None, self._roots, 0
            while depth < len(tokens) and (child := children.get((depth, tokens[depth]))):
                node, children = child, child.children
                depth = shared_length(tokens, child.state.tokens, depth + 1)
            self._touch(node)
            return node

    def add(self, node: Node) -> None:
        """Keep a node, unless another thread has added its branch or dropped its parent."""
        with self._lock:
            siblings = self._siblings(node)
            if node.size > self.capacity or node.key in siblings:
                return
            if node.parent and node.parent not in self._by_age:
                return
            siblings[node.key] = node
            self._by_age[node] = None
            self._touch(node.parent)
            self._stats.bytes_held += node.size
            while self._stats.bytes_held > self.capacity:
                oldest, _ = self._by_age.popitem(last=False)
                del self._siblings(oldest)[oldest.key]
                self._stats.bytes_held -= oldest.size

    def refill(self, nodes: list[Node]) -> None:
        """Add the newest of another cache's `nodes()` that fit, and keep their order of age."""
        for node in nodes:
            if self._stats.bytes_held + node.size <= self.capacity:
                self.add(node)
        for node in reversed(nodes):
            self.closest(node.state.tokens)

    def reset_counts(self) -> None:
        with self._lock:
            self._stats = CacheStats(bytes_held=self._stats.bytes_held)

    def count(
        self, tokens: int, tokens_saved: int, work: int, work_saved: int, repeat: bool
    ) -> None:
        with self._lock:
            stats = self._stats
            stats.sentences += 1
            stats.repeats += repeat
            stats.prefix_hits += tokens_saved > 0 and not repeat
            stats.tokens += tokens
            stats.tokens_saved += tokens_saved
            stats.work += work
            stats.work_saved += work_saved

    def stats(self) -> CacheStats:
        with self._lock:
            return replace(self._stats)

    def nodes(self) -> list[Node]:
        """Newest first, and so parents before their children."""
        with self._lock:
            return list(reversed(self._by_age))

    def _siblings(self, node: Node) -> dict[tuple[int, Token], Node]:
        return node.parent.children if node.parent else self._roots

    def _touch(self, node: Node | None) -> None:
        while node:
            self._by_age.move_to_end(node)
            node = node.parent
