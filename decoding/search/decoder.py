"""The compiled decoder from outside: sentences in, their best trees out, whatever they are."""

import threading
from collections.abc import Sequence
from math import inf
from zlib import crc32

from collins._core.decoding.cache.prefixes import CacheStats, PrefixCache
from collins._core.decoding.model1.chart import MAX_LENGTH, TOKEN, Room
from collins._core.decoding.model1.derivative import Search
from collins._core.decoding.model1.tables import build_tables
from collins._core.decoding.readers.reader import PackedSentence, Reader, Readout
from collins._core.decoding.search.batch import PIECES, SETTLED_COLUMNS, TREE
from collins._core.decoding.search.plan import as_plan
from collins._core.decoding.search.results import (
    VERDICT_FIELDS,
    Decoding,
    OutlineReader,
    as_decoding,
    result_size,
    results_in,
)
from collins._core.decoding.search.runner import Runner
from collins._core.training.model import Model
from collins._core.training.readers import WHOLE_SENTENCE
from collins._core.training.tagger.features import WINDOW

PLAIN_ROOM = Room()


class Decoder:
    """Parses with one model and one plan of searches. Any number of threads may share it."""

    def __init__(
        self, model: Model, searches: list[Search], reader: Reader, cache: PrefixCache | None = None
    ) -> None:
        self.model, self.reader, self.cache = model, reader, cache or PrefixCache(0)
        self.searches, self.plan = searches, as_plan(searches)
        self.tables = build_tables(model)
        self.outlines = OutlineReader(model.symbols.labels, model.symbols.first_tag)
        self._local = threading.local()

    def decode(self, sentences: Sequence[PackedSentence], is_fed: bool = False) -> list[Decoding]:
        """The best parses. Only sentences that the cache lacks are read and searched."""
        if not len(self.cache.store.ring):
            return self.search(self.reader.read(sentences, is_fed), is_fed)
        sentences = self.reader.as_cached(sentences)
        keys = {each: crc32(each.clues, crc32(each.tokens)) << 2 for each in sentences}
        results = dict(
            zip(keys, map(_result_of, keys, self.cache.recall([*keys.values()])), strict=True)
        )
        if new := [each for each, result in results.items() if not result]:
            output = self._run(self.reader.read(new, is_fed), TREE, is_fed)
            results.update(zip(new, results_in(output), strict=True))
            # With its sentence: to tell it from another with the same key, and to make it again.
            entries = ((keys[each], b"".join((results[each], *each)), each.length) for each in new)
            self.cache.keep([entry for entry in entries if 0 < entry[2] <= MAX_LENGTH])
        self.cache.count(_savings(sentences, results, set(new)))
        return [self._tree(results[each]) for each in sentences]

    def search(self, reading: Readout, is_fed: bool = False) -> list[Decoding]:
        return self.trees_in(self._run(reading, TREE, is_fed))

    def advance(self, prefix: PackedSentence) -> None:
        """Derive and keep every column that these words decide, whatever may follow them."""
        runner = self.runner()
        if self.model.lookahead < WHOLE_SENTENCE:
            reading = self.reader.read([prefix], is_fed=True)
            reading.bounds[1] -= min(WINDOW * bool(prefix.clues), prefix.length)  # tags may change
            runner.run(self.plan, self.cache.store, reading, SETTLED_COLUMNS, True)

    def pieces(self, prefix: PackedSentence) -> Decoding:
        """The best phrases over these words, side by side."""
        return as_decoding(self._run(self.reader.read([prefix], is_fed=True), PIECES, True))

    def trees_in(self, output: bytes) -> list[Decoding]:
        return [*map(self._tree, results_in(output))]

    def runner(self, room: Room = PLAIN_ROOM) -> Runner:
        """This thread's runner for charts that start with this much room."""
        runners = vars(self._local).setdefault("runners", {})
        if room not in runners:
            runners[room] = Runner(self.tables, room)
        return runners[room]

    def _run(self, reading: Readout, goal: int, is_fed: bool) -> bytes:
        runner = self.runner()
        try:
            return runner.run(self.plan, self.cache.store, reading, goal, is_fed)
        finally:
            runner.shrink()

    def _tree(self, result: bytes) -> Decoding:
        found = as_decoding(result)
        return found if found.cost < inf else self.outlines.as_fallback(found)


def sentence_in(entry: bytes, length: int) -> PackedSentence:
    """The one of this length whose result a cache's entry holds."""
    start = result_size(entry)
    return PackedSentence(entry[start : (end := start + length * TOKEN.itemsize)], entry[end:])


def _result_of(sentence: PackedSentence, entry: bytes) -> bytes:
    is_its_own = entry and sentence_in(entry, sentence.length) == sentence
    return entry[: result_size(entry)] if is_its_own else b""


def _savings(
    sentences: Sequence[PackedSentence],
    results: dict[PackedSentence, bytes],
    new: set[PackedSentence],
) -> CacheStats:
    stats = CacheStats()
    for sentence in sentences:
        if 0 < (length := sentence.length) <= MAX_LENGTH:
            _, _, work, _, reused, saved = VERDICT_FIELDS.unpack_from(results[sentence])
            is_repeat = sentence not in new
            new.discard(sentence)
            stats.sentences += 1
            stats.repeats += is_repeat
            stats.prefix_hits += reused > 0 and not is_repeat
            stats.tokens += length
            stats.tokens_saved += length if is_repeat else reused
            stats.work += work
            stats.work_saved += work if is_repeat else saved
    return stats
