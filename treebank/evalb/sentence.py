"""Reading and comparing one line of each file."""

import re
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from treebank.errors import CollinsError
from treebank.evalb.parameters import Parameters
from treebank.scoring.counts import Counts
from treebank.scoring.spans import FlatTree, Span, count_crossing

# An opening bracket with its label, and its word if it is a leaf; or anything else.
PIECE = re.compile(r"\(\s*([^\s()]*)(?:(?<=[^\s(])\s+([^\s()]+)\s*\))?|(\)|[^\s()]+)", re.ASCII)
QUOTES = frozenset("'\"/")


class Mismatch(Exception):
    """The two trees are not of the same words. The message is EVALB's."""


class Outcome(NamedTuple):
    counts: Counts
    missed: list[Span]  # gold brackets with no match
    extra: list[Span]  # test brackets with no match


def read_line(line: str) -> FlatTree:
    """A line's words and brackets. EVALB allows several roots, no label and empty brackets."""
    words: list[str] = []
    tags: list[str] = []
    spans: list[Span] = []
    stack: list[tuple[str, int]] = []
    for label, word, other in PIECE.findall(line):
        if word:
            words.append(word)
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


def compare(gold: FlatTree, test: FlatTree, parameters: Parameters) -> Outcome | None:
    """None if the test tree has no word that counts."""
    gold_kept, test_kept = (
        [tag not in parameters.delete_label for tag in tree.tags] for tree in (gold, test)
    )
    if not any(test_kept):
        return None
    if sum(gold_kept) != sum(test_kept):
        _restore_quotes(gold, gold_kept, test, test_kept, parameters)
    gold, test = gold.keep(gold_kept), test.keep(test_kept)
    _check_words(gold, test, parameters)
    gold_brackets, test_brackets = _brackets(gold, parameters), _brackets(test, parameters)
    missed, extra = _unmatched(gold_brackets, test_brackets, parameters)
    counts = Counts(
        matched=len(gold_brackets) - len(missed),
        gold=len(gold_brackets),
        test=len(test_brackets),
        crossing=count_crossing(gold_brackets, test_brackets),
        words=len(gold.words),
        correct_tags=sum(map(parameters.eq_label.holds, gold.tags, test.tags)),
    )
    return Outcome(counts, missed, extra)


def _restore_quotes(
    gold: FlatTree,
    gold_kept: list[bool],
    test: FlatTree,
    test_kept: list[bool],
    parameters: Parameters,
) -> None:
    """Walk both sentences in step, and keep each quote that only one side deleted."""

    def is_quote(tree: FlatTree, index: int) -> bool:
        return tree.words[index] in QUOTES and tree.tags[index] in parameters.quote_label

    left = right = 0
    while left < len(gold_kept) and right < len(test_kept):
        same_word = gold.words[left] == test.words[right]
        if same_word and is_quote(gold, left) and is_quote(test, right):
            gold_kept[left] = test_kept[right] = gold_kept[left] or test_kept[right]
        elif not gold_kept[left] and (test_kept[right] or not is_quote(gold, left)):
            left += 1
            continue
        elif not test_kept[right]:
            right += 1
            continue
        left, right = left + 1, right + 1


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
