"""Tables of tab-separated values, which R, pandas and spreadsheets read alike."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collins._parsing.result.analysis import Analysis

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


def word_rows(parse: Analysis, number: int, rank: int, layout: int) -> str:
    from collins._core.treebank.lemmas import lemma
    from collins._core.treebank.measures import chunk_tags, measure_words

    record, offsets, lines = parse.sentence.record, parse.sentence.offsets, []
    chunks = [*chunk_tags(parse.tags, parse.plain.brackets)]
    place = rank, record.row if record else "", text_cell(parse.sentence.source or "")
    for position, found in enumerate(measure_words(parse.tags, parse.written_brackets)):
        texts = parse.words[position], parse.tags[position]
        labels = " ".join(found.opens), " ".join(found.closes)
        cells = [number, position + 1, *map(text_cell, texts)]
        cells += [*(offsets[position] if offsets else ("", "")), found.depth]
        cells += [*map(text_cell, labels), found.yngve, found.frazier, text_cell(chunks[position])]
        lines.append(_line([*cells, *place, text_cell(lemma(*texts))], layout))
    return "".join(lines)


def _line(cells: Sequence[object], layout: int) -> str:
    return "\t".join(map(str, cells[:COLUMNS_IN_LAYOUT_1] if layout == 1 else cells)) + "\n"
