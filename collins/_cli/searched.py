"""The trees that `collins search` looks at: those of a file, or its sentences' parses."""

from __future__ import annotations

import re
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from collins._cli.options import pipeline_for, reading_for
from collins._reading.detect import are_trees
from collins._reading.inputs import (
    SAMPLE_FILES,
    announce,
    form_of,
    is_live,
    sample_of,
    sentences_in,
)
from treebank.errors import NotTextError
from treebank.heads import HeadRules, english_head_rules
from treebank.reading.files import PathLike, files_under, read_lines, source_name
from treebank.reading.layout import read_each, tree_files
from treebank.search.indexed import IndexedTree, read_indexed

if TYPE_CHECKING:
    from collins._parsing.pipeline import Pipeline
    from collins._parsing.result import Result

# Any bracketing, unless it ends as a sentence in brackets would.
BRACKETING = re.compile(r"\s*\((?:[^()]*\(.*\)\s*|[^()]*(?<![.?!])\)\s*|[^\s()]*\s*(?:\(.*)?)")


class Searched(NamedTuple):
    tree: IndexedTree
    number: int  # in its file, from 1
    line: int | None
    result: Result | None = None


class Corpus:
    def __init__(self, args: Namespace) -> None:
        self._args = args
        self._rules = HeadRules.read(args.head_rules) if args.head_rules else english_head_rules()

    @cached_property
    def _pipeline(self) -> Pipeline:
        """Trees need none."""
        return pipeline_for(self._args)

    def files(self, path: PathLike) -> Iterator[tuple[str, Iterator[Searched]]]:
        """Each file's name and trees, which are to be read before the next file."""
        files, form = files_under(path), self._args.input
        if form == "trees" or (form == "auto" and files != [path] and self._is_treebank(path)):
            return read_each(path, self._tree_file)
        return ((source_name(file), self._any_file(file)) for file in files)

    def _is_treebank(self, folder: PathLike) -> bool:
        votes = []
        for file in tree_files(folder)[0][:SAMPLE_FILES]:
            with suppress(NotTextError):
                if sample := sample_of(read_lines(file, self._args.encoding), file)[0]:
                    votes.append(_is_bracketing(sample))
        return 2 * sum(votes) > len(votes)

    def _tree_file(self, file: PathLike) -> Iterator[tuple[str, Iterator[Searched]]]:
        trees = self._written(read_lines(file, self._args.encoding), file)
        if first := next(trees, None):
            yield source_name(file), chain([first], trees)

    def _written(self, lines: Iterator[str], file: PathLike) -> Iterator[Searched]:
        for number, (tree, line) in enumerate(read_indexed(lines, source_name(file)), 1):
            tree.head_rules = self._rules
            yield Searched(tree, number, line)

    def _any_file(self, file: PathLike) -> Iterator[Searched]:
        args, lines = self._args, read_lines(file, self._args.encoding)
        sample, is_whole = sample_of(lines, file)
        lines = iter(sample) if is_whole else chain(sample, lines)
        if not sample or (args.input == "auto" and _is_bracketing(sample)):
            yield from self._written(lines, file)
            return
        reading = reading_for(args, self._pipeline.tags)
        if args.input == "auto":
            reading = reading._replace(
                form=announce(form_of(sample, is_whole, file, reading), file)
            )
        sentences = sentences_in(file, lines, reading)
        if args.retag:
            sentences = (sentence.without_given_tags() for sentence in sentences)
        results = self._pipeline.parse_stream(sentences, args.jobs, is_live(file))
        for number, result in enumerate(results, 1):
            if tree := result._indexed():
                yield Searched(tree, number, result._sentence.line, result)


def _is_bracketing(lines: list[str]) -> bool:
    filled = [line[:2000].rstrip() for line in lines if line.strip() and not line.startswith("#")]
    if not filled or are_trees(filled):
        return bool(filled)
    starts = sum(line.lstrip()[0] in "()" or line.endswith(")") for line in filled)
    return bool(BRACKETING.fullmatch(filled[0])) and 2 * starts > len(filled)
