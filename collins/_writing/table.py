"""Tables of tab-separated values, which R, pandas and spreadsheets read alike."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collins._parsing.result import Result

COLUMNS = "sentence position word tag start end depth opens closes yngve frazier chunk rank row"
HEADER = COLUMNS.replace(" ", "\t") + "\n"
# A spreadsheet would run these as formulas. One more apostrophe keeps them text, and can be undone.
FORMULA = re.compile(r"'*[=+\-@\t\r]")


def text_cell(text: str, also_marked: str | None = None) -> str:
    is_marked = FORMULA.match(text) or text.lstrip("'") == also_marked
    return '"' + ("'" + text if is_marked else text).replace('"', '""') + '"'


def word_rows(result: Result, number: int, rank: int) -> str:
    from treebank.measures import measure_words

    record, lines = result._sentence.record, []
    for position, found in enumerate(measure_words(result.tags, result._written_brackets)):
        texts = result.words[position], result.tags[position]
        labels = " ".join(found.opens), " ".join(found.closes)
        cells = [number, position + 1, *map(text_cell, texts)]
        cells += [*(result.offsets[position] if result.offsets else ("", "")), found.depth]
        cells += [*map(text_cell, labels), found.yngve, found.frazier, text_cell(found.chunk)]
        lines.append("\t".join(map(str, [*cells, rank, record.row if record else ""])) + "\n")
    return "".join(lines)
