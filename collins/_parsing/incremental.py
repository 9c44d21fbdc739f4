"""Parsing word by word."""

from __future__ import annotations

from collins._parsing.pipeline import Pipeline
from collins._parsing.result import Result

GivenWord = str | tuple[str, str]


class ParserState:
    """A parser part-way through a sentence, from `Parser.start`. It never changes.

    Its columns lie in the prefix cache and in the thread's chart, and are derived again if lost.
    """

    def __init__(self, pipeline: Pipeline, fed: tuple[GivenWord, ...]) -> None:
        self._pipeline = pipeline
        self._fed = fed
        self._checked = pipeline.pack(fed)
        pipeline.decoder.advance(self._checked.packed)

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(self._checked.sentence.words)

    def feed(self, token: GivenWord) -> ParserState:
        """The state after one more word or (word, tag) pair. This one stays valid."""
        return ParserState(self._pipeline, (*self._fed, token))

    def finish(self) -> Result:
        """The parse, if the sentence ends here."""
        [decoding] = self._pipeline.decode([self._checked], is_fed=True)
        return self._pipeline.result(self._checked, decoding)

    def partial(self) -> Result:
        """The best phrases over the words so far, side by side under TOP."""
        decoding = self._pipeline.decoder.pieces(self._checked.packed)
        return self._pipeline.result(self._checked, decoding)
