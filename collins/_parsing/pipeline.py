"""A sentence's way through one model: pack it, decode it, and make its result.

`Parser` is the public face of this. The package's own modules use it directly.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import starmap
from math import inf
from typing import Any

from collins import __version__
from collins._core.base.errors import CollinsError
from collins._core.base.files import PathLike
from collins._core.decoding.cache.prefixes import PrefixCache
from collins._core.decoding.model1.required_spans import ANY_LABEL
from collins._core.decoding.readers.opening import open_reader
from collins._core.decoding.search import cachefile
from collins._core.decoding.search.alternatives import Alternatives, Question
from collins._core.decoding.search.decoder import Decoder
from collins._core.decoding.search.fitting import fitting_trees
from collins._core.decoding.search.plan import (
    calibration_for,
    consensus_searches,
    default_beam,
    plan_searches,
    score_of,
)
from collins._core.decoding.search.results import Decoding
from collins._core.decoding.search.runner import Required
from collins._core.training.model import Model
from collins._core.training.modelfile import load_model, model_digest
from collins._parsing.constraints import Span, constraints_of, label_id
from collins._parsing.decoded import Decoded
from collins._parsing.packing import Checked, SentencePacker
from collins._parsing.result import Result
from collins._parsing.settings import (
    EXTRAS,
    Settings,
    model_file,
)
from collins._reading.sentence import GivenSentence, as_sentence
from collins._running.parallel import BATCH_SIZE, batched_map


def load_pipeline(name: PathLike | None, settings: Settings) -> Pipeline:
    return Pipeline(load_model(model_file(name)), settings)


class Pipeline:
    def __init__(self, model: Model, settings: Settings) -> None:
        self.model = model
        self.settings = settings
        self.tags = frozenset(model.symbols.tags)
        model = model if settings.guide else model.unabridged  # no guide knows the words for it
        exact = settings.exact or settings.engine == "reference"
        searches = plan_searches(model, inf if exact else settings.beam, settings.guide)
        cache = PrefixCache(settings.cache_size)
        reader = open_reader(model, settings.guide, cache, settings.encoder)
        if settings.engine == "reference":
            from collins._core.decoding.reference.decoder import ReferenceDecoder

            self.decoder: Decoder = ReferenceDecoder(model, searches, reader)
        else:
            self.decoder = Decoder(model, searches, reader, cache)
        self.cache, self._packer = self.decoder.cache, SentencePacker(model, reader)
        self.alternatives = Alternatives(self.decoder)
        self._check_function_tags()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.model, self.settings)

    def asking(self, **extras: bool | None) -> Pipeline:
        """The same, with these settings changed where they are not None."""
        changes: dict[str, Any] = {name: on for name, on in extras.items() if on is not None}
        if not changes:
            return self
        other = object.__new__(type(self))
        vars(other).update(vars(self), settings=replace(self.settings, **changes))
        other._check_function_tags()
        return other

    def _check_function_tags(self) -> None:
        if self.settings.function_tags and not self.model.functions:
            raise CollinsError(
                "the model has no function tags: train it with this release, "
                "on a treebank that has labels such as NP-SBJ"
            )

    def parse(self, sentence: GivenSentence) -> Result:
        checked = self.pack(sentence)
        return self.result(checked, self.decode([checked])[0])

    def parse_stream(
        self, sentences: Iterable[GivenSentence], jobs: int = 1, live: bool = False
    ) -> Iterator[Result]:
        """The results in order. If `live`, none waits for a sentence that has not come."""
        size = 1 if self.decoder.searches[0].beam == inf else BATCH_SIZE  # exact search is slow
        return starmap(
            self.result, batched_map(self.decode, map(self.pack, sentences), jobs, live, size)
        )

    def kbest(
        self,
        sentence: GivenSentence,
        k: int,
        spans: Iterable[Span] = (),
        root: str | None = None,
        forbid: Iterable[Span] = (),
    ) -> list[Result]:
        checked = self.pack(sentence)
        required = constraints_of(self.model, spans, forbid, root, checked.packed.length)
        question = self._question(k, required, label_id(self.model, root))
        if required and checked.packed.length:
            found = fitting_trees(self.alternatives, checked.packed, question)
        else:
            found = self.alternatives.answer(self.decoder.reader.read([checked.packed]), question)
        return [self.result(checked, each) for each in found]

    def pack(self, sentence: GivenSentence) -> Checked:
        return self._packer.pack(as_sentence(sentence, self.tags))

    def decode(self, batch: list[Checked], is_fed: bool = False) -> list[Decoding]:
        sentences = [each.packed for each in batch]
        if not (self.settings.confidence or self.settings.consensus):
            return self.decoder.decode(sentences, is_fed)
        question, reading = self._question(1, (), ANY_LABEL), self.decoder.reader.read(sentences)
        return [self.alternatives.answer(each, question)[0] for each in reading.each()]

    def _question(self, k: int, required: Required, root: int) -> Question:
        searches, consensus = self.decoder.searches, bool(self.settings.consensus)
        if not (self.settings.confidence or consensus):
            return Question(k, required, root)
        search = (consensus_searches(searches) if consensus else searches)[0]
        calibration, confidence = calibration_for(self.model, search), self.settings.confidence
        return Question(k, required, root, calibration, consensus, bool(confidence))

    def result(self, checked: Checked, decoding: Decoding) -> Result:
        outlines, words = self.decoder.outlines, checked.sentence.words
        score = score_of(decoding.cost, len(words), self.decoder.searches[0])
        found = Decoded(checked, decoding, self.decoder.model, outlines, score)
        if self.settings.confidence:
            found.confidences = outlines.confidences(decoding)
        if self.settings.function_tags:
            found.functions = found.guessed_functions
        return Result(found)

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

    def extras(self) -> dict[str, bool]:
        """Those that are asked for."""
        return {name: True for name in EXTRAS if getattr(self.settings, name)}

    def identity(self) -> str:
        """A digest of everything that decides the results."""
        parts = __version__, self.owner(), self.extras(), self.decoder.searches
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def warm_up(self) -> None:
        self.parse([("a", None if self.model.can_tag else min(self.tags))])

    def prepare_to_fork(self, jobs: int) -> None:
        """Load the kernels once for all the processes, and divide the cache's bound among them."""
        self.warm_up()
        self.cache.resize(self.cache.capacity // jobs)
