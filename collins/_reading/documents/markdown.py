"""The prose of a Markdown file: CommonMark, with tables, footnotes and front matter."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import pyromark

from collins._core.base.errors import CollinsError
from collins._reading.documents.embedded import (
    MASK,
    block_prose,
    inline_prose,
    without_false_openers,
)
from collins._reading.documents.passed import FRONT_MATTER
from collins._reading.documents.prose import Document, Piece, Prose
from collins._reading.documents.tags import Tag, whole_tag

OPTIONS = (
    pyromark.Options.ENABLE_TABLES
    | pyromark.Options.ENABLE_FOOTNOTES
    | pyromark.Options.ENABLE_STRIKETHROUGH
    | pyromark.Options.ENABLE_TASKLISTS
    | pyromark.Options.ENABLE_GFM
)
INLINE = frozenset({"Emphasis", "Strong", "Strikethrough", "Link", "Image"})
# The library would take a block between two rules for this anywhere in the file.
FRONT = re.compile(
    r"\s*(---|\+\+\+)[ \t]*\n(?=[ \t]*[#\[{]|.{1,60}[:=])(?s:.*?)\n(?:\1|\.\.\.)[ \t]*\n"
)
SPACES_ALONE = re.compile(r"(?m)^[ \t]+$")  # on which pyromark 0.9 may panic
CELL = re.compile(r"(?:\\\||[^|\n])+")


def markdown_prose(lines: Iterable[str], source: str) -> Iterator[Prose]:
    document = Document(lines, source)
    try:
        yield from _Reader(document).prose()
    except BaseException as error:  # the library's panics are of no narrower kind
        if type(error).__name__ != "PanicException":
            raise
        raise CollinsError(f"the Markdown parser failed: {error}", source) from None
    document.passed_over.report()


class _Reader:
    """Gathers the events of one block after another."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._parts: list[Tag | Piece] = []
        self._html_lines: list[tuple[int, int]] = []
        self._read_to = self._hidden_depth = 0

    def prose(self) -> Iterator[Prose]:
        text = self._document.text
        if front := FRONT.match(text):
            self._document.passed_over.add(FRONT_MATTER)
            self._read_to = front.end()
            text = "\n" * front.end() + text[front.end() :]
        text = SPACES_ALONE.sub(lambda line: "\n" * len(line[0]), text)
        for kind, value, start, end in _events(without_false_openers(text)):
            if not self._hidden_depth and (kind, value) != ("End", "Link"):
                yield from self._left_out(start, is_row_end=(kind, value) == ("End", "TableRow"))
            self._read_to = max(self._read_to, end)
            if kind in ("Start", "End"):
                yield from self._at_edge(value, start, kind == "Start")
            elif not self._hidden_depth:
                self._add(kind, value, start, end)
        yield from self._left_out(len(text), is_row_end=False)

    def _left_out(self, end: int, is_row_end: bool) -> Iterator[Prose]:
        """The library gives no event for a link's definition, or for a row's spare cells."""
        text, start = self._document.text, self._read_to
        if is_row_end:
            for cell in CELL.finditer(text, start, end):
                yield from Prose.of([*self._document.pieces(cell[0], cell.start())])
        elif definitions := text.count("]:", start, end):
            self._document.passed_over.add("link definition", definitions)

    def _at_edge(self, name: str, place: int, opens: bool) -> Iterator[Prose]:
        text = self._document.text
        if name == "Image" and opens and not self._hidden_depth:
            self._parts.append(Tag("img", place, place, True, True))
        if name in ("Image", "CodeBlock"):
            self._hidden_depth += 1 if opens else -1
        if name in INLINE:
            return
        if self._html_lines:
            yield from block_prose(self._document, self._html_lines)
        elif self._parts:
            yield from inline_prose(self._document, self._parts)
        self._parts, self._html_lines = [], []
        if name == "FootnoteDefinition" and opens:
            self._read_to = text.index("]:", place) + 2
        elif name == "CodeBlock" and not opens:
            self._document.passed_over.add("code block")

    def _add(self, kind: str, text: str, start: int, end: int) -> None:
        document = self._document
        if kind == "Html":
            self._html_lines.append((start, end))
        elif kind == "InlineHtml" and (tag := whole_tag(text)):
            self._parts.append(tag._replace(start=start, end=end))
        elif kind in ("Text", "InlineHtml"):
            self._parts += document.pieces(text.replace(MASK, "<"), start, end)
        elif kind == "Code" and (code := text.replace(MASK, "<").strip()):
            at = document.text.find(code, start, end)
            pieces = document.pieces(code, at) if at >= 0 else document.pieces(code, start, end)
            self._parts += (piece._replace(is_code=True) for piece in pieces)
        elif kind in ("SoftBreak", "HardBreak"):
            self._parts += document.pieces(" ", start, end)


def _events(text: str) -> Iterator[tuple[str, Any, int, int]]:
    """With places in characters; the library's are in bytes. A start or an end has no width."""
    encoded, byte, character = text.encode(), 0, 0

    def place_of(target: int) -> int:
        nonlocal byte, character
        step = len(encoded[min(byte, target) : max(byte, target)].decode())
        byte, character = target, character + (step if target > byte else -step)
        return character

    for event, span in pyromark.events_with_range(text, options=OPTIONS):
        kind, value = _parts(event)
        if kind in ("Start", "End"):
            place = place_of(span[kind.lower()])
            yield kind, _parts(value)[0], place, place
        else:
            yield kind, value, place_of(span["start"]), place_of(span["end"])


def _parts(event: Any) -> tuple[str, Any]:
    """An event is a name, or a dictionary from one name to its value."""
    return (event, None) if isinstance(event, str) else next(iter(event.items()))
