"""Labelled recall, precision and F1, under the conventions of EVALB's COLLINS.prm."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

from treebank.clean import clean
from treebank.errors import CollinsError
from treebank.files import PathLike
from treebank.reader import Located, read_treebank
from treebank.tree import TOP, Tree
from treebank.writer import escape

PUNCTUATION = frozenset({",", ":", "``", "''", "."})
SAME_LABEL = {"PRT": "ADVP"}


@dataclass
class BracketScore:
    """Running totals over pairs of clean trees with the same words."""

    sentences: int = 0
    gold: int = 0
    test: int = 0
    matched: int = 0

    def add(self, gold: Tree, test: Tree) -> None:
        counted = [leaf.label not in PUNCTUATION for leaf in gold.leaves()]
        gold_brackets, test_brackets = brackets(gold, counted), brackets(test, counted)
        self.sentences += 1
        self.gold += gold_brackets.total()
        self.test += test_brackets.total()
        self.matched += (gold_brackets & test_brackets).total()

    @property
    def recall(self) -> float:
        return 100 * self.matched / max(self.gold, 1)

    @property
    def precision(self) -> float:
        return 100 * self.matched / max(self.test, 1)

    @property
    def f1(self) -> float:
        return 200 * self.matched / max(self.gold + self.test, 1)


def score_treebanks(gold: PathLike, test: PathLike, encoding: str | None = None) -> BracketScore:
    """Score the trees of two files or directories, which must have the same sentences in order."""
    score = BracketScore()
    for expected, found in zip_longest(_with_words(gold, encoding), _with_words(test, encoding)):
        if not (expected and found):
            _, source, line = expected or found
            raise CollinsError("the other side ends before this sentence", source, line)
        if _words(expected.tree) != _words(found.tree):
            cause = f"the words differ from those at {expected.source}:{expected.line}"
            raise CollinsError(cause, found.source, found.line)
        score.add(expected.tree, found.tree)
    return score


def _with_words(path: PathLike, encoding: str | None) -> Iterator[Located]:
    cleaned = (each._replace(tree=clean(each.tree)) for each in read_treebank(path, encoding))
    return (each for each in cleaned if each.tree.children)


def _words(tree: Tree) -> list[str]:
    return [escape(leaf.word) for leaf in tree.leaves()]


def brackets(tree: Tree, counted: list[bool]) -> Counter[tuple[str, int, int]]:
    """The (label, start, end) of each phrase, with positions that skip the uncounted words."""
    found: Counter[tuple[str, int, int]] = Counter()
    is_counted = iter(counted)
    position = 0

    def start_of(node: Tree, starts: list[int]) -> int:
        nonlocal position
        start = starts[0] if starts else position
        if node.word:
            position += next(is_counted)
        elif start < position and node.label != TOP:
            found[SAME_LABEL.get(node.label, node.label), start, position] += 1
        return start

    tree.fold(start_of)
    return found
