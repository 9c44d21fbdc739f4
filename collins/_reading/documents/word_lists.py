"""A table with a word on each row, as reading-time and EEG corpora are, read as running text."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import accumulate, groupby, pairwise

from collins._reading.documents.records import Records, field_of, text_of
from collins._reading.sentence import Record, Sentence, from_text
from collins._reading.splitter import sentence_ends
from collins._reading.tokenizer import tokenize

Row = tuple[int, Record]  # with its line


def read_word_list(
    records: Records, source: str, column: str, by: str | None, model_tags: frozenset[str]
) -> Iterator[Sentence]:
    """A text ends where the column `by` changes. Every row is listed in just one sentence."""

    def text_name(row: Row) -> object:
        return by and field_of(row[1].fields, by, source, row[0])

    rows = ((line, Record(number, fields)) for number, (line, fields) in enumerate(records, 1))
    for name, run in groupby(rows, text_name):
        for sentence in _sentences([*run], source, column, model_tags):
            first = sentence.listed[0][0].row if sentence.listed else 0
            yield sentence._replace(record=Record(first, {by: name}) if by else None)


def _sentences(
    rows: list[Row], source: str, column: str, model_tags: frozenset[str]
) -> Iterable[Sentence]:
    cells = (text_of(field_of(r.fields, column, source, n), column, source, n) for n, r in rows)
    words = [" ".join(cell.split()) + " " * bool(cell.strip()) for cell in cells]
    tokens = tokenize(text := "".join(words), model_tags)
    # For each row, its first token. No sentence ends inside a row.
    row_starts = [*accumulate(map(len, words), initial=0)]
    firsts = _counts_before([token.start for token in tokens], row_starts)
    ends = {*sentence_ends(tokens)}.intersection(firsts) - {len(tokens)}
    for first, last in pairwise([0, *sorted(bisect_left(firsts, end) for end in ends), len(rows)]):
        own = tokens[firsts[first] : firsts[last]]
        start, end = (own[0].start, own[-1].end) if own else (0, 0)
        sentence = from_text(text[start:end], own, model_tags, source, rows[first][0], start)
        starts = [each for each, _ in sentence.offsets or ()]  # a list's "1." may now be one token
        bounds = _counts_before(starts, row_starts[first : last + 1])
        counts = (after - before for before, after in pairwise(bounds))
        records = (record for _, record in rows[first:last])
        yield sentence._replace(listed=[*zip(records, counts, strict=True)])


def _counts_before(starts: list[int], places: list[int]) -> list[int]:
    return [bisect_left(starts, at) for at in places]
