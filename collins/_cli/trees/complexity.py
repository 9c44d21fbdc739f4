"""Write a table of each document's syntactic complexity, from English text or trees."""

from __future__ import annotations

import re
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from collins._cli.options import add_input_options, add_parser_options, positive
from collins._core.base.errors import CollinsError, log
from collins._core.base.files import STDIN
from collins._reading.sentence import Record

if TYPE_CHECKING:
    from collins._cli.trees.corpus import Document
    from collins._parsing.result.analysis import Analysis

SPEAKER = re.compile(r"\*?[A-Z][\w.]*(?: [A-Z\d][\w.]*)? ?:(?: |\t|$)")  # Ann:, A.1:, Speaker 2:
LONGEST_TURN = 10  # sentences on average; rarer labels are headings and the like


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="files or directories (default: standard input)")
    add_one = parser.add_mutually_exclusive_group().add_argument
    add_one("--by-sentence", action="store_true", help="write a row for each sentence")
    add_one("--by", metavar="COLUMN", help="pool the rows that share a value in this column")
    add("-j", "--jobs", type=positive, default=1, metavar="N", help="cores to parse text on")
    add_input_options(parser)
    add_parser_options(parser)
    parser.set_defaults(output="json", head_rules=None)


def run(args: Namespace) -> None:
    from collins._cli.trees.corpus import documents
    from collins._core.treebank.complexity import COUNTS, RATIOS
    from collins._running.progress import progress_bar
    from collins._writing.table import table_with_fields

    columns = [
        "file",
        *COUNTS,
        *RATIOS,
        "fallback",
        "row",
        *["sentence", "text"] * args.by_sentence,
    ]
    found = progress_bar(documents(args.files or [STDIN], args), "counting", "documents")
    tallies = defaultdict[str, Counter[str]](Counter)  # for each file
    tallied = (each._replace(results=_tallied(each.results, tallies[each.file])) for each in found)
    rows = _pooled(tallied, args.by) if args.by else _rows(tallied, args.by_sentence)
    sys.stdout.writelines(table_with_fields(columns, rows))
    _give_notices(tallies)


def _tallied(results: Iterable[Analysis], tally: Counter[str]) -> Iterator[Analysis]:
    for each in results:
        tally.update(sentences=1, fallbacks=int(each.fallback))
        tally["turns"] += bool(SPEAKER.match(each.text))
        yield each


def _give_notices(tallies: dict[str, Counter[str]]) -> None:
    for file, tally in tallies.items():
        if tally["fallbacks"]:
            message = "%s: %d sentences have only a fallback tree, and count in no index"
            log.warning(message, file, tally["fallbacks"])
        if tally["turns"] > 1 and tally["turns"] * LONGEST_TURN >= tally["sentences"]:
            message = "%s: %d sentences seem to begin with a speaker's label, which counts as words"
            log.warning(f"{message}; take the labels out first", file, tally["turns"])


def _rows(
    documents: Iterable[Document], by_sentence: bool
) -> Iterator[tuple[list[object], Record | None]]:
    from collins._parsing.result.complexity import figures_of
    from collins._writing.table import text_cell

    for file, record, results in documents:
        name, row = text_cell(file), record.row if record else ""
        if not by_sentence:
            yield [name, *_cells(figures_of(results)), row], record
            continue
        for number, result in enumerate((each for each in results if each.words), 1):
            yield [name, *_cells(figures_of([result])), row, number, text_cell(result.text)], record


def _pooled(documents: Iterable[Document], column: str) -> Iterator[tuple[list[object], Record]]:
    """Each group has its first row's place, and the columns that vary within no group."""
    from collins._core.treebank.complexity import figures
    from collins._parsing.result.complexity import sums_of
    from collins._reading.documents.records import field_of
    from collins._reading.documents.tables import named
    from collins._writing.table import text_cell

    groups: dict[str, tuple[str, Record, Counter[str]]] = {}
    varying = set[str]()
    for file, record, results in documents:
        if not record:
            raise CollinsError("--by is for tables, and this has no rows", file)
        fields = record.fields if named(column, record.fields) or not groups else {column: None}
        value = "" if (cell := field_of(fields, column, file, None)) is None else str(cell).strip()
        if not value and value not in groups:
            log.warning("%s: row %d has no %r; such rows are one group", file, record.row, column)
        _, first, sums = groups.setdefault(value, (file, record, Counter()))
        sums.update(sums_of(results))
        varying |= {name for name, own in first.fields.items() if own != record.fields.get(name)}
    varying = {name for name in varying if name.casefold() != column.casefold()}
    for file, (row, fields), sums in groups.values():
        kept = {name: fields[name] for name in fields if name not in varying}
        yield [text_cell(file), *_cells(figures(sums)), row], Record(row, kept)


def _cells(figures: dict[str, float | None]) -> list[object]:
    return ["" if each is None else round(each, 4) for each in figures.values()]
