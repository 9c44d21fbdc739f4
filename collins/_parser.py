"""The parser that users hold."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from math import inf
from typing import TYPE_CHECKING, Any

from collins import __version__
from collins._constraints import Span, label_id, required_spans
from collins._encoder import Encoded, Encoder
from collins._explain import Decision, explain
from collins._incremental import ParserState
from collins._parallel import ordered_map
from collins._result import Result
from collins._sentence import Sentence, Tokens, as_sentence
from collins._settings import BUNDLED_MODEL, DEFAULT_CACHE_SIZE, Settings
from collins._splitter import split_text
from decoding import cachefile
from decoding.cache import CacheStats
from decoding.decoder import Decoder
from decoding.reference import ReferenceDecoder
from decoding.results import Decoding
from decoding.search import DEFAULT_BEAM, plan_searches, score_of
from training.model import Model
from training.modelfile import load_model, model_digest, save_model
from treebank.brackets import build_tree
from treebank.clean import clean
from treebank.errors import CollinsError
from treebank.files import PathLike
from treebank.interop import as_tree
from treebank.tree import Tree

if TYPE_CHECKING:
    import nltk


def load(
    path: PathLike | None = None,
    *,
    beam: float | None = None,
    exact: bool = False,
    guide: bool = True,
    engine: str = "compiled",
    cache_size: int = DEFAULT_CACHE_SIZE,
) -> Parser:
    """The parser in a model file, or the bundled English one. `beam` is in nats."""
    settings = Settings(beam, exact, guide, engine, cache_size)
    return Parser(load_model(BUNDLED_MODEL if path is None else path), settings)


class Parser:
    """A trained model with its search settings, from `load` or `train`. Threads may share one."""

    def __init__(self, model: Model, settings: Settings) -> None:
        self._model = model
        self._settings = settings
        self._tags = frozenset(model.symbols.tags)
        self._encoder = Encoder(model)
        exact = settings.exact or settings.engine == "reference"
        searches = plan_searches(model, inf if exact else settings.beam, settings.guide)
        self._decoder = (
            ReferenceDecoder(model, searches)
            if settings.engine == "reference"
            else Decoder(model, searches, settings.cache_size)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Parser, (self._model, self._settings)

    def parse(
        self, tokens: Tokens, *, spans: Iterable[Span] = (), root: str | None = None
    ) -> Result:
        """The best tree for a sentence, with these spans as constituents and this root label."""
        if (spans := list(spans)) or root is not None:
            return self.kbest(tokens, 1, spans=spans, root=root)[0]
        return self._decode(self._encode(tokens))

    def parse_many(self, sentences: Iterable[Tokens], *, jobs: int = 1) -> Iterator[Result]:
        """Parse a stream of sentences on `jobs` threads, and yield the results in order."""
        if isinstance(sentences, str):
            raise CollinsError("parse_many takes sentences; give a string to parse_text")
        return self._parse_stream((as_sentence(each, self._tags) for each in sentences), jobs)

    def parse_text(self, text: str, *, jobs: int = 1) -> Iterator[Result]:
        """Split running text into sentences, and yield their results in order."""
        if not isinstance(text, str):
            raise CollinsError(f"the text must be a string, not {type(text).__name__}")
        return self._parse_stream(split_text(text, self._tags), jobs)

    def kbest(
        self, tokens: Tokens, k: int, *, spans: Iterable[Span] = (), root: str | None = None
    ) -> list[Result]:
        """Up to k distinct trees, in order of score."""
        if k < 1:
            raise CollinsError(f"k must be 1 or more, not {k}")
        encoded = self._encode(tokens)
        required = required_spans(self._model, spans, root, len(encoded.tokens))
        decodings = self._decoder.k_best(encoded.tokens, k, required, label_id(self._model, root))
        return [self._result(encoded, decoding) for decoding in decodings]

    def start(self) -> ParserState:
        """The state before a sentence's first word."""
        return ParserState(self, (), None)

    def logprob(self, tree: nltk.Tree | str) -> float:
        """The natural logarithm of Model 1's probability of any Penn tree."""
        return self._model.logprob(_with_words(as_tree(tree)))

    def explain(self, tree: Result | nltk.Tree | str) -> list[Decision]:
        """The head, modifier and STOP decisions of a result or any Penn tree, with their costs."""
        if isinstance(tree, Result):
            tree = build_tree(tree.words, tree.tags, tree._brackets)
        return explain(self._model, _with_words(as_tree(tree)))

    def save(self, path: PathLike) -> None:
        """Write the model file."""
        save_model(self._model, path)

    def cache_stats(self) -> CacheStats:
        return self._decoder.cache.stats()

    def save_cache(self, path: PathLike) -> None:
        """Write the prefix cache, which holds the sentences that were parsed."""
        cachefile.save_cache(self._decoder, path, self._owner())

    def load_cache(self, path: PathLike) -> None:
        """Read a prefix cache. One that is damaged or for another parser raises CollinsError."""
        cachefile.load_cache(self._decoder, path, self._owner())

    def _owner(self) -> dict[str, Any]:
        """The model, and the settings that a user chose."""
        settings, guided = self._settings, bool(self._decoder.searches[0].guide_weight)
        beam = None if settings.beam == DEFAULT_BEAM else settings.beam
        chosen = {"beam": beam, "exact": settings.exact, "engine": settings.engine}
        return {"model": model_digest(self._model).hex(), "guide": guided, **chosen}

    def _identity(self) -> str:
        """A digest of everything that decides this parser's results."""
        parts = __version__, self._owner(), self._decoder.searches
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def _prepare_to_fork(self, jobs: int) -> None:
        """Load the kernels once for all the processes, and divide the cache's bound among them."""
        self.parse([("a", None if self._model.tagger else min(self._tags))])
        self._decoder.cache.capacity //= jobs

    def _parse_stream(self, sentences: Iterable[Sentence], jobs: int) -> Iterator[Result]:
        if jobs < 1:
            raise CollinsError(f"jobs must be 1 or more, not {jobs}")
        return ordered_map(self.parse, sentences, jobs, lambda each: each.words)

    def _encode(self, tokens: Tokens) -> Encoded:
        return self._encoder.encode(as_sentence(tokens, self._tags))

    def _decode(self, encoded: Encoded) -> Result:
        return self._result(encoded, self._decoder.decode(encoded.tokens))

    def _result(self, encoded: Encoded, decoding: Decoding) -> Result:
        sentence, labels = encoded.sentence, self._model.symbols.labels
        tags = [
            given or labels[tag] for given, tag in zip(sentence.tags, decoding.tags, strict=True)
        ]
        logprob = -decoding.model_cost
        score = score_of(decoding.cost, len(tags), self._decoder.searches[0])
        if tags and logprob == -inf:  # pieces are not scored as a tree by the search
            logprob = self._model.logprob(build_tree(sentence.words, tags, decoding.brackets))
        rules = self._model.head_rules
        return Result(sentence, tags, decoding.brackets, rules, logprob, score, decoding.fallback)


def _with_words(tree: Tree) -> Tree:
    cleaned = clean(tree)
    if not cleaned.children:
        raise CollinsError("the tree has no words")
    return cleaned
