"""A sentence's way through one model: encode it, decode it, and make its result.

`Parser` is the public face of this. The package's own modules use it directly.
"""

import hashlib
from collections.abc import Iterable
from math import inf
from typing import Any

from collins import __version__
from collins._parsing.encoder import Encoded, Encoder
from collins._parsing.required_spans import Span, label_id, required_spans
from collins._parsing.result import Result
from collins._parsing.settings import BUNDLED_MODEL, Settings
from collins._reading.sentence import GivenSentence, as_sentence
from decoding.reference.decoder import ReferenceDecoder
from decoding.search import cachefile
from decoding.search.decoder import Decoder
from decoding.search.plan import default_beam, plan_searches, score_of
from decoding.search.results import Decoding
from training.model import Model
from training.modelfile import load_model, model_digest
from treebank.brackets import build_tree
from treebank.reading.files import PathLike


class Pipeline:
    def __init__(self, model: Model, settings: Settings) -> None:
        self.model = model
        self.settings = settings
        self.tags = frozenset(model.symbols.tags)
        self._encoder = Encoder(model)
        exact = settings.exact or settings.engine == "reference"
        searches = plan_searches(model, inf if exact else settings.beam, settings.guide)
        self.decoder = (
            ReferenceDecoder(model, searches)
            if settings.engine == "reference"
            else Decoder(model, searches, settings.cache_size)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Pipeline, (self.model, self.settings)

    def parse(self, sentence: GivenSentence) -> Result:
        encoded = self.encode(sentence)
        return self.result(encoded, self.decoder.decode(encoded.tokens))

    def kbest(
        self, sentence: GivenSentence, k: int, spans: Iterable[Span], root: str | None
    ) -> list[Result]:
        encoded = self.encode(sentence)
        required = required_spans(self.model, spans, root, len(encoded.tokens))
        decodings = self.decoder.k_best(encoded.tokens, k, required, label_id(self.model, root))
        return [self.result(encoded, decoding) for decoding in decodings]

    def encode(self, sentence: GivenSentence) -> Encoded:
        return self._encoder.encode(as_sentence(sentence, self.tags))

    def result(self, encoded: Encoded, decoding: Decoding) -> Result:
        sentence, labels = encoded.sentence, self.model.symbols.labels
        tags = [
            given or labels[tag] for given, tag in zip(sentence.tags, decoding.tags, strict=True)
        ]
        logprob = -decoding.model_cost
        score = score_of(decoding.cost, len(tags), self.decoder.searches[0])
        if tags and logprob == -inf:  # pieces are not scored as a tree by the search
            logprob = self.model.logprob(build_tree(sentence.words, tags, decoding.brackets))
        rules = self.model.head_rules
        return Result(sentence, tags, decoding.brackets, rules, logprob, score, decoding.fallback)

    def save_cache(self, path: PathLike) -> None:
        cachefile.save_cache(self.decoder, path, self.owner())

    def load_cache(self, path: PathLike) -> None:
        cachefile.load_cache(self.decoder, path, self.owner())

    def owner(self) -> dict[str, Any]:
        """The model, and the settings that a user chose."""
        settings, guided = self.settings, bool(self.decoder.searches[0].guide_weight)
        beam = None if settings.beam == default_beam(self.model, guided) else settings.beam
        chosen = {"beam": beam, "exact": settings.exact, "engine": settings.engine}
        return {"model": model_digest(self.model).hex(), "guide": guided, **chosen}

    def identity(self) -> str:
        """A digest of everything that decides the results."""
        parts = __version__, self.owner(), self.decoder.searches
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def prepare_to_fork(self, jobs: int) -> None:
        """Load the kernels once for all the processes, and divide the cache's bound among them."""
        self.parse([("a", None if self.model.tagger else min(self.tags))])
        self.decoder.cache.capacity //= jobs


def load_pipeline(path: PathLike | None, settings: Settings) -> Pipeline:
    """With no path, that of the bundled model."""
    return Pipeline(load_model(BUNDLED_MODEL if path is None else path), settings)
