"""Trees that one already has, as results. Nothing is parsed, and no model is loaded."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

from collins._parsing.result import Result
from collins._reading.sentence import Sentence
from treebank.brackets import Bracket, brackets_of
from treebank.clean import EMPTY_TAG, ROOT_LABELS, bare_label, clean, functions_in
from treebank.heads import HeadRules, english_head_rules, find_heads
from treebank.reading.files import PathLike
from treebank.reading.reader import build, scan_treebank
from treebank.reading.scanner import Scanned
from treebank.tree import TOP, Tree

SPACE, SPACE_BEFORE_CLOSE = re.compile(r"\s+", re.ASCII), re.compile(r"(?<!\\) \)")


def read(
    path: PathLike,
    *,
    encoding: str | None = None,
    head_rules: PathLike | None = None,
    skip_bad: bool = False,
) -> Iterator[Result]:
    """The trees of a file, directory or zip archive, one at a time. They have no scores."""
    rules = HeadRules.read(head_rules) if head_rules else english_head_rules()
    return (GivenResult(*each, rules) for each in scan_treebank(path, encoding, skip_bad))


class GivenResult(Result):
    """`str(result)` is the tree as it was written, on one line. Empty elements are no words."""

    logprob = score = None  # type: ignore[assignment]
    fallback = False

    def __init__(self, scanned: Scanned, source: str, head_rules: HeadRules) -> None:
        self._scanned, self._head_rules = scanned, head_rules
        leaves = [node for node in scanned.nodes if node[1] and node[0] != EMPTY_TAG]
        self.tags = [leaf[0] for leaf in leaves]
        self._sentence = Sentence([leaf[1] for leaf in leaves], self.tags, source, scanned.line)

    def __str__(self) -> str:
        return SPACE_BEFORE_CLOSE.sub(")", SPACE.sub(" ", self._scanned.text)).strip()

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

    def _searched_text(self) -> str:
        """With its empty elements, and under one root as its brackets are."""
        from treebank.writer import format_tree

        tops = [build(self._scanned.nodes)]
        while len(said := [*filter(_has_words, tops)]) == 1 and _is_root(said[0]):
            tops = said[0].children
        return format_tree(Tree(TOP, tops))


def _has_words(tree: Tree) -> bool:
    return any(node.word and node.label != EMPTY_TAG for node in tree.nodes())


def _is_root(tree: Tree) -> bool:
    return not tree.word and bare_label(tree.label) in ROOT_LABELS
