"""The rows of our tables and data frames: one for each word, phrase or clause."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from collins._core.base.errors import CollinsError
from collins._parsing.result import Result, analysis_of
from collins._parsing.result.analysis import Analysis, are_penn
from collins._parsing.result.dependencies import dependencies, universal_words
from collins._parsing.result.finding import by_label

if TYPE_CHECKING:
    import pandas

Row = Sequence[object]
Place = tuple[int, int | None, str]  # the tree's rank, and the input's row and name

WORD_COLUMNS = """
    sentence position word tag start end depth opens closes yngve frazier chunk rank row file lemma
    head relation distance top_down bottom_up left_corner
""".split()
PHRASE_COLUMNS = """
    sentence label text head_word first last start end functions confidence rank row file
""".split()
CLAUSE_COLUMNS = """
    sentence clause parent kind finite text subject verb positions offsets rank row file
""".split()
# Over the tokens of one row of a word list, these are summed, and these joined.
SUMMED, JOINED = ("frazier", "top_down", "bottom_up", "left_corner"), ("opens", "closes")


def place_of(parse: Analysis, rank: int | None = None, row: int | None = None) -> Place:
    record = parse.sentence.record
    return rank or 1, record.row if record else row, parse.sentence.source or ""


def word_rows(parse: Analysis, number: int, place: Place) -> Iterator[Row]:
    from collins._core.treebank.measures import chunk_tags, measure_words

    offsets: Sequence[Row] = parse.sentence.offsets or [(None, None)] * len(parse.words)
    measures = measure_words(parse.tags, parse.written_brackets)
    chunks = chunk_tags(parse.tags, parse.plain.brackets)
    columns = zip(parse.words, parse.tags, offsets, chunks, parse.lemmas, _arcs(parse), strict=True)
    for at, (found, (word, tag, ends, chunk, lemma, (head, relation))) in enumerate(
        zip(measures, columns, strict=True), 1
    ):
        depth, opens, closes, yngve, frazier, corners = found
        shape = depth, " ".join(opens), " ".join(closes), yngve, frazier, chunk
        arc, counts = (head, relation, head and abs(head - at)), (len(opens), len(closes), corners)
        yield number, at, word, tag, *ends, *shape, *place, lemma, *arc, *counts


def _arcs(parse: Analysis) -> list[tuple[int, str]]:
    """Each word's head, counted from 1, and relation: in UD for English, or else by the model."""
    if parse.plain.is_of_penn_model and (parse.score is not None or are_penn(parse.tags)):
        words = universal_words(parse)
        return [(word.head.position + 1 if word.head else 0, word.relation) for word in words]
    return [
        (0 if each.head is None else each.head + 1, "/".join(each.relation))
        for each in dependencies(parse)
    ]


def listed_rows(parse: Analysis, number: int, place: Place) -> Iterator[tuple[Row, Row]]:
    """For each row of a word list: its own cells, and ours for all of its tokens together."""
    tokens = (dict(zip(WORD_COLUMNS, row, strict=True)) for row in word_rows(parse, number, place))
    for record, count in parse.sentence.listed or ():
        merged: dict[str, Any] = dict.fromkeys(WORD_COLUMNS)
        if own := [*islice(tokens, count)]:
            merged = _merged(own)
        yield [*record.fields.values()], [*(merged | {"row": record.row}).values()]


def _merged(tokens: list[dict[str, Any]]) -> dict[str, Any]:
    first = next((each for each in tokens if any(map(str.isalnum, each["word"]))), tokens[0])
    sums = {name: sum(each[name] for each in tokens) for name in SUMMED}
    joins = {name: " ".join(each[name] for each in tokens if each[name]) for name in JOINED}
    return first | sums | joins


def phrase_rows(parse: Analysis, number: int, place: Place) -> Iterator[Row]:
    for each in by_label(parse, (), False, False):
        extent = each.span[0] + 1, each.span[1], *(each.offsets or (None, None))
        extras = "-".join(each.functions), each.confidence
        yield number, each.label, each.text, each.head_word, *extent, *extras, *place


def clause_rows(parse: Analysis, number: int, place: Place) -> Iterator[Row]:
    from collins._parsing.result.clauses import clauses_of

    found = clauses_of(parse)
    numbers = {id(each): at for at, each in enumerate(found, 1)}
    for each in found:
        positions = " ".join(str(at + 1) for at in each.positions)
        offsets = " ".join(f"{start}:{end}" for start, end in each.offsets or ())
        own = each.kind, each.finite, each.text, each.subject, each.verb, positions, offsets
        yield number, numbers[id(each)], numbers.get(id(each.parent)), *own, *place


TABLES: dict[str, tuple[list[str], Callable[[Analysis, int, Place], Iterator[Row]]]] = {
    "words": (WORD_COLUMNS, word_rows),
    "phrases": (PHRASE_COLUMNS, phrase_rows),
    "clauses": (CLAUSE_COLUMNS, clause_rows),
}


def frame(
    results: Result | Iterable[Result] | Iterable[Iterable[Result]], rows: str = "words"
) -> pandas.DataFrame:
    """A data frame with a row for each of the "words", "phrases" or "clauses".

    Given a list of results for each text, as by `parse_texts`, `row` numbers the texts from 1.
    """
    if rows not in TABLES:
        raise CollinsError(f"the rows are {', '.join(map(repr, TABLES))}, and not {rows!r}")
    try:
        import pandas
    except ImportError:
        raise CollinsError("a data frame needs pandas: pip install pandas") from None
    (columns, rows_of), found = TABLES[rows], list[Row]()
    for number, (parse, text) in enumerate(_with_texts(results), 1):
        found += rows_of(parse, number, place_of(parse, row=text))
    whole = {name: "Int64" for name in ("start", "end", "row", "parent") if name in columns}
    return pandas.DataFrame(found, columns=columns).astype(whole)


def _with_texts(results: Any) -> Iterator[tuple[Analysis, int | None]]:
    for number, item in enumerate([results] if isinstance(results, Result) else results, 1):
        is_text = isinstance(item, Iterable) and not isinstance(item, str)
        own: Any = item if is_text else [item]
        for result in own:
            if not isinstance(result, Result):
                raise CollinsError(f"a frame is made of results, not {type(result).__name__}")
            yield analysis_of(result), number if is_text else None
