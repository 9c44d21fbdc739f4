"""A table whose rows end with the other columns of the records that they describe."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence

from collins._reading.sentence import Record
from collins._writing.table import text_cell

NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")  # which is no formula


def name_cell(text: str) -> str:
    """A column's or file's name, in quotes only where it needs them."""
    cell = text_cell(text)
    return text if cell[1:-1] == text and text.isprintable() else cell


def table_with_fields(
    columns: Sequence[str], rows: Iterable[tuple[Sequence[object], Record | None]]
) -> Iterator[str]:
    """The lines. They wait for the last row, since any record may bring a new column."""
    kept = [(cells, record.fields if record else {}) for cells, record in rows]
    fields = dict.fromkeys(name for _, each in kept for name in each)
    names = [*columns]
    for name in fields:
        while name in names:
            name += "_"
        names.append(name)
    yield "\t".join(map(name_cell, names)) + "\n"
    for cells, each in kept:
        yield (
            "\t".join([*map(str, cells), *(_field_cell(each.get(name)) for name in fields)]) + "\n"
        )


def _field_cell(value: object) -> str:
    if value is None:
        return ""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if NUMBER.fullmatch(text) else text_cell(text)
