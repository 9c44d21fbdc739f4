"""Surprisal as a table of tab-separated values, which R, pandas and spreadsheets read alike."""

import re
from collections.abc import Iterator, Sequence

HEADER = "sentence\tposition\tword\tsurprisal"
END = "</s>"
# A spreadsheet would run these as formulas. One more apostrophe keeps them text, and can be undone.
FORMULA = re.compile(r"'*[=+\-@\t\r]")


def surprisal_rows(number: int, words: Sequence[str], surprisals: Sequence[float]) -> Iterator[str]:
    for position, (word, bits) in enumerate(zip([*words, END], surprisals, strict=True), 1):
        text = ("'" + word if FORMULA.match(word) else word).replace('"', '""')
        yield f'{number}\t{position}\t"{text}"\t{round(bits, 8) + 0.0:.8f}'
