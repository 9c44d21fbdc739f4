"""One column of a table, or one field of JSON records. Rows count from 1, after the header."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from collins._core.base.errors import CollinsError, log
from collins._reading.documents.passed import PassedOver
from collins._reading.documents.prose import Document, Piece, Prose
from collins._reading.documents.tables import DELIMITERS, Header, Table, named
from collins._reading.sentence import Record

Records = Iterator[tuple[int, dict[str, Any]]]  # each with its first line

DEFAULT_COLUMN = "text"
NAMES_SHOWN = 30
RECORDS_TRIED = 1000  # if none of the first so many has the field, it is misnamed
ARRAY_ITEM = re.compile(r"[^\s,\[\]]")
NESTED = re.compile(r"\A\s*\[\s*\[|\]\s*\n\s*\[")
HALF_PAIR = re.compile("[\ud800-\udfff]")


def records_in(
    lines: Iterable[str], source: str, column: str, form: str, has_words: bool = False
) -> Records:
    """Of a table or of JSON, which must have this column."""
    return (
        _from_json(lines, source, column)
        if form == "jsonl"
        else _from_table(Table(lines, source, column if has_words else ""), source, column, form)
    )


def field_of(fields: dict[str, Any], column: str, source: str, line: int | None) -> Any:
    if not (name := named(column, fields)):
        raise CollinsError(
            f"no column {column!r}; the others are {_listed(fields) or 'none'}", source, line
        )
    return fields[name]


def _from_json(lines: Iterable[str], source: str, column: str) -> Records:
    records, first = _json_records(iter(lines), source, column), []
    for line, fields in islice(records, RECORDS_TRIED):
        first.append((line, fields))
        if named(column, fields):
            break
    if first and not named(column, first[-1][1]):
        raise _no_column(column, first[0][1], source, first[0][0])
    yield from chain(first, records)


def _finite(text: str) -> float | None:
    return number if math.isfinite(number := float(text)) else None


DECODER = json.JSONDecoder(parse_constant=lambda name: None, parse_float=_finite)


def _json_records(lines: Iterator[str], source: str, column: str) -> Records:
    """Of JSON lines, or of one array."""
    filled = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
    for index, (number, line) in enumerate(filled):
        if index == 0 and line.lstrip().startswith("["):
            array = Document(chain([""] * (number - 1), [line], lines), source)
            yield from _array_records(array, source, column)
            return
        try:
            fields = DECODER.decode(line)
        except (ValueError, RecursionError) as error:
            raise CollinsError(f"not a line of JSON: {error}", source, number) from None
        if not isinstance(fields, dict):
            raise CollinsError("expected a JSON object on each line", source, number)
        yield number, fields


def _array_records(array: Document, source: str, column: str) -> Records:
    """A bare string is a record's text."""
    is_flat = not NESTED.search(array.text)
    position = 0
    while item := ARRAY_ITEM.search(array.text, position):
        line = array.line_of(item.start())
        try:
            fields, position = DECODER.raw_decode(array.text, item.start())
        except (ValueError, RecursionError) as error:
            raise CollinsError(f"not JSON: {error}", source, line) from None
        fields = {column: fields} if is_flat and isinstance(fields, str) else fields
        if not isinstance(fields, dict):
            raise CollinsError("expected one array of JSON objects or strings", source, line)
        yield line, fields


def _from_table(table: Table, source: str, column: str, form: str) -> Records:
    if not (header := table.header(DELIMITERS[form], column)):
        return
    if not (name := named(column, header.names)):
        raise _no_column(column, filter(None, header.names), source, header.line)
    passed_over = PassedOver(source)
    passed_over.add("title line", table.title_lines(header))
    passed_over.report()
    yield from _table_records(table, header, name, source)


def _table_records(table: Table, header: Header, column: str, source: str) -> Records:
    names = _distinct(header.names)
    for row, (line, cells) in enumerate(table.rows(header)):
        if not row and len(cells) == len(names) + 1 and table.starts_with_row_name(header):
            names = _distinct(["", *header.names])
        if len(names) == 1:
            cells = [header.delimiter.join(cells)]
        if any(map(str.strip, cells[len(names) :])):
            cause = (
                f"{len(cells)} cells, but the header has {len(names)}; a quote or name is missing"
            )
            raise CollinsError(cause, source, line)
        if len(cells) >= len(names) or any(map(str.strip, cells)):  # a blank line is no row
            absent = {name: "" for name in names[len(cells) :] if name != column}
            yield line, dict(zip(names, cells, strict=False)) | absent


def _distinct(names: list[str]) -> list[str]:
    """A name that comes again gets its column's number."""
    firsts = {name: at for at, name in reversed([*enumerate(names)])}
    return [name if firsts[name] == at else f"{name}.{at + 1}" for at, name in enumerate(names)]


def prose_of(
    records: Iterable[tuple[int, dict[str, Any]]], column: str, source: str
) -> Iterator[Prose]:
    """A record that lacks the column gives no words, wherever it stands."""
    lacking = 0
    for row, (line, fields) in enumerate(records, 1):
        name = column if column in fields else named(column, fields)
        if not name and (lacking := lacking + 1) == 1:
            log.warning("%s:%d: the row has no %r, so it gives no words", source, line, column)
        text = text_of(fields.pop(name) if name else None, column, source, line)
        yield Prose([Piece(text, 0, len(text), line)], Record(row, fields))
    if lacking > 1:
        log.warning("%s: %d rows in all had no %r", source, lacking, column)


def text_of(cell: object, column: str, source: str, line: int) -> str:
    if isinstance(cell, list | dict):
        raise CollinsError(f"{column!r} holds a {type(cell).__name__}, not text", source, line)
    text = "" if cell is None else str(cell)
    text, halves = HALF_PAIR.subn("\ufffd", text)
    if halves:
        log.warning("%s:%d: half of an emoji or the like is read as \ufffd", source, line)
    return text


def _no_column(column: str, names: Iterable[str], source: str, line: int) -> CollinsError:
    cause = f"no column {column!r}; say with --column which of these holds the text"
    return CollinsError(f"{cause}: {_listed(names)}", source, line)


def _listed(names: Iterable[str]) -> str:
    return ", ".join(repr(name[:40]) for name in islice(names, NAMES_SHOWN))
