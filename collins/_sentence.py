"""A sentence on its way into the parser."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from treebank.errors import CollinsError

Tokens = Iterable[tuple[str, str]]


class Sentence(NamedTuple):
    words: Sequence[str]
    tags: Sequence[str | None]  # None where the parser is to choose
    source: str | None = None  # where it was read, for messages
    line: int | None = None


def as_sentence(tokens: Tokens | Sentence, model_tags: frozenset[str]) -> Sentence:
    """Check the tokens that a caller gave."""
    if isinstance(tokens, Sentence):
        return tokens
    words, tags = [], []
    for index, token in enumerate(tokens):
        if not (isinstance(token, tuple | list) and len(token) == 2):
            raise CollinsError(f"token {index} is {token!r}, not a (word, tag) pair")
        if not all(isinstance(part, str) and part.strip() for part in token):
            raise CollinsError(f"token {index} is {token!r}: its word or tag is blank or not text")
        words.append(token[0])
        tags.append(token[1])
    return Sentence(words, tags)
