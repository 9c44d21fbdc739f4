"""Reading sentences that are already split into tokens, bare or tagged, a sentence a line."""

import re
from collections.abc import Iterable, Iterator

from collins._core.base.errors import CollinsError
from collins._core.base.limits import MAX_TOKEN_LENGTH
from collins._reading.sentence import Sentence, within_limits

FIELD = re.compile(r"\S+(?:[\xa0\u2007\u202f]+\S+)*")  # a no-break space stays inside its token
SEPARATORS = "/_"
# PhD/MD and dvd/CD are ordinary text.
INLINE_TAG = re.compile(
    r"(?<![^\s\"“(])(\w*[a-z])/(?!MD|CD)([A-Z]{2,4}\$?)(?=[.,;:?!\"”)]*(?:\s|$))"
)
TAG_LIKE = re.compile(r"[A-Z][A-Z$]+")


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


def with_inline_tags(sentence: Sentence, model_tags: frozenset[str]) -> Sentence:
    """Among bare words, book/VB is tagged. The tokeniser may have cut it in three."""
    if "/" not in (text := sentence.text or " ".join(sentence.words)):
        return sentence
    found = {each.start(): each for each in INLINE_TAG.finditer(text) if each[2] in model_tags}
    if not found:
        return sentence
    places = sentence.in_text() or [each.span() for each in re.finditer("[^ ]+", text)]
    kept, shift, read_to = [], sentence.start, 0
    for word, tag, (start, end) in zip(sentence.words, sentence.tags, places, strict=True):
        if match := found.get(start):
            kept.append((match[1], match[2], (start + shift, match.end(1) + shift)))
            read_to = match.end()
        elif start >= read_to:
            kept.append((word, tag, (start + shift, end + shift)))
    words, tags, offsets = map(list, zip(*kept, strict=True))
    return sentence._replace(words=words, tags=tags, offsets=sentence.offsets and offsets)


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
            hint = (
                ""
                if fit(usual)[0]
                else "; for text with no tags, use --input tokens or --input text"
            )
            raise CollinsError(f"{field[:40]!r} is not of the form word{usual}TAG{hint}")
        words.append(word)
        tags.append(tag)
    return words, tags


def is_known(tag: str, model_tags: frozenset[str]) -> bool:
    return tag in model_tags or tag.upper() in model_tags or tag in ("(", ")")


def is_tag(text: str, model_tags: frozenset[str]) -> bool:
    """Another tag set's tags count too, so that they are reported and not parsed as words."""
    return is_known(text, model_tags) or bool(TAG_LIKE.fullmatch(text))
