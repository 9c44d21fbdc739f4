"""Parsing word by word."""

from __future__ import annotations

from typing import TYPE_CHECKING

from collins._encoder import Encoded
from collins._result import Result
from collins._sentence import as_sentence
from decoding.state import State

if TYPE_CHECKING:
    from collins._parser import Parser

UserToken = str | tuple[str, str]


class ParserState:
    """A parser part-way through a sentence, from `Parser.start`. It never changes."""

    def __init__(self, parser: Parser, fed: tuple[UserToken, ...], earlier: State | None) -> None:
        self._parser = parser
        self._fed = fed
        self._encoded: Encoded = parser._encoder.encode(as_sentence(fed, parser._tags))
        self._state = parser._decoder.advance(earlier, self._encoded.settled_tokens())

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(self._encoded.sentence.words)

    def feed(self, token: UserToken) -> ParserState:
        """The state after one more word or (word, tag) pair. This one stays valid."""
        return ParserState(self._parser, (*self._fed, token), self._state)

    def finish(self) -> Result:
        """The parse, if the sentence ends here."""
        decoding = self._parser._decoder.finish(self._state, self._encoded.tokens)
        return self._parser._result(self._encoded, decoding)

    def partial(self) -> Result:
        """The best phrases over the words so far, side by side under TOP."""
        decoding = self._parser._decoder.pieces(self._state, self._encoded.tokens)
        return self._parser._result(self._encoded, decoding)
