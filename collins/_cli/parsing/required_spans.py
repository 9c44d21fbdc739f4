"""The spans of `--span`, `--spans` and `--forbid`, paired with their sentences."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.base.files import source_name
from collins._core.base.text import read_lines
from collins._parsing.constraints import Span, constraints_of, label_id
from collins._parsing.pipeline import Pipeline
from collins._reading.sentence import Sentence

SPAN = re.compile(r"([0-9]{1,9}):([0-9]{1,9})(?::(.+))?")


class Task(NamedTuple):
    sentence: Sentence
    spans: list[Span]
    forbid: list[Span]


def with_spans(
    pipeline: Pipeline,
    sentences: Iterable[Sentence],
    flags: list[str],
    forbid_flags: list[str],
    path: str | None,
    root: str | None,
) -> Iterator[Task]:
    """Each sentence with the spans of its line in a file, or else with those of the flags."""
    label_id(pipeline.model, root)
    shared, forbidden = _spans(flags), _spans(forbid_flags)
    source, lines = (source_name(path), read_lines(path)) if path else (None, iter(()))
    number = 0
    for number, sentence in enumerate(sentences, 1):
        line = next(lines, None)
        if path and line is None:
            raise CollinsError(f"has no line for sentence {number}", source)
        forbid = forbidden if sentence.words else []
        try:
            spans = _spans(line.split()) if line else shared if sentence.words else []
            if spans or forbid:
                constraints_of(pipeline.model, spans, forbid, root, len(sentence.words))
        except CollinsError as error:
            place = (source, number) if path else (sentence.source, sentence.line)
            raise CollinsError(error.cause, *place) from None
        yield Task(sentence, spans, forbid)
    if any(line.strip() for line in lines):
        raise CollinsError(f"has more lines than the {number} sentences", source)


def _spans(texts: list[str]) -> list[Span]:
    spans: list[Span] = []
    for text in texts:
        if not (match := SPAN.fullmatch(text)):
            raise CollinsError(f"{text[:40]!r} is not a span such as 2:5 or 2:5:NP")
        start, end = int(match[1]), int(match[2])
        spans.append((start, end, match[3]) if match[3] else (start, end))
    return spans
