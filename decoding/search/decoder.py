"""The compiled decoder from outside: tokens in, the best tree out, whatever the sentence."""

import itertools
import threading
from collections.abc import Sequence

import numpy as np

from decoding.model1.chart import MAX_LENGTH, REQUIRED, Room
from decoding.model1.derivative import Search
from decoding.model1.required_spans import ANY_LABEL
from decoding.model1.tables import build_tables
from decoding.search.cache import Node, PrefixCache
from decoding.search.plan import attempts
from decoding.search.results import Decoding, TreeReader, as_fallback
from decoding.search.state import State, Workspace
from decoding.search.tokens import END_MARKS, PackedTokens, as_records
from training.model import Model


class Decoder:
    """Parses with one model and one plan of searches. Any number of threads may share it."""

    def __init__(self, model: Model, searches: list[Search], cache_size: int = 0) -> None:
        self.model = model
        self.searches = searches
        self.tables = build_tables(model)
        self.cache = PrefixCache(cache_size)
        self._reader = TreeReader(model, self.tables)
        self._local = threading.local()

    def decode(self, tokens: PackedTokens) -> Decoding:
        """The best parse, reusing and adding to the prefix cache."""
        if not (self.cache.capacity and 0 < len(tokens) <= MAX_LENGTH):
            return self.finish(None, tokens)
        marked, length = tokens + END_MARKS, len(tokens)
        node = self.cache.closest(marked)
        if node and node.state.tokens == marked:
            self.cache.count(length, length, node.work, node.work, repeat=True)
            return node.decoding
        parent = node.state if node else None
        workspace, reused = self._derive(parent, marked, length)
        if self.cache.credit:
            state = workspace.capture(parent, reused)
        else:
            node, state = None, State(None, marked, 0, 0, (), ())
        work = workspace.work_up_to(workspace.length)
        saved = workspace.work_up_to(reused) if reused else 0
        self.cache.count(length, reused, work, saved, repeat=False)
        decoding = self._read(workspace, tokens)
        self.cache.add(Node(node, state, decoding, work))
        return decoding

    def advance(self, state: State | None, tokens: PackedTokens) -> State | None:
        """The state with every column that these tokens decide, whatever may follow them."""
        length = len(tokens) - self.searches[0].lookahead
        if not (state.length if state else 0) < length <= MAX_LENGTH:
            return state
        workspace, reused = self._derive(state, tokens, length)
        return workspace.capture(state, reused)

    def finish(self, state: State | None, tokens: PackedTokens) -> Decoding:
        """The best parse of a whole sentence, going on from the state of one of its prefixes."""
        return self._read(self._derive(state, tokens + END_MARKS, len(tokens))[0], tokens)

    def pieces(self, state: State | None, tokens: PackedTokens) -> Decoding:
        """The best phrases over these tokens, side by side."""
        return self._pieces(self._derive(state, tokens + END_MARKS, len(tokens))[0], tokens)

    def k_best(
        self,
        tokens: PackedTokens,
        k: int,
        required: Sequence[tuple[int, int, int]] = (),
        root: int = ANY_LABEL,
    ) -> list[Decoding]:
        """Up to k parses in order, with the required (start, end, label) spans; or a fallback."""
        workspace, length = Workspace(self.tables, Room(edges=1 << 15)), len(tokens)
        workspace.chart = workspace.chart._replace(required=np.array(list(required), REQUIRED))
        found: list[Decoding] = []
        pieces = None
        for attempt in attempts(self.searches, length) if length <= MAX_LENGTH else ():
            workspace.derive(tokens + END_MARKS, length, self.searches[attempt])
            if workspace.length < length:
                break
            trees = self._reader.in_order(workspace.chart, length, root)
            found = list(itertools.islice(trees, k)) or found
            if len(found) == k:
                break
            pieces = None if found else self._pieces(workspace, tokens)
        return found or [as_fallback(pieces or self._pieces(workspace, tokens))]

    def _derive(
        self, state: State | None, tokens: PackedTokens, length: int
    ) -> tuple[Workspace, int]:
        """This thread's workspace after the first search, and how many columns it reused."""
        workspace, search = self._workspace(0), self.searches[0]
        length = length if length <= MAX_LENGTH else 0
        reused = min(workspace.restore(state, tokens, search), length)
        workspace.derive(tokens, length, search, reused)
        return workspace, reused

    def _read(self, workspace: Workspace, tokens: PackedTokens) -> Decoding:
        """The first search's parse, or a wider search's; failing that, the best pieces."""
        for attempt in attempts(self.searches, len(tokens)):
            tried = self._retry(attempt, tokens) if attempt else workspace
            if tried.length < len(tokens):
                break  # a wider search would only run out of work sooner
            workspace = tried
            if found := self._reader.best(workspace.chart, len(tokens)):
                return found
        return as_fallback(self._pieces(workspace, tokens))

    def _retry(self, attempt: int, tokens: PackedTokens) -> Workspace:
        """A wider search's columns are not stored, but those of its last sentence are reused."""
        workspace, search = self._workspace(attempt), self.searches[attempt]
        marked = tokens + END_MARKS
        reused = workspace.held(marked, search) if self.cache.capacity else 0
        workspace.derive(marked, len(tokens), search, reused)
        return workspace

    def _workspace(self, attempt: int) -> Workspace:
        """Each thread has one for each search."""
        workspaces = self._local.__dict__.setdefault("workspaces", {})
        if attempt not in workspaces:
            workspaces[attempt] = Workspace(self.tables)
        return workspaces[attempt]

    def _pieces(self, workspace: Workspace, tokens: PackedTokens) -> Decoding:
        likeliest_tags = as_records(tokens)["tags"][:, 0].tolist()
        return self._reader.pieces(workspace.chart, workspace.length, likeliest_tags)
