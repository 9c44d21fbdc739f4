"""Cutting a table into its header and its rows, as spreadsheets and people write them."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from collins._core.base.errors import CollinsError, log
from collins._core.base.limits import MAX_LINE_LENGTH

DELIMITERS = {"csv": ",;|\t", "tsv": "\t,;|"}  # the likeliest first
TITLE_LINES = 20  # that may stand above the header
# A cell as it is written by a program that quotes only where it must.
WRITTEN = re.compile(r'''[^"]*|""|"(?=.*(?:[,;]|""))(?:[^"]|"")*"''')


class Header(NamedTuple):
    names: list[str]
    delimiter: str
    is_spaced: bool  # as in "id, text"
    line: int
    last_line: int  # since a quoted name may hold a line break

    @property
    def width(self) -> int:
        """A title is padded with empty cells, but an index column too has no name."""
        return sum(map(bool, self.names[1:])) + any(self.names)

    def overrules(self, later: "Header") -> bool:
        """Whether a later record is one of its rows, and not the header under a title."""
        return self.width >= later.width and self.is_spaced <= later.is_spaced


def named(column: str, names: Iterable[str]) -> str | None:
    """The name that is `column`, in another letter case if need be."""
    alike = [name for name in names if name.casefold() == column.casefold()]
    return column if column in alike else next(iter(alike), None)


class Table:
    def __init__(self, lines: Iterable[str], source: str, words: str = "") -> None:
        """`words` names a column that has just one word in each cell."""
        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))
        self._rest, self._source, self._words = iter(lines), source, words
        self._ahead: deque[str] = deque()  # lines that have been looked at, but are in no row yet
        self._has_warned = self._quotes_are_text = False

    def _coming(self) -> Iterator[str]:
        """The lines from the next row on. They are not used up."""
        yield from self._ahead
        for line in self._rest:
            self._ahead.append(line)
            yield line

    def header(self, delimiters: str, column: str) -> Header | None:
        """The first record that names the column and is no row; or else the likeliest header."""
        above: list[Header] = []
        for at in range(TITLE_LINES):
            found = [each for mark in delimiters if (each := self._as_header(at, mark))]
            for each in found:
                if named(column, each.names) and not any(top.overrules(each) for top in above):
                    return each
            above += found
        unnamed = (each for each in above if not named(column, each.names))
        return max(unnamed, key=lambda each: each.width > 1, default=None)

    def _as_header(self, at: int, delimiter: str) -> Header | None:
        line = next(islice(self._coming(), at, None), "")
        try:
            cells, count = _record(islice(self._coming(), at, at + TITLE_LINES), delimiter, True)
        except csv.Error:
            cells, count = [cell.strip().strip('"') for cell in line.split(delimiter)], 1
        is_spaced = 0 < line.count(f"{delimiter} ") == line.rstrip(delimiter).count(delimiter)
        names = [cell.strip() for cell in cells]
        return Header(names, delimiter, is_spaced, at + 1, at + count) if any(names) else None

    def title_lines(self, header: Header) -> int:
        lines = islice(self._coming(), header.line - 1)
        return sum(bool(line.strip(f' \t"{header.delimiter}')) for line in lines)

    def starts_with_row_name(self, header: Header) -> bool:
        """Of the row that `rows` has just given. R writes such names, and no heading over them."""
        line = self._ahead[0]
        return bool(line.startswith('"') or (header.delimiter == "\t" and line.startswith("1\t")))

    def rows(self, header: Header) -> Iterator[tuple[int, list[str]]]:
        """Each row under the header, with its first line."""
        number, count = 1, header.last_line
        is_quoted = '"' in self._ahead[header.line - 1]  # and so any cell may be
        words = self._words and not is_quoted and named(self._words, header.names)
        while True:
            for _ in range(count):
                self._ahead.popleft()
            number += count
            if (line := next(self._coming(), None)) is None:
                return
            self._quotes_are_text |= bool(words and _has_bare_quote(line, header, words))
            cells, count = self._row(line, number, header)
            yield number, cells

    def _row(self, line: str, number: int, header: Header) -> tuple[list[str], int]:
        """Its cells, and how many lines they take."""
        delimiter, width = header.delimiter, len(header.names)
        plain = line.split(delimiter)
        if self._quotes_are_text:
            return plain, 1
        try:
            cells, count = _record(self._coming(), delimiter, header.is_spaced)
        except csv.Error as error:
            if delimiter == "\t" or width == 1:  # many such files quote nothing
                self._quotes_are_text = True
                return plain, 1
            raise CollinsError(f"a badly quoted cell: {error}", self._source, number) from None
        if len(cells) > width > 1 and f'{delimiter} "' in line:  # typed so, and else an error
            with suppress(csv.Error):
                return _record(self._coming(), delimiter, skips_spaces=True)
        if width == 1 or len(plain) != width or (count == 1 and len(cells) == width):
            return cells, count
        inner = [each.split(delimiter) for each in islice(self._ahead, 1, count)]
        firsts = [row[0].strip() for row in inner if len(row) == width]
        if delimiter == "\t" and (len(cells) != width or any(firsts)):
            self._warn("a quote is read as text, since the lines are whole rows without it", number)
            return plain, 1
        if plain[0].isdecimal() and any(map(str.isdecimal, firsts)):
            self._warn("a quoted cell holds lines that look like rows; is a quote astray?", number)
        return cells, count

    def _warn(self, doubt: str, number: int) -> None:
        if not self._has_warned:
            log.warning("%s:%d: %s", self._source, number, doubt)
        self._has_warned = True


def _has_bare_quote(line: str, header: Header, column: str) -> bool:
    """Whether the line is a whole row with a word such as "Go, which no program has quoted."""
    cells = line.split(header.delimiter) if header.names[1:] else [line]
    is_whole = len(cells) == len(header.names)
    return is_whole and not WRITTEN.fullmatch(cells[header.names.index(column)])


def _record(lines: Iterable[str], delimiter: str, skips_spaces: bool) -> tuple[list[str], int]:
    """The first record's cells, and how many lines they take."""
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=skips_spaces, strict=True)
    return next(reader, []), reader.line_num
