"""The prefix cache: a trie of states, bounded in bytes, that drops the least recently used.

A node holds one sentence's columns from the point where it left its parent's tokens, so a run with
no branch in it is one node. One cache serves one model and one search, and its keys are tokens.

Copying columns costs a tenth of a guided parse. So once a long run of sentences has shown no use
for them, nodes are bare: they hold a result and no columns, until long prefixes recur again.
"""

from __future__ import annotations

import marshal
import math
import threading
from collections import OrderedDict
from dataclasses import dataclass, replace

from decoding.search.results import Decoding
from decoding.search.state import State
from decoding.search.tokens import PackedToken, PackedTokens, shared_length

# Python's own objects, measured with tracemalloc and rounded up.
BYTES_PER_NODE, BYTES_PER_TOKEN = 1200, 100

LONG_PREFIX = 6  # tokens
# Keeping a sentence's columns takes one credit, and a sentence with a known long prefix earns some.
MAX_CREDIT, REWARD = 250, 3

Branch = tuple[int, PackedToken]  # where a node leaves its parent, and with which token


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
    __slots__ = ("_decoding", "branch", "children", "parent", "size", "state", "work")

    def __init__(self, parent: Node | None, state: State, decoding: Decoding, work: int) -> None:
        self.parent, self.state, self.work = parent, state, work
        self._decoding = marshal.dumps(decoding[:])  # many small objects would slow the heap
        self.children: dict[Branch, Node] = {}
        self.size = BYTES_PER_NODE + BYTES_PER_TOKEN * len(state.tokens) + len(self._decoding)
        self.branch: Branch | None = None  # a bare node is not in the trie
        if state.parts:
            depth = shared_length(state.tokens, parent.state.tokens) if parent else 0
            self.branch = depth, state.tokens[depth]
            self.size += sum(map(len, state.parts))

    @property
    def decoding(self) -> Decoding:
        return Decoding(*marshal.loads(self._decoding))


class PrefixCache:
    """Safe under threads. Token sequences end in an end mark, so none is a prefix of another."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.credit: float = MAX_CREDIT  # new nodes hold columns while there is some
        self._roots: dict[Branch, Node] = {}
        self._by_prefix: dict[PackedTokens, Node] = {}  # by long prefix; bare nodes first
        # Oldest first. A node is always older than its parent, so the oldest is a leaf.
        self._by_age: OrderedDict[Node, None] = OrderedDict()
        self._stats = CacheStats()
        self._lock = threading.Lock()

    def keep_all_columns(self) -> None:
        self.credit = math.inf

    def closest(self, tokens: PackedTokens) -> Node | None:
        """These tokens' own node, or else the one in the trie that shares the longest prefix.

        Asking spends or earns credit.
        """
        relative = self._by_prefix.get(tokens[:LONG_PREFIX])
        if not (relative or self.credit):
            return None
        with self._lock:
            node = relative if relative and relative.state.tokens == tokens else self._walk(tokens)
            if not relative:
                self.credit = max(self.credit - 1, 0)
            elif self.credit < MAX_CREDIT and not (node and node.state.tokens == tokens):
                self.credit += REWARD
            if node in self._by_age:
                self._touch(node)
            return node

    def _walk(self, tokens: PackedTokens) -> Node | None:
        node, children, depth = None, self._roots, 0
        while depth < len(tokens) and (child := children.get((depth, tokens[depth]))):
            node, children = child, child.children
            depth = shared_length(tokens, child.state.tokens)
        return node

    def add(self, node: Node) -> None:
        """Keep a node, unless another thread has taken its place or dropped its parent."""
        with self._lock:
            if node.size > self.capacity or (node.parent and node.parent not in self._by_age):
                return
            if node.branch and self._siblings(node).setdefault(node.branch, node) is not node:
                return
            prefix = node.state.tokens[:LONG_PREFIX]
            holder = self._by_prefix.setdefault(prefix, node)
            if not node.branch and holder is not node:
                if not holder.branch:
                    return
                self._by_prefix[prefix] = node  # the holder can still be found through the trie
            self._by_age[node] = None
            self._touch(node.parent)
            self._stats.bytes_held += node.size
            while self._stats.bytes_held > self.capacity:
                self._drop_oldest()

    def _drop_oldest(self) -> None:
        node, _ = self._by_age.popitem(last=False)
        if node.branch:
            del self._siblings(node)[node.branch]
        if self._by_prefix.get(prefix := node.state.tokens[:LONG_PREFIX]) is node:
            del self._by_prefix[prefix]
        self._stats.bytes_held -= node.size

    def refill(self, nodes: list[Node]) -> None:
        """Add the newest of another cache's `nodes()` that fit, and keep their order of age."""
        for node in nodes:
            if self._stats.bytes_held + node.size <= self.capacity:
                self.add(node)
        with self._lock:
            for node in reversed(nodes):
                if node in self._by_age:
                    self._touch(node)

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

    def _siblings(self, node: Node) -> dict[Branch, Node]:
        return node.parent.children if node.parent else self._roots

    def _touch(self, node: Node | None) -> None:
        while node:
            self._by_age.move_to_end(node)
            node = node.parent
