"""Trees from input of any form: those that it holds, or else the parses of its sentences."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from collins._cli.options import pipeline_for, reading_for
from collins._core.base.files import PathLike, source_name
from collins._core.treebank.heads import HeadRules, english_head_rules
from collins._core.treebank.reading.reader import scan_treebank
from collins._parsing.given import Given, as_given
from collins._parsing.result import analysis_of
from collins._parsing.result.analysis import Analysis
from collins._reading.inputs import (
    Input,
    form_of,
    inputs_under,
    is_live,
    sentences_in,
    without_pauses,
)
from collins._reading.sentence import Record

if TYPE_CHECKING:
    from collins._parsing.pipeline import Pipeline


class Document(NamedTuple):
    """A file, or a row of one. Its results are to be read before the next document."""

    file: str  # for a batch folder, the input of the job
    record: Record | None
    results: Iterator[Analysis]


def documents(
    paths: Iterable[PathLike], args: Namespace, by_row: bool = True, any_bracketing: bool = False
) -> Iterator[Document]:
    """An empty file has no results, and a blank line or cell one with no words."""
    rules = HeadRules.read(args.head_rules) if args.head_rules else english_head_rules()
    pipeline = cache(partial(pipeline_for, args))  # trees need none
    reading = reading_for(args, frozenset())._replace(keeps_trees=True)
    for given in (each for path in paths for each in inputs_under(path, reading)):
        results: Iterable[Analysis]
        if given.are_trees:
            lines = given.lines and without_pauses(given.lines)
            trees = scan_treebank(given.file, args.encoding, False, any_bracketing, lines)
            results = as_given(trees, given.file, rules)
        else:
            results = _parses(given, pipeline, args)
        yield from _grouped(results, source_name(given.file), by_row)


def _parses(given: Input, pipeline: Callable[[], Pipeline], args: Namespace) -> Iterable[Analysis]:
    if given.is_empty:
        return ()
    counts_sentences = "by_sentence" in args  # as `complexity` does
    reading = reading_for(args, pipeline().tags)._replace(counts_sentences=counts_sentences)
    sentences = sentences_in(given.file, form_of(given, reading), given.lines, reading)
    return map(analysis_of, pipeline().parse_stream(sentences, args.jobs, is_live(given.file)))


def _grouped(results: Iterable[Analysis], name: str, by_row: bool) -> Iterator[Document]:
    def place(result: Analysis) -> tuple[str, Record | None]:
        origin = result.origin if isinstance(result, Given) else result.sentence
        record = origin.record if by_row else None
        return origin.source or name, record and Record(*record)

    document = None
    for (file, record), run in groupby(results, place):
        yield (document := Document(file, record, run))
    if not document:
        yield Document(name, None, iter(()))
