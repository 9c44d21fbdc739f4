"""One column of a table, or one field of JSON lines. Rows count from 1, after the header."""

import csv
import json
import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from collins._reading.documents.prose import Piece, Prose
from collins._reading.sentence import Record
from treebank.errors import CollinsError, log
from treebank.limits import MAX_LINE_LENGTH

DEFAULT_COLUMN = "text"
DELIMITERS = {"csv": ",;|", "tsv": "\t"}
TITLE_LINES = 20  # that may stand above the header
NAMES_SHOWN = 30


def json_prose(lines: Iterable[str], source: str, column: str) -> Iterator[Prose]:
    filled = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
    for row, (number, line) in enumerate(filled, 1):
        try:
            fields = json.loads(line, parse_constant=lambda name: None, parse_float=_finite)
        except (ValueError, RecursionError) as error:
            raise CollinsError(f"not a line of JSON: {error}", source, number) from None
        if not isinstance(fields, dict):
            raise CollinsError("expected a JSON object on each line", source, number)
        if row == 1:
            column = _named(column, [*fields]) or _no_column(column, [*fields], source, number)
        yield _prose(fields, column, row, source, number)


def _finite(text: str) -> float | None:
    return number if math.isfinite(number := float(text)) else None


def table_prose(lines: Iterable[str], source: str, column: str, form: str) -> Iterator[Prose]:
    lines = iter(lines)
    first_line, delimiter, names = _header(lines, DELIMITERS[form], column, source)
    column, row, is_reported = _named(column, names) or column, 0, False
    for number, cells in _rows(lines, first_line, delimiter, len(names), source):
        if len(names) == 1:
            cells = [delimiter.join(cells)]
        if any(cells[len(names) :]):
            cause = f"{len(cells)} cells, but the header has {len(names)}; is a quote missing?"
            raise CollinsError(cause, source, number)
        if len(cells) >= len(names) or any(map(str.strip, cells)):  # a blank line is no row
            if len(cells) <= names.index(column) and not is_reported:
                is_reported = True
                log.warning(
                    "%s:%d: the row ends before %r, so it has no text", source, number, column
                )
            fields = dict(zip(names, cells + [""] * len(names), strict=False))
            yield _prose(fields, column, row := row + 1, source, number)


def _prose(fields: dict[str, Any], column: str, row: int, source: str, line: int) -> Prose:
    if isinstance(cell := fields.pop(column, None), list | dict):
        raise CollinsError(f"{column!r} holds a {type(cell).__name__}, not text", source, line)
    text = "" if cell is None else str(cell)
    if not text.isascii() and text.encode(errors="replace").decode() != text:
        raise CollinsError(f"{column!r} holds half of a surrogate pair", source, line)
    return Prose([Piece(text, 0, len(text), line)], Record(row, fields))


def cells_in(line: str, delimiter: str) -> list[str]:
    """Of one line by itself, however it is quoted."""
    return next(csv.reader([line[:100_000].replace("\0", "")], delimiter=delimiter), [])


def _header(
    lines: Iterator[str], marks: str, column: str, source: str
) -> tuple[int, str, list[str]]:
    """The first line that names the column: its number, its delimiter, and each column's name."""
    widest: tuple[int, list[str]] = 1, []
    for number, line in enumerate(islice(lines, TITLE_LINES), 1):
        for mark in marks:
            names = [name.strip() for name in cells_in(line, mark)]
            if _named(column, names):
                return number, mark, _distinct(names)
            if not widest[1] or len(widest[1]) == 1 < sum(map(bool, names)):
                widest = number, [name for name in names if name]
    return (
        (0, marks[0], [column])
        if not widest[1]
        else _no_column(column, widest[1], source, widest[0])
    )


def _distinct(names: list[str]) -> list[str]:
    """A name that comes again gets its column's number."""
    firsts = {name: at for at, name in reversed([*enumerate(names)])}
    return [name if firsts[name] == at else f"{name}.{at + 1}" for at, name in enumerate(names)]


def _named(column: str, names: list[str]) -> str | None:
    alike = (name for name in names if name.casefold() == column.casefold())
    return column if column in names else next(alike, None)


def _no_column(column: str, names: list[str], source: str, line: int) -> Any:
    listed = ", ".join(repr(name[:40]) for name in names[:NAMES_SHOWN])
    cause = f"no column {column!r}; say with --column which of these holds the text: {listed}"
    raise CollinsError(cause, source, line)


def _rows(
    lines: Iterator[str], number: int, delimiter: str, width: int, source: str
) -> Iterator[tuple[int, list[str]]]:
    """Each row with its first line. Many files with tabs quote nothing, so a quote may be text."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))
    again: list[str] = []  # lines that a false quote took in, last first

    def taking(taken: list[str]) -> Iterator[str]:
        while (line := again.pop() if again else next(lines, None)) is not None:
            taken.append(line)
            yield line + "\n"

    while True:
        taken: list[str] = []
        try:
            cells = next(csv.reader(taking(taken), delimiter=delimiter, strict=True), None)
        except csv.Error as error:
            if delimiter != "\t" and width > 1:
                raise CollinsError(f"a badly quoted cell: {error}", source, number + 1) from None
            again += reversed(taken[1:])
            cells, taken = taken[0].split(delimiter), taken[:1]
        if cells is None:
            return
        yield number + 1, cells
        number += len(taken)
