"""Surprisal as a table of tab-separated values, which R, pandas and spreadsheets read alike."""

from collections.abc import Iterator, Sequence

from collins._writing.table import text_cell

HEADER = "sentence\tposition\tword\tsurprisal"
END = "</s>"


def surprisal_rows(number: int, words: Sequence[str], surprisals: Sequence[float]) -> Iterator[str]:
    cells = [*(text_cell(word, also_marked=END) for word in words), text_cell(END)]
    for position, (cell, bits) in enumerate(zip(cells, surprisals, strict=True), 1):
        yield f"{number}\t{position}\t{cell}\t{round(bits, 8) + 0.0:.8f}"
