"""A stretch of running text, with where each of its characters is spelt in its file."""

import re
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, groupby
from typing import Any, NamedTuple

from collins._core.base.errors import CollinsError
from collins._reading.documents.passed import PassedOver
from collins._reading.sentence import Record, Sentence
from collins._reading.splitter import split_lines, split_text

MAX_DOCUMENT_LENGTH = 50_000_000  # characters; a document is held whole
# A huge paragraph is tokenised a stretch at a time, each cut after a plain full stop.
STRETCH = re.compile(r".{10000,}?[a-z]{3}\. +(?=[A-Z][a-z])|.+")
BREAK_TAGS = re.compile(r"(?i)(?:<br ?/?>)+")  # which text from the web often keeps


class Piece(NamedTuple):
    """Text that the file spells from `start` to `end`: as it is, or else as an entity or code."""

    text: str
    start: int
    end: int
    line: int
    is_code: bool = False  # and so one token


class Prose(NamedTuple):
    """A paragraph, heading or the like, in pieces; or a row's cell, in which offsets count."""

    pieces: Sequence[Piece]
    record: Record | None = None

    @staticmethod
    def of(pieces: list[Piece]) -> list["Prose"]:
        """The block that the pieces make, if they are more than white space."""
        return [Prose(pieces)] if any(piece.text.strip() for piece in pieces) else []

    @staticmethod
    def restore(stored: Any) -> "Prose":
        """From its form in JSON."""
        pieces, record = stored
        return Prose([*map(Piece._make, pieces)], record and Record(*record))

    def sentences(self, source: str, model_tags: frozenset[str]) -> Iterator[Sentence]:
        try:
            yield from (self._in_a_cell if self.record else self._in_markup)(source, model_tags)
        except CollinsError as error:
            raise CollinsError(error.cause, source, self.pieces[0].line) from None

    def _in_a_cell(self, source: str, model_tags: frozenset[str]) -> Iterator[Sentence]:
        """An empty cell gives a sentence with no words, so that no row is lost."""
        [cell], empty = self.pieces, Sentence([], [], text="", offsets=[])
        text = BREAK_TAGS.sub(lambda tags: "\n\n".center(len(tags[0])), cell.text)
        for sentence in [*split_text(text, model_tags)] or [empty]:
            yield sentence._replace(source=source, line=cell.line, record=self.record)

    def _in_markup(self, source: str, model_tags: frozenset[str]) -> Iterator[Sentence]:
        text = "".join(piece.text for piece in self.pieces).replace("\n", " ")
        starts = [*accumulate((len(piece.text) for piece in self.pieces), initial=0)]

        def spelling(position: int) -> Piece:
            piece = self.pieces[index := bisect_right(starts, position) - 1]
            if len(piece.text) != piece.end - piece.start:
                return piece
            start = piece.start + position - starts[index]
            return piece._replace(start=start, end=start + 1)

        stretches = ((each[0], True) for each in STRETCH.finditer(self._with_code_masked()))
        for sentence in split_lines(stretches, None, model_tags):
            places, first = sentence.offsets or [], sentence.start
            words = [
                word if word == text[start:end] or "X" not in word else text[start:end]
                for word, (start, end) in zip(sentence.words, places, strict=True)
            ]
            offsets = [(spelling(start).start, spelling(end - 1).end) for start, end in places]
            yield Sentence(
                *(words, sentence.tags, source, spelling(first).line),
                *(text[first : places[-1][1]], offsets[0][0], offsets),
                places=[(start - first, end - first) for start, end in places],
            )

    def _with_code_masked(self) -> str:
        """The text on one line, with a word of the same length for each stretch of code."""
        masked = []
        for is_code, pieces in groupby(self.pieces, lambda piece: piece.is_code):
            text = "".join(piece.text for piece in pieces)
            code = text.strip() if is_code else ""
            masked.append(text.replace(code, "X" * len(code), 1))
        return "".join(masked).replace("\n", " ")


class Document:
    """A file's whole text, and the count of what in it is passed over."""

    def __init__(self, lines: Iterable[str], source: str) -> None:
        kept, self._line_starts = [], array("q", [0])
        for line in lines:
            kept.append(line)
            self._line_starts.append(self._line_starts[-1] + len(line) + 1)
            if self._line_starts[-1] > MAX_DOCUMENT_LENGTH:
                cause = f"a document may have {MAX_DOCUMENT_LENGTH:,} characters; split it"
                raise CollinsError(cause, source, len(kept))
        self.text = "\n".join([*kept, ""])
        self.passed_over = PassedOver(source)

    def pieces(self, text: str, start: int, end: int | None = None) -> Iterator[Piece]:
        """A piece for each line of a text, which stands as it is unless it has another `end`."""
        if end is None or len(text) == end - start:
            for line in text.splitlines(keepends=True):
                yield Piece(line, start, start + len(line), self.line_of(start))
                start += len(line)
        elif text:
            yield Piece(text, start, end, self.line_of(start))

    def line_of(self, position: int) -> int:
        return bisect_right(self._line_starts, position)
