"""Writing results, in each form that `--output` names. `docs/parsing.md` gives the layouts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from collins._core.base.errors import CollinsError
from collins._parsing.result import Result, analysis_of
from collins._parsing.result.analysis import Analysis
from collins._writing.json_lines import finite, result_line
from collins._writing.rows import (
    CLAUSE_COLUMNS,
    WORD_COLUMNS,
    clause_rows,
    listed_rows,
    place_of,
    word_rows,
)
from collins._writing.table import cell, field_cell, heading

if TYPE_CHECKING:
    from collins._parsing.explain import Decision

# Of `table` and `ud`. A batch job keeps the one that it began in. Layout 1 has no lemmas.
LAYOUT, TABLE_WIDTHS = 3, {1: 14, 2: 16, 3: len(WORD_COLUMNS)}
# These take room or time for each word of each phrase, which is the square of a deep tree's length.
GROWING_WITH_DEPTH, MAX_COVERED = ("pretty", "json", "ud", "table", "clauses"), 2_000_000

PAGE_START = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Parse trees</title>
<style>
body { font: 16px/1.4 sans-serif; margin: 1.5rem; color: #111; background: white }
figure { margin: 1.5rem 0; padding-top: 1rem; border-top: 1px solid #ddd; break-inside: avoid }
figcaption { margin-bottom: .5rem; overflow-wrap: anywhere }
figure div, pre { overflow-x: auto }
small { color: #555 }
mark { padding: 0 .3em }
@media print { svg { max-width: 100%; height: auto } }
</style>
</head>
<body>
<h1>Parse trees</h1>
<p>A thick red line joins each phrase to its head child. Point at a label to see its head word.</p>
"""
PAGE_END = "</body>\n</html>\n"


class Notes(NamedTuple):
    """What is written with a result."""

    number: int | None = None  # the sentence's, from 1
    rank: int | None = None  # among the k best, from 1
    decisions: Sequence[Decision] | None = None
    width: int | None = None  # the terminal's
    layout: int = LAYOUT
    binary: bool = False
    shard: int = 0  # of a batch job, in each of which sentences are numbered from 1


NO_NOTES = Notes()


def _table(notes: Notes) -> list[str]:
    if not notes.decisions:
        return []
    from collins._core.treebank.drawing import printable
    from collins._parsing.explain import format_decisions

    return [printable(line) for line in format_decisions(notes.decisions)]


def _difference(result: Analysis, form: str = "{}") -> list[str]:
    if not (text := result.plain.difference):
        return []
    from collins._core.treebank.drawing import printable

    return [form.format(printable(" ".join(text.split())))]


def _ptb(result: Analysis, notes: Notes) -> str:
    text = f"{result.bracketing()}\n"
    if notes.rank and result.words:
        text = "\t".join([f"{result.score:.4f}", text[:-1], *_difference(result)]) + "\n"
    return text + "".join(f"# {line}\n" for line in _table(notes)) if notes.decisions else text


def _row(result: Analysis, form: str) -> list[str]:
    return [form.format(result.sentence.record.row)] if result.sentence.record else []


def _remarks(result: Analysis, notes: Notes) -> list[str]:
    row = _row(result, "row {}")
    rank = [f"rank {notes.rank}, score {result.score:.4f}"] if notes.rank else []
    return row + rank + _difference(result)


def _pretty(result: Analysis, notes: Notes) -> str:
    from collins._core.treebank.drawing.characters import draw_text

    dim = notes.width is not None
    flag = ["no parse was found: this is a fallback tree"] * result.fallback
    drawing = draw_text(
        result.words, result.tags, result.written_brackets, notes.width, result.confidences, dim
    )
    lines = [*_remarks(result, notes), *flag, drawing, *_table(notes)]
    return "\n".join(lines) + "\n\n"


def _json(result: Analysis, notes: Notes) -> str:
    more = result.sentence.record._asdict() if result.sentence.record else {}
    if notes.rank:
        more |= {"sentence": notes.number, "rank": notes.rank}
    if result.plain.difference:
        more["difference"] = result.plain.difference
    if notes.decisions is not None:
        more["decisions"] = [*map(_decision_record, notes.decisions)]
    return result_line(result, more)


def _decision_record(decision: Decision) -> dict[str, Any]:
    from collins._parsing.explain import rivals_of

    return asdict(decision) | {"cost": finite(decision.cost), "rivals": rivals_of(decision)}


def _conllu(result: Analysis, notes: Notes, is_universal: bool = False) -> str:
    from collins._writing.conllu import format_conllu

    number = f"{notes.number}-{notes.rank}" if notes.rank else notes.number
    number = f"{notes.shard}.{number}" if notes.shard else number
    remarks = [f"score = {result.score:.4f}"] if notes.rank else []
    remarks += _difference(result, "difference = {}")
    remarks += ["fallback = true"] * result.fallback + _table(notes)
    has_lemmas = is_universal and notes.layout > 1
    remarks = [f"tree = {result.bracketing()}", *_row(result, "row = {}"), *remarks]
    return format_conllu(result, number, notes.rank, remarks, is_universal, has_lemmas)


def _latex(result: Analysis, notes: Notes) -> str:
    from collins._core.treebank.drawing.latex import draw_forest

    remarks = [*_remarks(result, notes), *["fallback"] * result.fallback, *_table(notes)]
    drawing = draw_forest(result.words, result.tags, result.written_brackets)
    return "".join(f"% {line}\n" for line in remarks) + drawing + "\n\n"


def _word_rows(result: Analysis, notes: Notes) -> str:
    where, width = (notes.number or 1, place_of(result, notes.rank)), TABLE_WIDTHS[notes.layout]
    if result.sentence.listed is None:
        return "".join(
            ["\t".join(map(cell, row[:width])) + "\n" for row in word_rows(result, *where)]
        )
    rows = ([*map(field_cell, own), *map(cell, ours)] for own, ours in listed_rows(result, *where))
    return "".join("\t".join(row) + "\n" for row in rows)


def _clause_rows(result: Analysis, notes: Notes) -> str:
    rows = clause_rows(result, notes.number or 1, place_of(result, notes.rank))
    return "".join("\t".join(map(cell, row)) + "\n" for row in rows)


def _html(result: Analysis, notes: Notes) -> str:
    from collins._core.treebank.drawing import as_markup

    caption = [f"<b>{notes.number}.</b>"] if notes.number else []
    caption.append(as_markup(result.text) if result.words else "<small>no words</small>")
    caption += [f"<small>{as_markup(each)}</small>" for each in _remarks(result, notes)]
    if result.fallback:
        caption.append("<mark>fallback: no parse was found</mark>")
    parts = [f"<figure>\n<figcaption>{' '.join(caption)}</figcaption>"]
    if result.words:
        parts.append(f"<div>{result.svg()}</div>")
    if table := _table(notes):
        parts.append("<pre>" + "\n".join(map(as_markup, table)) + "</pre>")
    return "\n".join(parts) + "\n</figure>\n"


_WRITERS: dict[str, Callable[[Analysis, Notes], str]] = {
    "ptb": _ptb,
    "pretty": _pretty,
    "json": _json,
    "conllu": _conllu,
    "html": _html,
    "ud": partial(_conllu, is_universal=True),
    "latex": _latex,
    "table": _word_rows,
    "clauses": _clause_rows,
}
OUTPUTS = tuple(_WRITERS)


def frame_of(output: str, layout: int = LAYOUT) -> tuple[str, str]:
    """What goes before and after all the results."""
    columns = {"table": WORD_COLUMNS[: TABLE_WIDTHS[layout]], "clauses": CLAUSE_COLUMNS}
    if output in columns:
        return heading(columns[output]), ""
    return (PAGE_START, PAGE_END) if output == "html" else ("", "")


def word_list_heading(result: Result) -> str:
    """The list's own columns, and then ours."""
    [(record, _), *_] = analysis_of(result).sentence.listed or ()
    return heading(record.fields, WORD_COLUMNS)


def format_result(given: Result, output: str, notes: Notes = NO_NOTES) -> str:
    """One result with its final newline."""
    result = analysis_of(given).binarized() if notes.binary else analysis_of(given)
    if output in GROWING_WITH_DEPTH:
        _check_size(result, output)
    return _WRITERS[output](result, notes)


def _check_size(result: Analysis, output: str) -> None:
    if len(result.words) * len(result.brackets) <= MAX_COVERED:
        return
    if sum(end - start for _, start, end, _ in result.brackets) > MAX_COVERED:
        cause = (
            f"too deep for --output {output}: its phrases hold over {MAX_COVERED:,} words in all"
        )
        raise CollinsError(cause, result.sentence.source, result.sentence.line)
