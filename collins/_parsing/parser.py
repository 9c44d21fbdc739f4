"""The parser that users hold."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from io import IOBase
from itertools import islice
from operator import length_hint
from typing import TYPE_CHECKING

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike
from collins._core.decoding.cache.prefixes import CacheStats
from collins._core.decoding.search.cachefile import ForeignCacheError
from collins._core.training.modelfile import save_model
from collins._core.treebank.clean import clean
from collins._core.treebank.interop import as_tree
from collins._core.treebank.tree import Tree
from collins._parsing.constraints import Span
from collins._parsing.earlier import name_taken_over
from collins._parsing.explain import Decision, explain, named_distribution
from collins._parsing.incremental import ParserState
from collins._parsing.pipeline import Pipeline, load_pipeline
from collins._parsing.result import Result, analysis_of
from collins._parsing.settings import DEFAULT_CACHE_SIZE, Settings
from collins._reading.sentence import GivenSentence, Sentence, as_sentence
from collins._reading.splitter import split_text

if TYPE_CHECKING:
    import nltk

MISSING = ("None", "nan", "<NA>", "NaT")  # as Python, NumPy and pandas spell a missing value


def load(
    path: PathLike | None = None,
    *,
    beam: float | None = None,
    exact: bool = False,
    guide: bool = True,
    engine: str = "compiled",
    cache_size: int = DEFAULT_CACHE_SIZE,
    confidence: bool = False,
    consensus: bool = False,
    function_tags: bool = False,
    encoder: PathLike | None = None,
) -> Parser:
    """The parser in a model file, or the English one named "default", "incremental" or "accurate".

    `beam` is in nats. `confidence`, `consensus` and `function_tags` are defaults for `Parser.parse`
    and its like. `encoder` is a folder to take the model's encoder from, in place of the hub.
    """
    search = beam, exact, guide, engine, cache_size
    settings = Settings(*search, confidence, consensus, function_tags, encoder)
    return Parser(load_pipeline(path, settings))


class Parser:
    """A trained model with its search settings, from `load` or `train`. Threads may share one."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline

    def parse(
        self,
        tokens: GivenSentence,
        *,
        spans: Iterable[Span] = (),
        forbid: Iterable[Span] = (),
        root: str | None = None,
        confidence: bool | None = None,
        consensus: bool | None = None,
        function_tags: bool | None = None,
    ) -> Result:
        """The best tree that has `spans` as phrases, none of `forbid`, and this root label."""
        pipeline = self._pipeline.asking(
            confidence=confidence, consensus=consensus, function_tags=function_tags
        )
        spans, forbid = list(spans), list(forbid)
        if spans or forbid or root is not None:
            return pipeline.kbest(tokens, 1, spans, root, forbid)[0]
        return pipeline.parse(tokens)

    def parse_many(
        self,
        sentences: Iterable[GivenSentence],
        *,
        jobs: int = 1,
        confidence: bool | None = None,
        consensus: bool | None = None,
        function_tags: bool | None = None,
    ) -> Iterator[Result]:
        """Parse a stream of sentences on `jobs` threads, and yield the results in order."""
        if isinstance(sentences, str):
            raise CollinsError("parse_many takes sentences; give a string to parse_text")
        if hasattr(sentences, "columns"):
            raise CollinsError("parse_many takes one column of a data frame, as in frame['text']")
        pipeline = self._pipeline.asking(
            confidence=confidence, consensus=consensus, function_tags=function_tags
        )
        numbered = _numbered(sentences, pipeline.tags)
        if _checked(jobs) == 1 and not _is_all_there(sentences):
            return map(pipeline.parse, numbered)
        return pipeline.parse_stream(numbered, jobs)

    def parse_text(
        self,
        text: str,
        *,
        jobs: int = 1,
        confidence: bool | None = None,
        consensus: bool | None = None,
        function_tags: bool | None = None,
    ) -> Iterator[Result]:
        """Split running text into sentences, and yield their results in order."""
        if not isinstance(text, str):
            raise CollinsError(f"the text must be a string, not {type(text).__name__}")
        pipeline = self._pipeline.asking(
            confidence=confidence, consensus=consensus, function_tags=function_tags
        )
        return pipeline.parse_stream(split_text(text, pipeline.tags), _checked(jobs))

    def parse_texts(
        self,
        texts: Iterable[str | None],
        *,
        jobs: int = 1,
        confidence: bool | None = None,
        consensus: bool | None = None,
        function_tags: bool | None = None,
    ) -> Iterator[list[Result]]:
        """Yield a list of results for each text, in order; an empty one for a missing value."""
        if isinstance(texts, str) or hasattr(texts, "columns"):
            raise CollinsError("parse_texts takes a list of texts, or one column of a data frame")
        pipeline = self._pipeline.asking(
            confidence=confidence, consensus=consensus, function_tags=function_tags
        )
        return _by_text(pipeline, texts, _checked(jobs))

    def kbest(
        self,
        tokens: GivenSentence,
        k: int,
        *,
        spans: Iterable[Span] = (),
        forbid: Iterable[Span] = (),
        root: str | None = None,
        confidence: bool | None = None,
        function_tags: bool | None = None,
    ) -> list[Result]:
        """Up to k distinct trees, in order of score."""
        if k < 1:
            raise CollinsError(f"k must be 1 or more, not {k}")
        pipeline = self._pipeline.asking(
            confidence=confidence, consensus=False, function_tags=function_tags
        )
        return pipeline.kbest(tokens, int(k), spans, root, forbid)

    def readings(
        self, tokens: GivenSentence, k: int = 5, *, function_tags: bool | None = None
    ) -> list[Result]:
        """The best tree, and then up to k - 1 that differ in meaning. `difference` says how."""
        from collins._parsing.readings import readings

        if k < 1:
            raise CollinsError(f"k must be 1 or more, not {k}")
        return readings(self._pipeline.asking(function_tags=function_tags), tokens, int(k))

    def start(self) -> ParserState:
        """The state before a sentence's first word."""
        return ParserState(self._pipeline, ())

    def logprob(self, tree: nltk.Tree | str) -> float:
        """The natural logarithm of Model 1's probability of any Penn tree."""
        return self._pipeline.model.unabridged.logprob(_with_words(as_tree(tree)))

    def explain(self, tree: Result | nltk.Tree | str) -> list[Decision]:
        """The head, modifier and STOP decisions of a result or any Penn tree, with their costs."""
        if isinstance(tree, Result):
            tree = analysis_of(tree).plain_tree()
        return explain(self._pipeline.model, _with_words(as_tree(tree)))

    def distribution(
        self,
        kind: str,
        parent: str | None = None,
        head_word: str | None = None,
        head_tag: str | None = None,
        *,
        head: str | None = None,
        previous: str | None = None,
        verb: bool = False,
    ) -> dict[str, float]:
        """Every label's probability for a "root", "head", "left" or "right" decision.

        distribution("right", "VP", "gave", "VBD") is for the first modifier after that verb. `head`
        labels the head child, `previous` the last modifier, and `verb` says that one held a verb.
        """
        context = parent, head_word, head_tag, head, previous, verb
        return named_distribution(self._pipeline.model.unabridged, kind, *context)

    def save(self, path: PathLike) -> None:
        """Write the model file."""
        save_model(self._pipeline.model, path)

    def cache_stats(self) -> CacheStats:
        return self._pipeline.cache.stats()

    def save_cache(self, path: PathLike) -> None:
        """Write the prefix cache, which holds the sentences that were parsed."""
        self._pipeline.save_cache(path)

    def load_cache(self, path: PathLike) -> None:
        """Read a prefix cache. One that is damaged or for another parser raises CollinsError."""
        try:
            self._pipeline.load_cache(path)
        except ForeignCacheError as error:
            if not (name := name_taken_over(self._pipeline, error.model)):
                raise
            log.warning("%s: made by an earlier %s model, so it saves no work", path, name)


def _numbered(sentences: Iterable[GivenSentence], tags: frozenset[str]) -> Iterator[Sentence]:
    """So that an error names its item."""
    for index, tokens in enumerate(sentences):
        try:
            yield as_sentence(tokens, tags)
        except CollinsError as error:
            raise CollinsError(f"item {index}: {error.cause}") from None


def _by_text(pipeline: Pipeline, texts: Iterable[object], jobs: int) -> Iterator[list[Result]]:
    """The sentences of all the texts are one stream, so that short texts share batches."""
    counts = deque[int]()

    def sentences() -> Iterator[Sentence]:
        for index, text in enumerate(texts):
            if not isinstance(text, str) and str(text) not in MISSING:
                raise CollinsError(f"item {index}: a text is a string, not {type(text).__name__}")
            found = [*split_text(text, pipeline.tags)] if isinstance(text, str) else []
            counts.append(len(found))
            yield from found

    for first in (results := pipeline.parse_stream(sentences(), jobs)):
        while not (count := counts.popleft()):
            yield []
        yield [first, *islice(results, count - 1)]
    yield from ([] for _ in counts)


def _is_all_there(items: Iterable[object]) -> bool:
    """Any other iterator may make its next item from our last result, or be bound to its thread."""
    return length_hint(items) > 0 or (isinstance(items, IOBase) and items.seekable())


def _checked(jobs: int) -> int:
    if jobs < 1:
        raise CollinsError(f"jobs must be 1 or more, not {jobs}")
    return jobs


def pipeline_of(parser: Parser) -> Pipeline:
    """For the package's own modules, when a user hands them a parser."""
    return parser._pipeline


def _with_words(tree: Tree) -> Tree:
    cleaned = clean(tree)
    if not cleaned.children:
        raise CollinsError("the tree has no words")
    return cleaned
