"""Tables of tab-separated values, which R, pandas and spreadsheets read alike."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collins._parsing.result import Result

COLUMNS = """
    sentence position word tag start end depth opens closes yngve frazier chunk rank row file lemma
""".split()
COLUMNS_IN_LAYOUT_1 = 14
# A spreadsheet would run these as formulas. One more apostrophe keeps them text, and can be undone.
FORMULA = re.compile(r"'*[=+\-@\t\r]")


def text_cell(text: str, also_marked: str | None = None) -> str:
    is_marked = FORMULA.match(text) or text.lstrip("'") == also_marked
    text = text.encode(errors="backslashreplace").decode()  # a file's name may not be UTF-8
    return '"' + ("'" + text if is_marked else text).replace('"', '""') + '"'


def header(layout: int) -> str:
    return _line(COLUMNS, layout)


def word_rows(result: Result, number: int, rank: int, layout: int) -> str:
    from treebank.measures import measure_words

    record, lines = result._sentence.record, []
    place = rank, record.row if record else "", text_cell(result._sentence.source or "")
    for position, found in enumerate(measure_words(result.tags, result._written_brackets)):
        texts = result.words[position], result.tags[position]
        labels = " ".join(found.opens), " ".join(found.closes)
        cells = [number, position + 1, *map(text_cell, texts)]
        cells += [*(result.offsets[position] if result.offsets else ("", "")), found.depth]
        cells += [*map(text_cell, labels), found.yngve, found.frazier, text_cell(found.chunk)]
        lines.append(_line([*cells, *place, text_cell(result.lemmas[position])], layout))
    return "".join(lines)


def _line(cells: Sequence[object], layout: int) -> str:
    return "\t".join(map(str, cells[:COLUMNS_IN_LAYOUT_1] if layout == 1 else cells)) + "\n"
