"""Reading a token a line, as in CoNLL's formats. A file's first sentence settles its columns."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, tee
from typing import NamedTuple

from collins._core.base.errors import CollinsError
from collins._reading.sentence import PLACEHOLDERS, Sentence, within_limits
from collins._reading.tagged import fields_of, is_known, is_tag

NO_VALUE = frozenset({"_", ""})
# Corpus tools mark sentences and texts so. <g/> only says that two tokens touch.
STRUCTURE = re.compile(r"<\?xml.*|</?(?:s|p|doc|text|corpus|g)(?: [^<>\t]*=[^<>\t]*)? ?/?>\s*")
FINAL_STOP = "SENT"  # TreeTagger's tag for "."
ROW_NUMBER = re.compile(r"\d+(?:[-.]\d+)?")
NOT_A_WORD = re.compile(r"\d+[-.]\d+")  # CoNLL-U's numbers for multiword tokens and empty nodes
CHUNK_LABEL = re.compile(r"O|[BIESLU]-\S+")  # of named entities or chunks


class Row(NamedTuple):
    line: int
    cells: list[str]
    written: str

    def as_text(self) -> str:
        return self.written.strip() if self.cells[0].startswith("#") else "\t".join(self.cells)


class ColumnLayout(NamedTuple):
    """Which column holds what."""

    number: int | None
    word: int
    tag: int | None
    width: int  # of the first sentence


def read_conll(
    lines: Iterable[str],
    source: str,
    model_tags: frozenset[str],
    layout: ColumnLayout | None = None,
) -> Iterator[Sentence]:
    """One token a line, and a blank line or another mark after each sentence."""
    for block in _blocks(lines):
        if rows := _without_comments(block, model_tags, layout):
            layout = layout or _layout(rows, model_tags)
            sentence = _sentence(rows, layout, source, model_tags)
            yield sentence._replace(conllu=_as_conllu(block, layout))


def _as_conllu(block: list[Row], layout: ColumnLayout) -> list[str] | None:
    """Its lines, if they have CoNLL-U's ten columns."""
    widths = {len(row.cells) for row in block if not row.cells[0].startswith("#")}
    is_conllu = layout[:2] == (0, 1) and widths == {10}
    return [row.as_text() for row in block] if is_conllu else None


def with_layout(
    lines: Iterable[str], model_tags: frozenset[str]
) -> tuple[ColumnLayout | None, Iterator[str]]:
    """A file's layout, for those who read it in parts, and all its lines."""
    ahead, lines = tee(lines)
    first = next(_sentences(ahead, model_tags), None)
    return _layout(first, model_tags) if first else None, lines


def are_columns(lines: list[str], model_tags: frozenset[str]) -> bool:
    """Whether each sentence is a table, with a column of tags or labels or many unused ones."""
    tables = list(_sentences(lines, model_tags))
    if not tables:
        return any(line.startswith(("# sent_id", "# text =", "# newdoc")) for line in lines)
    rows, first = list(chain(*tables)), tables[0][0].cells
    if not _most(len(row.cells) == len(table[0].cells) for table in tables for row in table):
        return False
    layout = _layout(tables[0], model_tags)
    if layout.number is not None and layout.width >= 10 and "_" in first:
        return True
    if layout.width == 1:  # words alone, where a blank line follows most full stops
        return _most(row is table[-1] for table in tables for row in table if row.cells == ["."])
    labels = [row.cells[-1] for row in rows if len(row.cells) > 1]
    if len(labels) == len(rows) > 1 and all(
        label == "_" or CHUNK_LABEL.fullmatch(label) for label in labels
    ):
        return True
    tags = _column(rows, layout.tag)
    is_one_wide_row = len(rows) == 1 and layout.width > 4 and layout.number is None
    return (
        _most(is_tag(tag, model_tags) for tag in tags)
        and any(tag in model_tags and tag.isalpha() for tag in tags)
        and not is_one_wide_row
    )


def _blocks(lines: Iterable[str]) -> Iterator[list[Row]]:
    block: list[Row] = []
    for number, line in enumerate(lines, 1):
        if line.strip() and not STRUCTURE.fullmatch(line):
            block.append(Row(number, _cells(line), line))
        if block and ends_block(line):
            yield block
            block = []
    if block:
        yield block


def ends_block(line: str) -> bool:
    is_structure = STRUCTURE.fullmatch(line) and not line.startswith("<g")
    return bool(is_structure or not line.strip() or f"\t{FINAL_STOP}\t" in f"{line}\t")


def _sentences(lines: Iterable[str], model_tags: frozenset[str]) -> Iterator[list[Row]]:
    return filter(None, (_without_comments(block, model_tags, None) for block in _blocks(lines)))


def _cells(line: str) -> list[str]:
    line = line.strip()
    return [each.strip() for each in line.split("\t")] if "\t" in line else fields_of(line)


def _without_comments(
    block: list[Row], model_tags: frozenset[str], layout: ColumnLayout | None
) -> list[Row]:
    """A line that starts with "#" is a comment, unless it has the shape of a row with no number."""
    rows = [row for row in block if row.cells[0] != "-DOCSTART-"]
    plain = [row for row in rows if not row.cells[0].startswith("#")]
    if len(plain) == len(rows):
        return rows
    shape = layout or (_layout(plain, model_tags) if plain else None)
    if shape and shape.number is not None:
        return plain
    width = len(plain[0].cells) if plain else shape.width if shape else None

    def is_row(cells: list[str]) -> bool:
        is_tagged = len(cells) > 1 and (cells[1] in NO_VALUE or cells[1] in model_tags)
        if width is None:
            return len(cells) == 1 or (is_tagged and len(cells) == 2)
        return len(cells) == width and (
            cells[0] != "#" or width == 1 or _is_label(cells, model_tags)
        )

    first = next((at for at, row in enumerate(rows) if row in plain or is_row(row.cells)), None)
    return [] if first is None else rows[first:]


def _is_label(cells: list[str], model_tags: frozenset[str]) -> bool:
    """Whether a row's second cell says something of its first, and so is no word."""
    return cells[1] in NO_VALUE or cells[1] in model_tags or bool(CHUNK_LABEL.fullmatch(cells[1]))


def _layout(rows: list[Row], model_tags: frozenset[str]) -> ColumnLayout:
    number, width = _number_column(rows, model_tags), max(len(row.cells) for row in rows)
    if number is None:
        return ColumnLayout(None, 0, _tag_column(rows, (1, 2), model_tags), width)
    if number:  # CoNLL-2012: document, part, number, word, tag
        return ColumnLayout(number, 3, 4, width)
    repeats_words = any(map(str.__eq__, _column(rows, 1), _column(rows, 5)))
    if repeats_words and _most(tag in model_tags for tag in _column(rows, 7)):
        return ColumnLayout(0, 5, 7, width)  # CoNLL-2008 gives the words again, split at hyphens
    return ColumnLayout(
        0, 1, _tag_column(rows, (4, 5, 3, 2) if width >= 8 else (2, 4, 3), model_tags), width
    )


def _number_column(rows: list[Row], model_tags: frozenset[str]) -> int | None:
    """The column that counts the rows, if one does."""

    def counts(column: int) -> bool:
        numbers = _column(rows, column)
        starts = len(rows) > 1 or numbers[0] in ("0", "1")
        return all(map(ROW_NUMBER.fullmatch, numbers)) and starts

    first = rows[0].cells
    if len(first) >= 6 and not counts(0) and first[1].isdigit() and first[2] == "0" and counts(2):
        return 2
    if len(first) < 2 or not counts(0):
        return None
    # The numbers are themselves words in "1 CD", but not in "1 , ,".
    are_labelled = all(len(row.cells) > 1 and _is_label(row.cells, model_tags) for row in rows)
    return None if are_labelled and len(first) < 8 and not model_tags & {*first[2:5]} else 0


def _tag_column(
    rows: list[Row], choices: tuple[int, ...], model_tags: frozenset[str]
) -> int | None:
    """The one with most of the model's tags; else with another set's; else one left unfilled."""

    def fit(column: int) -> tuple[bool, int, int, bool]:
        tags = [cell for cell in _column(rows, column) if cell not in NO_VALUE]
        holds_tags = _most(is_tag(tag, model_tags) for tag in tags)
        known = sum(tag in model_tags for tag in tags), sum(is_known(t, model_tags) for t in tags)
        return (True, *known, False) if holds_tags else (False, 0, 0, not tags)

    best = max(choices, key=fit)
    return best if any(fit(best)) else None


def _sentence(
    rows: list[Row], layout: ColumnLayout, source: str, model_tags: frozenset[str]
) -> Sentence:
    _check(rows, layout, source)
    if len(rows) > 1 and (_number_column(rows[:2], model_tags) is None) != (layout.number is None):
        cause = "one of this sentence and the file's first has row numbers, and the other has none"
        raise CollinsError(cause, source, rows[0].line)
    words = [row for row in rows if layout.number != 0 or not NOT_A_WORD.fullmatch(row.cells[0])]
    tags = [None if tag in PLACEHOLDERS else tag for tag in _column(words, layout.tag)]
    tags = ["." if tag == FINAL_STOP else tag for tag in tags]
    return within_limits(Sentence(_column(words, layout.word), tags, source, rows[0].line))


def _check(rows: list[Row], layout: ColumnLayout, source: str) -> None:
    width = max(layout.word + 1, *(len(row.cells) for row in rows))
    needed = min(width, max(layout.word, layout.tag or 0) + 1)
    for line, cells, _ in rows:
        if len(cells) < needed:
            raise CollinsError(f"a column is missing: expected {width}", source, line)
        if not cells[layout.word]:
            raise CollinsError("the word is empty, or nothing but white space", source, line)
        is_restart = (
            layout.number is not None and cells[layout.number] == rows[0].cells[layout.number]
        )
        if is_restart and line != rows[0].line:
            raise CollinsError("a sentence starts with no blank line before it", source, line)


def _column(rows: list[Row], column: int | None) -> list[str]:
    return ["" if column is None or column >= len(r.cells) else r.cells[column] for r in rows]


def _most(tests: Iterable[bool]) -> bool:
    return sum(1 if test else -1 for test in tests) > 0
