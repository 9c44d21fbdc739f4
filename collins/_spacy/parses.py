"""Parses in `doc.user_data`, as plain lists, so that a `Doc` can be stored or sent elsewhere.

Each lies under its sentence's first character, in the form of key that spaCy gives a token's own
attributes. spaCy moves such keys along when it joins Docs or cuts one.
"""

from typing import Any, NamedTuple

from spacy.tokens import Doc, Span

from collins._core.base.errors import CollinsError
from collins._core.treebank.heads import english_head_rules
from collins._parsing.result.analysis import Analysis
from collins._reading.sentence import Sentence

NAME = "collins.parse.2"  # the number is the layout's version
KEY_IN_FORMAT_1 = "collins.parses.1"  # all the parses, by the index of each one's first token


class KeptParse(NamedTuple):
    positions: list[int]  # each word's index in the Doc; white space is no word
    words: list[str]
    tags: list[str]
    brackets: list[Any]
    fallback: bool
    # One for each bracket. These two are stored only if one of them was asked for.
    functions: list[Any] | None = None
    confidences: list[float] | None = None

    def analysis(self) -> Analysis:
        found = Analysis()
        found.sentence, found.tags = Sentence(self.words, self.tags), self.tags
        found.brackets, found.head_rules = [*map(tuple, self.brackets)], english_head_rules()
        found.functions = self.functions and [*map(tuple, self.functions)]
        return found


def store(sentence: Span, parse: Analysis) -> None:
    positions = [token.i - sentence.start for token in sentence if not token.is_space]
    kept = [positions, [*parse.words], [*parse.tags], [*parse.brackets], parse.fallback]
    extras = [parse.functions, parse.confidences]
    sentence.doc.user_data[_key(sentence)] = kept + extras if any(extras) else kept


def forget(doc: Doc) -> None:
    for key in [key for key in doc.user_data if _is_ours(key)]:
        del doc.user_data[key]


def is_parsed(doc: Doc) -> bool:
    return any(map(_is_ours, doc.user_data))


def parse_of(span: Span) -> KeptParse:
    """The parse of the sentence in which a span starts."""
    if not is_parsed(span.doc):
        raise CollinsError("the collins component has not run on this Doc")
    sentence, stored = span.sent, span.doc.user_data
    if found := stored.get(_key(sentence)):
        parse = KeptParse([sentence.start + position for position in found[0]], *found[1:])
    else:
        earlier = stored.get(KEY_IN_FORMAT_1, {})
        parse = KeptParse(*earlier.get(str(sentence.start), ([], [], [], [], False)))
    now = [(token.i, token.text) for token in sentence if not token.is_space]
    if now != list(zip(parse.positions, parse.words, strict=True)):
        raise CollinsError("tokens or sentences have changed since the collins component ran")
    return parse


def _key(sentence: Span) -> tuple[str, str, int, None]:
    return "._.", NAME, sentence.start_char, None


def _is_ours(key: object) -> bool:
    return key == KEY_IN_FORMAT_1 or (isinstance(key, tuple) and key[1:2] == (NAME,))
