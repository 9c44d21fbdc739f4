"""The spaCy pipeline component "collins". It keeps spaCy's tokens and sentences.

Parses lie in `doc.user_data` as plain lists, so a `Doc` can be stored or sent to another process.
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import collins
from collins._reading.sentence import Sentence, within_limits
from collins._reading.splitter import sentence_ends
from collins._reading.tokenizer import Segment, punctuation_tags
from treebank.brackets import build_tree
from treebank.errors import CollinsError
from treebank.interop import to_nltk

try:
    from spacy.language import Language
    from spacy.tokens import Doc, Span
except ModuleNotFoundError as error:
    message = "collins.spacy needs spaCy: install it, or this package's `spacy` extra"
    raise ModuleNotFoundError(message, name=error.name) from error

__all__ = ["CollinsComponent"]

KEY = "collins.parses.1"  # in `doc.user_data`; the number is the layout's version
MODEL_FILE = "parser.model"


class _Parse(NamedTuple):
    positions: list[int]  # each word's index in the Doc; white space is no word
    words: list[str]
    tags: list[str]
    brackets: list[Any]
    fallback: bool


class CollinsComponent:
    """What `nlp.add_pipe("collins")` adds."""

    def __init__(self, model: str | None, use_tags: bool) -> None:
        _add_extensions()
        self._model = model
        self._use_tags = use_tags
        self._parser: collins.Parser | None = None

    @property
    def parser(self) -> collins.Parser:
        """Loaded on first use, since a saved pipeline brings its own copy of the model."""
        if self._parser is None:
            self._parser = collins.load(self._model)
        return self._parser

    def __call__(self, doc: Doc) -> Doc:
        if not doc.has_annotation("SENT_START"):
            _mark_sentences(doc)
        doc.user_data[KEY] = {str(span.start): self._parse(span) for span in doc.sents}
        return doc

    def _parse(self, span: Span) -> list[Any]:
        tokens = [token for token in span if not token.is_space]
        words = [token.text for token in tokens]
        from collins._parsing.parser import pipeline_of

        tags = punctuation_tags(_segments(tokens), pipeline_of(self.parser).tags)
        if self._use_tags:
            tags = [token.tag_ or tag for token, tag in zip(tokens, tags, strict=True)]
        result = self.parser.parse(within_limits(Sentence(words, tags)))
        positions = [token.i for token in tokens]
        return [positions, words, list(result.tags), list(result._brackets), result.fallback]

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(exist_ok=True)
        self.parser.save(Path(path, MODEL_FILE))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> CollinsComponent:
        self._parser = collins.load(Path(path, MODEL_FILE))
        return self


@Language.factory("collins", default_config={"model": None, "use_tags": False})
def make_component(nlp: Language, name: str, model: str | None, use_tags: bool) -> CollinsComponent:
    return CollinsComponent(model, use_tags)


def _segments(tokens: list[Any]) -> list[Segment]:
    return [Segment(token.text, token.idx, token.idx + len(token)) for token in tokens]


def _mark_sentences(doc: Doc) -> None:
    """Find sentences among spaCy's tokens, for a pipeline in which nothing else does."""
    tokens = [token for token in doc if not token.is_space]
    starts = {tokens[end].i for end in sentence_ends(_segments(tokens)) if end < len(tokens)}
    starts |= {token.i + 1 for token in doc[1:] if token.is_space and token.text.count("\n") > 1}
    for token in doc:
        token.is_sent_start = token.i == 0 or token.i in starts


def _parses(doc: Doc) -> dict[str, list[Any]]:
    """Each sentence's parse, by the index of its first token."""
    if KEY not in doc.user_data:
        raise CollinsError("the collins component has not run on this Doc")
    return doc.user_data[KEY]


def _parse_of(span: Span) -> _Parse:
    """The parse of the sentence that holds a span."""
    parses, sentence = _parses(span.doc), span.sent
    parse = _Parse(*parses.get(str(sentence.start), ([], [], [], [], False)))
    now = [(token.i, token.text) for token in sentence if not token.is_space]
    if now != list(zip(parse.positions, parse.words, strict=True)):
        raise CollinsError("tokens or sentences have changed since the collins component ran")
    return parse


def _phrases(span: Span) -> list[Span]:
    """The phrases within a span, labelled: parents first, then left to right."""
    sentences = span.sents if _parses(span.doc) and len(span) else ()
    return [
        Span(span.doc, parse.positions[start], parse.positions[end - 1] + 1, label)
        for parse in map(_parse_of, sentences)
        for label, start, end, _ in parse.brackets
        if span.start <= parse.positions[start] and parse.positions[end - 1] < span.end
    ]


def _own_bracket(span: Span, parse: _Parse) -> int | None:
    """The bracket over just this span's words: the one with its label, or else the highest."""
    inside = [index for index, at in enumerate(parse.positions) if span.start <= at < span.end]
    if not inside or span.end > span.sent.end:
        return None
    extent = inside[0], inside[-1] + 1
    found = [index for index, each in enumerate(parse.brackets) if tuple(each[1:3]) == extent]
    return min(found, key=lambda index: parse.brackets[index][0] != span.label_, default=None)


def _tree(span: Span) -> Any:
    """A sentence's `nltk.Tree` under TOP, or a phrase's own subtree; None for any other span."""
    parse = _parse_of(span)
    tree = build_tree(parse.words, parse.tags, parse.brackets)
    if not span.label_ and (span.start, span.end) == (span.sent.start, span.sent.end):
        return to_nltk(tree)
    index = _own_bracket(span, parse)
    return None if index is None else to_nltk([n for n in tree.nodes() if n.children][index + 1])


def _head(span: Span) -> Any:
    parse = _parse_of(span)
    index = _own_bracket(span, parse)
    return None if index is None else span.doc[parse.positions[parse.brackets[index][3]]]


def _add_extensions() -> None:
    """Not done on import, since spaCy imports this module for every pipeline that it makes."""
    Doc.set_extension("constituents", getter=lambda doc: _phrases(doc[:]), force=True)
    Span.set_extension("constituents", getter=_phrases, force=True)
    Span.set_extension("parse_tree", getter=_tree, force=True)
    Span.set_extension("head_word", getter=_head, force=True)
    Span.set_extension("is_fallback", getter=lambda span: _parse_of(span).fallback, force=True)
