"""The spaCy pipeline component "collins". It keeps spaCy's tokens and sentences."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from spacy.tokens import Doc, Span

import collins
from collins._core.base.errors import CollinsError
from collins._parsing.result import analysis_of
from collins._reading.sentence import Sentence, within_limits
from collins._reading.splitter import sentence_ends
from collins._reading.tokenizer import Segment, punctuation_tags
from collins._reading.wrapping import with_wraps
from collins._spacy.annotations import ATTRIBUTES, annotate
from collins._spacy.attributes import add_attributes
from collins._spacy.parses import forget, store

MODEL_FILE = "parser.model"


class CollinsComponent:
    """What `nlp.add_pipe("collins")` adds."""

    def __init__(
        self,
        model: str | None,
        use_tags: bool,
        encoder: str | None = None,
        function_tags: bool = False,
        confidence: bool = False,
        annotate: Iterable[str] = (),
        overwrite: bool = False,
    ) -> None:
        add_attributes()
        self._extras = {"function_tags": function_tags, "confidence": confidence}
        self._wanted, self._overwrite = [*annotate], overwrite
        if unknown := set(self._wanted).difference(ATTRIBUTES):
            raise CollinsError(f"cannot annotate {min(unknown)!r}, only {', '.join(ATTRIBUTES)}")
        self._model, self._encoder = model, encoder
        self._use_tags = use_tags
        self._parser: collins.Parser | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A process that unpickles a pipeline needs the attributes too."""
        add_attributes()
        self.__dict__.update(state)

    @property
    def parser(self) -> collins.Parser:
        """Loaded on first use, since a saved pipeline brings its own copy of the model."""
        if self._parser is None:
            self._parser = collins.load(self._model, encoder=self._encoder)
        return self._parser

    def __call__(self, doc: Doc) -> Doc:
        if not doc.has_annotation("DEP"):  # a dependency parse has settled every boundary
            _mark_sentences(doc)
        forget(doc)
        spans = [*doc.sents]
        results = self.parser.parse_many([*map(self._sentence, spans)], **self._extras)
        parses = [*zip(spans, map(analysis_of, results), strict=True)]
        for span, parse in parses:
            store(span, parse)
        if self._wanted:
            annotate(doc, parses, self._wanted, self._overwrite)
        return doc

    def _sentence(self, span: Span) -> Sentence:
        from collins._parsing.parser import pipeline_of

        tokens = [token for token in span if not token.is_space]
        tags = punctuation_tags(_segments(tokens), pipeline_of(self.parser).tags)
        if self._use_tags:
            tags = [token.tag_ or tag for token, tag in zip(tokens, tags, strict=True)]
        return within_limits(Sentence([token.text for token in tokens], tags))

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(exist_ok=True)
        self.parser.save(Path(path, MODEL_FILE))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> CollinsComponent:
        self._parser = collins.load(Path(path, MODEL_FILE), encoder=self._encoder)
        return self


def _segments(tokens: list[Any]) -> list[Segment]:
    return [Segment(token.text, token.idx, token.idx + len(token)) for token in tokens]


def _mark_sentences(doc: Doc) -> None:
    """Say whether a sentence starts at each token for which nothing else has said so."""
    tokens = [token for token in doc if not token.is_space]
    starts = {tokens[end].i for end in sentence_ends(_segments(tokens)) if end < len(tokens)}
    position, offsets = 0, [token.idx for token in tokens]
    for line, goes_on in with_wraps(doc.text.splitlines(keepends=True)):
        if not goes_on and 0 < (first := bisect_left(offsets, position)) < len(tokens):
            starts.add(tokens[first].i)
        position += len(line)
    for token in doc:
        if token.is_sent_start is None:
            token.is_sent_start = token.i == 0 or token.i in starts
