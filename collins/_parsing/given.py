"""Trees that one already has, as results. Nothing is parsed, and no model is loaded."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from collins._core.base.errors import CollinsError
from collins._core.base.files import PathLike, source_name
from collins._core.treebank.brackets import Bracket, brackets_of
from collins._core.treebank.clean import EMPTY_TAG, clean, functions_in
from collins._core.treebank.heads import HeadRules, english_head_rules, find_heads
from collins._core.treebank.interop import as_tree
from collins._core.treebank.reading.batches import Origin, origins_in
from collins._core.treebank.reading.dialects import Notation, words_in, written_lemmas
from collins._core.treebank.reading.reader import build, nodes_of, scan_treebank
from collins._core.treebank.reading.scanner import Scanned
from collins._core.treebank.search.indexed import IndexedTree, index_nodes
from collins._core.treebank.writer import format_tree
from collins._parsing.result import Result
from collins._reading.sentence import Record, Sentence

if TYPE_CHECKING:
    import nltk

SPACE, SPACE_BEFORE_CLOSE = re.compile(r"\s+", re.ASCII), re.compile(r"(?<!\\) \)")
NO_TREE = Scanned([("", "", 1)], 0, "")  # what a batch job has for a blank line or cell
IN_MEMORY = "<trees>"


def read(
    path: PathLike | nltk.Tree | Iterable[PathLike | nltk.Tree],
    *,
    encoding: str | None = None,
    head_rules: PathLike | None = None,
    skip_bad: bool = False,
) -> Iterator[Result]:
    """The trees of files, directories, zip archives or `nltk.Tree`s. They have no scores."""
    rules = HeadRules.read(head_rules) if head_rules else english_head_rules()
    is_one = _is_path(path) or hasattr(path, "label") or not isinstance(path, Iterable)
    given: Any = [path] if is_one else path

    def results() -> Iterator[GivenResult]:
        for are_paths, run in groupby(enumerate(given, 1), lambda pair: _is_path(pair[1])):
            if are_paths:
                for _, each in run:
                    yield from as_results(scan_treebank(each, encoding, skip_bad), each, rules)
            else:
                for tree in Notation(tuple).plain(_scanned(each, number) for number, each in run):
                    yield GivenResult(tree, Origin(IN_MEMORY, tree.line), rules)

    return (each for each in results() if each._scanned is not NO_TREE)


def _is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def _scanned(given: nltk.Tree, number: int) -> Scanned:
    if not hasattr(given, "label"):
        cause = f"expected a path or an nltk.Tree, not {type(given).__name__}"
        raise CollinsError(cause, IN_MEMORY, number)
    try:
        tree = as_tree(given)
    except CollinsError as error:
        raise CollinsError(error.cause, IN_MEMORY, number) from None
    return Scanned(nodes_of(tree), number, format_tree(tree))


def as_results(
    trees: Iterable[tuple[Scanned, str]], path: PathLike, rules: HeadRules
) -> Iterator[GivenResult]:
    """Those of a batch folder name the inputs that their sentences came from."""
    for file, run in groupby(trees, itemgetter(1)):
        if file != source_name(path) and (origins := origins_in(Path(file))):
            by_line = {tree.line: tree for tree, _ in run}
            for line, origin in enumerate(origins, 1):
                yield GivenResult(by_line.get(line, NO_TREE), origin, rules, shard=file)
        else:
            yield from (GivenResult(tree, Origin(file, tree.line), rules) for tree, _ in run)


class GivenResult(Result):
    """`str(result)` is the tree as it was written, on one line. Empty elements are no words."""

    logprob = score = None  # type: ignore[assignment]
    fallback = False

    def __init__(
        self, scanned: Scanned, origin: Origin, head_rules: HeadRules, shard: str | None = None
    ) -> None:
        self._scanned, self._origin, self._shard = scanned, origin, shard
        self._head_rules = head_rules

    def __str__(self) -> str:
        return SPACE_BEFORE_CLOSE.sub(")", SPACE.sub(" ", self._scanned.text)).strip()

    @cached_property
    def tags(self) -> Sequence[str]:
        return [label for label, word, _ in self._scanned.nodes if word and label != EMPTY_TAG]

    @cached_property
    def lemmas(self) -> Sequence[str]:
        return written_lemmas(self._scanned) or super().lemmas

    @cached_property
    def _sentence(self) -> Sentence:  # type: ignore[override]
        words = words_in(self._scanned.nodes)
        source, line, record = self._origin
        return Sentence(words, self.tags, source, line, record=record and Record(*record))

    @cached_property
    def _brackets(self) -> Sequence[Bracket]:
        tree = clean(build(self._scanned.nodes))
        return brackets_of(find_heads(tree, self._head_rules)) if self.words else []

    @cached_property
    def _functions(self) -> list[tuple[str, ...]]:  # type: ignore[override]
        tree = clean(build(self._scanned.nodes), whole_labels=True)
        return [functions_in(node.label) for node in tree.nodes() if node.children][1:]

    def _check_labels(self, labels: Sequence[str]) -> None:
        """A treebank may have any."""

    def _as_written(self) -> IndexedTree | None:
        if self._scanned is NO_TREE:
            return None
        tree = index_nodes(self._scanned.nodes, self._scanned.hidden_labels)
        tree.head_rules = self._head_rules
        return tree

    def _indexed(self) -> IndexedTree:
        """With its empty elements, and under one root as its brackets are."""
        return (self._as_written() or index_nodes(NO_TREE.nodes)).under_top()
