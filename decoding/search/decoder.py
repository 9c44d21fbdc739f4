"""The compiled decoder from outside: sentences in, their best trees out, whatever they are."""

import threading
from collections.abc import Sequence
from math import inf

import numpy as np

from decoding.cache.prefixes import PrefixCache
from decoding.model1.chart import Room
from decoding.model1.derivative import Search
from decoding.model1.tables import build_tables
from decoding.search.batch import PIECES, SETTLED_COLUMNS, TREE
from decoding.search.plan import as_plan
from decoding.search.results import Decoding, OutlineReader, decodings_in
from decoding.search.runner import Runner
from decoding.search.tokens import PackedSentence
from training.model import Model
from training.tagger.tagger import start_tagging

PLAIN_ROOM = Room()


class Decoder:
    """Parses with one model and one plan of searches. Any number of threads may share it."""

    def __init__(self, model: Model, searches: list[Search], cache_size: int = 0) -> None:
        self.model = model
        self.searches, self.plan = searches, as_plan(searches)
        self.tables = build_tables(model)
        self.cache = PrefixCache(cache_size)
        self.reader = OutlineReader(model.symbols.labels, model.symbols.first_tag)
        weights = model.tagger.weights if model.tagger else np.zeros((0, 0), np.int8)
        self.tagging = start_tagging(weights, model.symbols.first_tag)
        self._local = threading.local()

    def decode(self, sentences: Sequence[PackedSentence], is_fed: bool = False) -> list[Decoding]:
        """The best parses, reusing and adding to the prefix cache."""
        output = self.runner().run(self.plan, self.cache.store, b"".join(sentences), TREE, is_fed)
        return self.trees_in(output)

    def advance(self, prefix: PackedSentence) -> None:
        """Derive and keep every column that these words decide, whatever may follow them."""
        self.runner().run(self.plan, self.cache.store, prefix, SETTLED_COLUMNS, True)

    def pieces(self, prefix: PackedSentence) -> Decoding:
        """The best phrases over these words, side by side."""
        return next(
            decodings_in(self.runner().run(self.plan, self.cache.store, prefix, PIECES, True))
        )

    def trees_in(self, output: bytes) -> list[Decoding]:
        found = decodings_in(output)
        return [each if each.cost < inf else self.reader.as_fallback(each) for each in found]

    def runner(self, room: Room = PLAIN_ROOM) -> Runner:
        """This thread's runner for charts that start with this much room."""
        runners = vars(self._local).setdefault("runners", {})
        if room not in runners:
            runners[room] = Runner(self.tables, self.tagging.fork(), room)
        return runners[room]
