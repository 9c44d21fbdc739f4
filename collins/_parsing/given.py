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
from collins._parsing.result.analysis import Analysis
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
    """The trees of files, directories, zip archives, bracketed strings or `nltk.Tree`s."""
    rules = HeadRules.read(head_rules) if head_rules else english_head_rules()
    is_one = (
        isinstance(path, str | os.PathLike)
        or hasattr(path, "label")
        or not isinstance(path, Iterable)
    )
    given: Any = [path] if is_one else path

    def results() -> Iterator[Given]:
        for are_paths, run in groupby(enumerate(given, 1), lambda pair: _is_path(pair[1])):
            if are_paths:
                for _, each in run:
                    yield from as_given(scan_treebank(each, encoding, skip_bad), each, rules)
            else:
                for tree in Notation(tuple).plain(_scanned(each, number) for number, each in run):
                    yield Given(tree, Origin(IN_MEMORY, tree.line), rules)

    return (Result(each) for each in results() if each.scanned is not NO_TREE)


def _is_path(given: object) -> bool:
    is_tree = isinstance(given, str) and given.lstrip()[:1] == "(" and not os.path.exists(given)
    return isinstance(given, str | os.PathLike) and not is_tree


def _scanned(given: nltk.Tree, number: int) -> Scanned:
    if not (hasattr(given, "label") or isinstance(given, str)):
        cause = f"expected a path or an nltk.Tree, not {type(given).__name__}"
        raise CollinsError(cause, IN_MEMORY, number)
    try:
        tree = as_tree(given)
    except CollinsError as error:
        raise CollinsError(error.cause, IN_MEMORY, number) from None
    return Scanned(nodes_of(tree), number, format_tree(tree))


def as_given(
    trees: Iterable[tuple[Scanned, str]], path: PathLike, rules: HeadRules
) -> Iterator[Given]:
    """Those of a batch folder name the inputs that their sentences came from."""
    for file, run in groupby(trees, itemgetter(1)):
        if file != source_name(path) and (origins := origins_in(Path(file))):
            by_line = {tree.line: tree for tree, _ in run}
            for line, origin in enumerate(origins, 1):
                yield Given(by_line.get(line, NO_TREE), origin, rules, shard=file)
        else:
            yield from (Given(tree, Origin(file, tree.line), rules) for tree, _ in run)


class Given(Analysis):
    """Its bracketing is the tree as it was written, on one line. Empty elements are no words."""

    def __init__(
        self, scanned: Scanned, origin: Origin, head_rules: HeadRules, shard: str | None = None
    ) -> None:
        self.scanned, self.origin, self.shard = scanned, origin, shard
        self.head_rules = head_rules

    def bracketing(self) -> str:
        return SPACE_BEFORE_CLOSE.sub(")", SPACE.sub(" ", self.scanned.text)).strip()

    @cached_property
    def tags(self) -> Sequence[str]:  # type: ignore[override]
        return [label for label, word, _ in self.scanned.nodes if word and label != EMPTY_TAG]

    @cached_property
    def lemmas(self) -> Sequence[str]:
        return written_lemmas(self.scanned) or super().lemmas

    @cached_property
    def sentence(self) -> Sentence:  # type: ignore[override]
        words = words_in(self.scanned.nodes)
        source, line, record = self.origin
        return Sentence(words, self.tags, source, line, record=record and Record(*record))

    @cached_property
    def brackets(self) -> Sequence[Bracket]:  # type: ignore[override]
        tree = clean(build(self.scanned.nodes))
        return brackets_of(find_heads(tree, self.head_rules)) if self.words else []

    @cached_property
    def functions(self) -> list[tuple[str, ...]]:  # type: ignore[override]
        tree = clean(build(self.scanned.nodes), whole_labels=True)
        return [functions_in(node.label) for node in tree.nodes() if node.children][1:]

    def as_written(self) -> IndexedTree | None:
        if self.scanned is NO_TREE:
            return None
        tree = index_nodes(self.scanned.nodes, self.scanned.hidden_labels)
        tree.head_rules = self.head_rules
        return tree

    def indexed(self) -> IndexedTree:
        """With its empty elements, and under one root as its brackets are."""
        return (self.as_written() or index_nodes(NO_TREE.nodes)).under_top()
