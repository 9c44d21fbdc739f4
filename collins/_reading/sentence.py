"""A sentence on its way into the parser."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.base.limits import MAX_TOKEN_LENGTH
from collins._reading.tokenizer import Segment, punctuation_tags, tokenize, with_whole_marker

PLACEHOLDERS = frozenset({"_", "XX", "UNK", ""})  # where a format needs a tag, and none is known


class Record(NamedTuple):
    """The row of a table that a sentence came from."""

    row: int
    fields: dict[str, Any]  # all but the text


class Sentence(NamedTuple):
    words: Sequence[str]
    tags: Sequence[str | None]  # None where the parser is to choose
    source: str | None = None  # where it was read, for messages
    line: int | None = None
    text: str | None = None  # what was tokenised, if anything was
    start: int = 0  # where that text starts in the whole input, in characters
    offsets: Sequence[tuple[int, int]] | None = None  # each word's place in the whole input
    places: Sequence[tuple[int, int]] | None = None  # and in `text`, where markup was left out
    record: Record | None = None
    conllu: Sequence[str] | None = None  # its lines, if it was read from CoNLL-U
    listed: Sequence[tuple[Record, int]] | None = None  # a word list's rows; their tokens' counts

    def in_text(self) -> Sequence[tuple[int, int]] | None:
        """Each word's place in `text`."""
        if self.places or self.offsets is None:
            return self.places
        return [(start - self.start, end - self.start) for start, end in self.offsets]

    def without_given_tags(self) -> "Sentence":
        """The tokeniser's tags stay: it alone can see which way a quote faces."""
        return self._replace(tags=[None] * len(self.words)) if self.text is None else self


# A string to tokenise, or words, each alone or with its tag.
GivenSentence = str | Iterable[str | tuple[str, str | None]] | Sentence


def as_sentence(tokens: GivenSentence, model_tags: frozenset[str]) -> Sentence:
    """Check the tokens that a caller gave, or tokenise a string as one sentence."""
    if isinstance(tokens, Sentence):
        return tokens
    if isinstance(tokens, str):
        return from_text(tokens, tokenize(tokens, model_tags), model_tags)
    if isinstance(tokens, bytes) or not isinstance(tokens, Iterable):
        raise CollinsError(f"a sentence is a string or a list, not {type(tokens).__name__}")
    items = list(tokens)
    return _plain_sentence(items) or within_limits(_checked_sentence(items))


def _plain_sentence(items: list[Any]) -> Sentence | None:
    """The usual cases, checked in bulk: all words, or all pairs of strings, and none blank."""
    kinds = set(map(type, items))
    with suppress(TypeError, ValueError):
        if kinds == {str} and _are_plain(items):
            return Sentence(items, [None] * len(items))
        if kinds == {tuple}:
            words, tags = zip(*items, strict=True)
            if _are_plain(words + tags):
                return Sentence(list(words), list(tags))
    return None


def _are_plain(texts: Sequence[str]) -> bool:
    return all(map(str.strip, texts)) and len("".join(texts)) <= MAX_TOKEN_LENGTH


def _checked_sentence(items: list[Any]) -> Sentence:
    words, tags = [], []
    for index, token in enumerate(items):
        if isinstance(token, str):
            word, tag = token, None
        elif isinstance(token, tuple | list) and len(token) == 2:
            word, tag = token
        else:
            raise CollinsError(f"token {index} is {token!r}, not a word or a (word, tag) pair")
        if not (_is_text(word) and (tag is None or _is_text(tag))):
            raise CollinsError(f"token {index} is {token!r}: its word or tag is blank or not text")
        words.append(word)
        tags.append(tag)
    return Sentence(words, tags)


def _is_text(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


def from_leaves(words: list[str], tags: list[str], source: str, line: int) -> Sentence:
    """The words of a tree."""
    return Sentence(words, [None if tag in PLACEHOLDERS else tag for tag in tags], source, line)


def from_text(
    text: str,
    tokens: list[Segment],
    model_tags: frozenset[str],
    source: str | None = None,
    line: int | None = None,
    start: int = 0,
) -> Sentence:
    """The sentence that a text and its tokens make."""
    tokens = with_whole_marker(tokens, model_tags)
    words, offsets = [token[0] for token in tokens], [token[1:] for token in tokens]
    tags = punctuation_tags(tokens, model_tags)
    sentence = Sentence(words, tags, source, line, text, start, offsets)
    return sentence if len(text) <= MAX_TOKEN_LENGTH else within_limits(sentence)


def within_limits(sentence: Sentence) -> Sentence:
    """Refuse a word or tag that is too long for the tree reader to take back."""
    for parts in (sentence.words, sentence.tags):
        if len("".join(filter(None, parts))) > MAX_TOKEN_LENGTH:
            for index, part in enumerate(parts):
                if part and len(part) > MAX_TOKEN_LENGTH:
                    cause = f"token {index} has over {MAX_TOKEN_LENGTH:,} characters"
                    raise CollinsError(cause, sentence.source, sentence.line)
    return sentence
