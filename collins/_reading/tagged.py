"""Reading sentences that are already split into tokens: bare, tagged, or in CoNLL's columns."""

import re
from collections.abc import Iterable, Iterator

from collins._reading.sentence import Sentence, within_limits
from treebank.errors import CollinsError
from treebank.limits import MAX_TOKEN_LENGTH

FIELD = re.compile(r"\S+(?:[\xa0\u2007\u202f]+\S+)*")  # a no-break space stays inside its token
SEPARATORS = "/_"
NO_VALUE = "_"
NOT_A_WORD = re.compile(r"\d+[-.]\d+")  # CoNLL-U's numbers for multiword tokens and empty nodes

Row = tuple[int, list[str]]  # a line's number and its columns


def fields_of(line: str) -> list[str]:
    return line.split() if line.isascii() else FIELD.findall(line)


def read_tokens(
    lines: Iterable[str], source: str, model_tags: frozenset[str]
) -> Iterator[Sentence]:
    """One sentence a line, with white space between tokens."""
    for number, line in enumerate(lines, 1):
        words = fields_of(line)
        sentence = Sentence(words, [None] * len(words), source, number)
        yield sentence if len(line) <= MAX_TOKEN_LENGTH else within_limits(sentence)


def read_tagged(
    lines: Iterable[str], source: str, model_tags: frozenset[str]
) -> Iterator[Sentence]:
    """One sentence a line, as word/TAG, as word_TAG, or as Collins's "2 Birds NNS fly VBP"."""
    for number, line in enumerate(lines, 1):
        fields = fields_of(line)
        parts = [field.rpartition("/") for field in fields]
        words, tags = [part[0] for part in parts], [part[2] for part in parts]
        if not (all(words) and model_tags.issuperset(tags)):
            try:
                words, tags = split_tagged(fields, model_tags)
            except CollinsError as error:
                raise CollinsError(error.cause, source, number) from None
        sentence = Sentence(words, tags, source, number)
        yield sentence if len(line) <= MAX_TOKEN_LENGTH else within_limits(sentence)


def split_tagged(fields: list[str], model_tags: frozenset[str]) -> tuple[list[str], list[str]]:
    """The words and tags of one line, in whichever spelling it has."""
    if fields[0] == str(len(fields) // 2) and len(fields) % 2:
        return fields[1::2], fields[2::2]

    def fit(separator: str) -> tuple[int, int]:
        tags = [field.rpartition(separator)[2] for field in fields if separator in field]
        return sum(is_known(tag, model_tags) for tag in tags), len(tags)

    usual = max(SEPARATORS, key=fit)
    words, tags = [], []
    for field in fields:
        splits = [field.rpartition(separator) for separator in (usual, *SEPARATORS)]
        known = (each for each in splits if each[0] and is_known(each[2], model_tags))
        word, _, tag = next(known, splits[0])
        if not (word.strip() and tag) or (tag.isdigit() and tag not in model_tags):
            raise CollinsError(f"{field[:40]!r} is not of the form word{usual}TAG")
        words.append(word)
        tags.append(tag)
    return words, tags


def is_known(tag: str, model_tags: frozenset[str]) -> bool:
    return tag in model_tags or tag.upper() in model_tags or tag in ("(", ")")


def read_conll(lines: Iterable[str], source: str, model_tags: frozenset[str]) -> Iterator[Sentence]:
    """One token a line, and a blank line after each sentence."""
    rows: list[Row] = []
    for number, line in enumerate(lines, 1):
        if not line.strip():
            if rows:
                yield _conll_sentence(rows, source, model_tags)
            rows = []
        elif rows or not is_conll_comment(columns_of(line), model_tags):
            rows.append((number, columns_of(line)))
    if rows:
        yield _conll_sentence(rows, source, model_tags)


def columns_of(line: str) -> list[str]:
    line = line.strip()
    return [each.strip() for each in line.split("\t")] if "\t" in line else fields_of(line)


def is_conll_comment(columns: list[str], model_tags: frozenset[str]) -> bool:
    """A line that starts with "#" is a comment, unless a tag follows its first word."""
    if columns[0].startswith("#"):
        return len(columns) < 2 or columns[1] not in model_tags
    return columns[0] == "-DOCSTART-"


def conll_layout(first: list[str], model_tags: frozenset[str]) -> tuple[int, tuple[int, ...]]:
    """The word's column and those that may hold its tag, from a sentence's first row."""
    if len(first) >= 12 and first[1].isdigit() and first[2] == "0" and "*" in first[5]:
        return 3, (4,)  # CoNLL-2012: document, part, number, word, tag
    is_numbered = re.fullmatch(r"[01]|1-\d+|0\.1", first[0]) and len(first) > 1
    if is_numbered and len(first) >= 8:
        return 1, (4, 3)  # CoNLL-U has XPOS after UPOS
    if is_numbered and (first[1] not in model_tags or model_tags.intersection(first[2:5])):
        return 1, (2, 4, 3)  # unless the number is itself a word, as in "1 CD"
    return 0, (1, 2)


def _conll_sentence(rows: list[Row], source: str, model_tags: frozenset[str]) -> Sentence:
    first_line, first = rows[0]
    word_column, tag_columns = conll_layout(first, model_tags)
    if word_column == 1:
        rows = [row for row in rows if not NOT_A_WORD.fullmatch(row[1][0])]
    width = max([word_column + 1, *(len(columns) for _, columns in rows)])
    for index, (number, columns) in enumerate(rows):
        if len(columns) < min(width, max(tag_columns) + 1) or not columns[word_column]:
            raise CollinsError(f"a column is missing: expected {width}", source, number)
        if word_column == 1 and index and columns[0] == first[0]:
            raise CollinsError("a sentence starts with no blank line before it", source, number)
    choices = [[row[column] for _, row in rows] for column in tag_columns if column < width]
    filled = [tags for tags in choices if set(tags) != {NO_VALUE}] or [[NO_VALUE] * len(rows)]
    best = max(filled, key=lambda tags: sum(tag in model_tags for tag in tags))
    tags = [None if tag in (NO_VALUE, "") else tag for tag in best]
    return within_limits(Sentence([row[word_column] for _, row in rows], tags, source, first_line))
