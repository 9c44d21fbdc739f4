"""Tables of tab-separated values, which R, pandas and spreadsheets read alike."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from collins._reading.sentence import Record

# A spreadsheet would run these as formulas. One more apostrophe keeps them text, and can be undone.
FORMULA = re.compile(r"'*[=+\-@\t\r]")
NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")  # which is no formula


def text_cell(text: str, also_marked: str | None = None) -> str:
    is_marked = FORMULA.match(text) or text.lstrip("'") == also_marked
    text = text.encode(errors="backslashreplace").decode()  # a file's name may not be UTF-8
    return '"' + ("'" + text if is_marked else text).replace('"', '""') + '"'


def name_cell(text: str) -> str:
    """A column's or file's name, in quotes only where it needs them."""
    cell = text_cell(text)
    return text if cell[1:-1] == text and text.isprintable() else cell


@lru_cache(maxsize=1 << 14, typed=True)
def cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return text_cell(value) if isinstance(value, str) else "" if value is None else str(value)


def field_cell(value: object) -> str:
    """For what came from the user's own table."""
    if value is None:
        return ""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if NUMBER.fullmatch(text) else text_cell(text)


def heading(first: Iterable[str], later: Iterable[str] = ()) -> str:
    """A later name that is taken gets an underscore."""
    names = [*first]
    for name in later:
        while name in names:
            name += "_"
        names.append(name)
    return "\t".join(map(name_cell, names)) + "\n"


def table_with_fields(
    columns: Sequence[str], rows: Iterable[tuple[Sequence[object], Record | None]]
) -> Iterator[str]:
    """Rows end with their records' other columns. All wait for the last, which may bring more."""
    kept = [(cells, record.fields if record else {}) for cells, record in rows]
    fields = dict.fromkeys(name for _, each in kept for name in each)
    yield heading(columns, fields)
    for cells, each in kept:
        yield "\t".join([*map(str, cells), *(field_cell(each.get(name)) for name in fields)]) + "\n"
