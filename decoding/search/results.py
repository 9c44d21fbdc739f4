"""Trees as the kernel gives them, and their parts for whoever asks."""

import struct
from array import array
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from collins._core.decoding.model1.chart import MAX_LENGTH
from collins._core.treebank.brackets import Bracket
from collins._core.treebank.transforms import PENN_LABELS
from collins._core.treebank.tree import TOP
from collins._core.treebank.writer import escape, escaped

FALLBACK, FALLBACK_LABEL = 0, "FRAG"  # that number is STOP's, which labels no phrase
VERDICT_FIELDS = struct.Struct("=2d4q")


class Decoding(NamedTuple):
    outline: bytes  # 16-bit marks, as `stepback.py` writes them
    cost: float  # all that the search added up; infinite if this is no whole parse
    model_cost: float  # Model 1's part of it
    fallback: bool = False
    confidences: bytes | None = None  # a double for each mark, if they were asked for


def results_in(output: bytes) -> Iterator[bytes]:
    """Each sentence's part of the kernel's output: its verdict and its outline."""
    start = 0
    while start < len(output):
        end = start + result_size(output, start)
        yield output[start:end]
        start = end


def result_size(output: bytes, start: int = 0) -> int:
    return VERDICT_FIELDS.size + 2 * VERDICT_FIELDS.unpack_from(output, start)[3]


def as_decoding(result: bytes) -> Decoding:
    return Decoding(result[VERDICT_FIELDS.size :], *VERDICT_FIELDS.unpack_from(result)[:2])


def as_outline(marks: Sequence[int]) -> bytes:
    return array("h", marks).tobytes()


class OutlineReader:
    """Reads outlines in one model's labels."""

    def __init__(self, labels: list[str], first_tag: int) -> None:
        self._arguments = labels, first_tag
        self._first_tag, tags = first_tag, labels[first_tag:]
        phrases = [FALLBACK_LABEL, *(PENN_LABELS.get(name, name) for name in labels[1:first_tag])]
        self._names, self._phrases_or_warned = phrases + tags, set(phrases)
        # Each mark's text, for the % operator. Closing marks are negative, so they come last.
        self._pieces = [f" ({name}".replace("%", "%%") for name in phrases]
        self._pieces += [f" ({escape(tag).replace('%', '%%')} %s)" for tag in tags]
        self._pieces += [")"] * MAX_LENGTH

    def __reduce__(self) -> tuple[Any, ...]:
        return OutlineReader, self._arguments

    def is_new_to_warn_of(self, label: str) -> bool:
        """True just once for a label that no phrase can have."""
        is_new = label not in self._phrases_or_warned
        self._phrases_or_warned.add(label)
        return is_new

    def tags(self, outline: bytes) -> list[str]:
        return [self._names[mark] for mark in array("h", outline) if mark >= self._first_tag]

    def brackets(self, outline: bytes) -> list[Bracket]:
        found: list[Any] = []
        unclosed, position = [], 0
        for mark in array("h", outline):
            if mark >= self._first_tag:
                position += 1
            elif mark >= 0:
                unclosed.append((len(found), self._names[mark], position))
                found.append(None)
            else:
                index, label, start = unclosed.pop()
                found[index] = label, start, position, ~mark
        return found

    def confidences(self, decoding: Decoding) -> list[float]:
        """One for each bracket. A fallback comes from no forest, and has zeros."""
        marks = array("h", decoding.outline)
        values = array("d", decoding.confidences or bytes(8 * len(marks)))
        return [
            value for mark, value in zip(marks, values, strict=True) if 0 <= mark < self._first_tag
        ]

    def text(self, outline: bytes, words: Sequence[str]) -> str:
        """What `format_brackets` gives for these words, in far less time."""
        pieces = self._pieces
        pattern = "".join([pieces[mark] for mark in array("h", outline)])
        return f"({TOP}{pattern % tuple(escaped(words))})" if words else ""

    def as_fallback(self, pieces: Decoding) -> Decoding:
        """The pieces under one phrase, which the longest of them heads."""
        if not pieces.outline:
            return pieces
        brackets = self.brackets(pieces.outline)
        longest = max(brackets, key=lambda each: each[2] - each[1], default=("", 0, 0, 0))
        outline = as_outline([FALLBACK]) + pieces.outline + as_outline([~longest[3]])
        return pieces._replace(outline=outline, fallback=True)
