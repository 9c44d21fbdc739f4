"""Reading and comparing one line of each file."""

import re
import string
from bisect import bisect_left
from collections import Counter, defaultdict
from functools import lru_cache
from typing import NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.treebank.clean import ROOT_LABELS
from collins._core.treebank.evalb.parameters import Parameters
from collins._core.treebank.scoring.counts import SentenceCounts
from collins._core.treebank.scoring.spans import FlatTree, Span, count_crossing

# An opening bracket with its label, and its word if it is a leaf; or anything else.
# To EVALB "(TOP )" and "( )" are leaves too, whose word is empty.
PIECE = re.compile(
    r"\((?:\s*(?=[^\s()]))?([^\s()]*)(\s+(?:[^\s()]+\s*)?\))?|(\)|[^\s()]+)", re.ASCII
)
OUTER_BRACKET = re.compile(r"\s*\(\s*([^\s()]*)\s*\(\s*[^\s)]")  # of a tree that has words
QUOTES = frozenset("'\"/")


class Mismatch(Exception):
    """The two trees are not of the same words. The message is EVALB's."""


class Outcome(NamedTuple):
    counts: SentenceCounts
    missed: list[Span]  # gold brackets with no match
    extra: list[Span]  # test brackets with no match


def read_line(line: str) -> FlatTree:
    """A line's words and brackets. EVALB allows several roots, no label and empty brackets."""
    words: list[str] = []
    tags: list[str] = []
    spans: list[Span] = []
    stack: list[tuple[str, int]] = []
    for label, leaf, other in PIECE.findall(line):
        if leaf:
            words.append(leaf[:-1].strip(string.whitespace))
            tags.append(label)
        elif not other:
            stack.append((label, len(words)))
        elif other != ")":
            raise CollinsError(f"The word {other!r} has no tag of its own")
        elif stack:
            label, start = stack.pop()
            spans.append((label, start, len(words)))
        else:
            raise CollinsError("Bracketing is unbalanced (too many close brackets)")
    if stack:
        raise CollinsError("Bracketing is unbalanced (too many open brackets)")
    return FlatTree.of(words, tags, spans)


def usual_root(lines: list[str], parameters: Parameters) -> str | None:
    """The label of most lines' outer bracket, if it is one such as TOP and is not deleted."""
    labels = (found[1] for found in map(OUTER_BRACKET.match, lines) if found)
    counted = ROOT_LABELS - parameters.deleted_phrases
    roots = Counter(label if label in counted else None for label in labels)
    return max(roots, key=roots.__getitem__, default=None)


def compare(gold: FlatTree, test: FlatTree, parameters: Parameters) -> Outcome | None:
    """None if the test tree has no word that counts."""
    gold_side, test_side = _Side(gold, parameters), _Side(test, parameters)
    if not test_side.counted:
        return None
    if len(gold_side.counted) != len(test_side.counted):
        _restore_quotes(gold_side, test_side)
    gold, test = gold_side.tree(), test_side.tree()
    _check_words(gold, test, parameters)
    gold_brackets, test_brackets = _brackets(gold, parameters), _brackets(test, parameters)
    missed, extra = _unmatched(gold_brackets, test_brackets, parameters)
    counts = SentenceCounts(
        matched=len(gold_brackets) - len(missed),
        gold=len(gold_brackets),
        test=len(test_brackets),
        crossing=count_crossing(gold_brackets, test_brackets),
        words=len(gold.words),
        correct_tags=sum(map(parameters.eq_label.holds, gold.tags, test.tags)),
    )
    return Outcome(counts, missed, extra)


class _Side:
    """One tree's words that count, and the quotes that may be put back among them."""

    def __init__(self, whole: FlatTree, parameters: Parameters) -> None:
        self._whole = whole
        self.is_deleted = [tag in parameters.delete_label for tag in whole.tags]
        self.counted = [index for index, gone in enumerate(self.is_deleted) if not gone]
        self.places = {  # for each quote, the number of counted words before it
            index: bisect_left(self.counted, index)
            for index, word in enumerate(whole.words)
            if word in QUOTES and whole.tags[index] in parameters.quote_label
        }

    def put_back(self, quote: int) -> None:
        self.counted.insert(self.places[quote], quote)
        for later in self.places:
            self.places[later] += later >= quote

    def tree(self) -> FlatTree:
        times = [0] * len(self.is_deleted)
        for index in self.counted:
            times[index] += 1
        words, tags = ([each[index] for index in self.counted] for each in self._whole[:2])
        return self._whole.keep(times)._replace(words=words, tags=tags)


def _restore_quotes(gold: _Side, test: _Side) -> None:
    """Put back a deleted quote wherever the other side keeps one after as many counted words.

    EVALB does not ask whether it is the same quote, so neighbours come back together, or twice.
    """
    for theirs in test.places:
        place = test.places[theirs]
        for ours in gold.places:
            if gold.places[ours] == place and gold.is_deleted[ours] != test.is_deleted[theirs]:
                side, quote = (gold, ours) if gold.is_deleted[ours] else (test, theirs)
                side.put_back(quote)


def _check_words(gold: FlatTree, test: FlatTree, parameters: Parameters) -> None:
    if len(gold.words) != len(test.words):
        raise Mismatch(f"Length unmatch ({len(gold.words)}|{len(test.words)})")
    for expected, found in zip(gold.words, test.words, strict=True):
        if not parameters.eq_word.holds(expected, found):
            raise Mismatch(f"Words unmatch ({expected}|{found})")


@lru_cache(maxsize=4096)
def _cut(label: str) -> str:
    return re.split("[-=]", label)[0]


def _brackets(tree: FlatTree, parameters: Parameters) -> list[Span]:
    """The brackets that count, with each before those inside it."""
    spans = [(_cut(label), start, end) for label, start, end in tree.spans()]
    return [span for span in reversed(spans) if span[0] not in parameters.deleted_phrases]


def _unmatched(
    gold: list[Span], test: list[Span], parameters: Parameters
) -> tuple[list[Span], list[Span]]:
    """Each gold bracket in turn takes the first test bracket that fits and is still free."""
    free: dict[tuple[int, int], list[str]] = defaultdict(list)
    for label, start, end in test:
        free[start, end].append(label)
    missed = []
    for label, start, end in gold:
        for candidate in free[start, end]:
            if not parameters.labeled or parameters.eq_label.holds(label, candidate):
                free[start, end].remove(candidate)
                break
        else:
            missed.append((label, start, end))
    return missed, [(label, *where) for where, labels in free.items() for label in labels]
