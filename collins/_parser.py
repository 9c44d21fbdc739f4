"""The parser that users hold."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Iterator
from math import inf
from typing import TYPE_CHECKING, Any

from collins import __version__
from collins._encoder import Encoded, Encoder
from collins._parallel import never, ordered_map
from collins._result import Result
from collins._sentence import Sentence, Tokens, as_sentence
from collins._settings import Settings
from decoding.decoder import Decoder
from training.model import Model
from training.modelfile import load_model, model_digest, save_model
from treebank.brackets import build_tree
from treebank.clean import clean
from treebank.errors import CollinsError
from treebank.files import PathLike
from treebank.interop import as_tree

if TYPE_CHECKING:
    import nltk


def load(path: PathLike, *, beam: float | None = None, exact: bool = False) -> Parser:
    """The parser in a model file. `beam` is in nats; `exact` turns pruning off."""
    return Parser(load_model(path), Settings(beam, exact))


class Parser:
    """A trained model with its search settings, from `load` or `train`. Threads may share one."""

    def __init__(self, model: Model, settings: Settings) -> None:
        self._model = model
        self._settings = settings
        self._tags = frozenset(model.symbols.tags)
        self._decoder = Decoder(model, inf if settings.exact else settings.beam)
        self._encoder = Encoder(self._decoder)

    def __reduce__(self) -> tuple[Any, ...]:
        return Parser, (self._model, self._settings)

    def parse(self, tokens: Tokens) -> Result:
        """The best tree for a sentence of (word, tag) pairs."""
        return self._decode(self._encoder.encode(as_sentence(tokens, self._tags)))

    def parse_many(self, sentences: Iterable[Tokens], *, jobs: int = 1) -> Iterator[Result]:
        """Parse a stream of sentences on `jobs` threads, and yield the results in order."""
        return self._parse_stream((as_sentence(each, self._tags) for each in sentences), jobs)

    def logprob(self, tree: nltk.Tree | str) -> float:
        """The natural logarithm of Model 1's probability of any Penn tree."""
        cleaned = clean(as_tree(tree))
        if not cleaned.children:
            raise CollinsError("the tree has no words")
        return self._model.logprob(cleaned)

    def save(self, path: PathLike) -> None:
        """Write the model file."""
        save_model(self._model, path)

    def _identity(self) -> str:
        """A digest of everything that decides this parser's results."""
        searches = repr((__version__, self._decoder.searches)).encode()
        return hashlib.sha256(model_digest(self._model) + searches).hexdigest()

    def _parse_stream(
        self, sentences: Iterable[Sentence], jobs: int, would_block: Callable[[], bool] = never
    ) -> Iterator[Result]:
        if jobs < 1:
            raise CollinsError(f"jobs must be 1 or more, not {jobs}")
        return ordered_map(self._decode, map(self._encoder.encode, sentences), jobs, would_block)

    def _decode(self, encoded: Encoded) -> Result:
        sentence = encoded.sentence
        words, tags = sentence.words, [tag or "" for tag in sentence.tags]
        if not words:
            return Result(sentence, tags, [], -inf, -inf, fallback=False)
        brackets, cost = self._decoder.decode(encoded.tokens)
        if cost < inf:
            return Result(sentence, tags, brackets, -cost, -cost, fallback=False)
        logprob = self._model.logprob(build_tree(words, tags, brackets))
        return Result(sentence, tags, brackets, logprob, logprob, fallback=True)
