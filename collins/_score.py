"""Scoring parses against gold trees, and the figures that come back."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any

from collins._parsing.result import Result
from treebank.errors import CollinsError, log
from treebank.heads import HeadRules, english_head_rules
from treebank.interop import as_tree
from treebank.reading.files import PathLike
from treebank.scoring.breakdown import Breakdown, Tally, band_name
from treebank.scoring.counts import BracketScore, match_brackets, percent
from treebank.scoring.dependencies import GROUPS, types_in_group
from treebank.scoring.functions import add_functions
from treebank.scoring.pairs import Entry, align, is_no_parse, read_gold, read_parses
from treebank.scoring.significance import (
    Interval,
    difference_interval,
    f1_interval,
    paired_p_value,
)
from treebank.scoring.spans import FlatTree, flatten

if TYPE_CHECKING:
    import nltk

    Trees = PathLike | Iterable[nltk.Tree | Result | str | None]

MOST_NAMED = 10  # sentences or labels in one notice


@dataclass(frozen=True)
class Accuracy:
    """How well one kind of bracket or dependency was found. Shares are percentages."""

    matched: int
    gold: int
    test: int
    recall: float
    precision: float
    f1: float


@dataclass(frozen=True)
class Summary(Accuracy):
    """The figures for a set of sentences."""

    sentences: int
    failed: int
    exact_match: float
    average_crossing: float
    no_crossing: float
    two_or_less_crossing: float
    tag_accuracy: float


@dataclass(frozen=True)
class Comparison:
    """The scored parses against another system's."""

    other: Summary
    difference: float  # F1, less the other's
    interval: Interval | None
    p_value: float


@dataclass(frozen=True, repr=False)
class Score(Summary):
    """The figures for all sentences, and their parts. `docs/scoring.md` defines each."""

    f1_interval: Interval | None
    failed_sentences: list[int]
    wordless: int
    up_to_40: Summary
    by_length: dict[str, Summary]
    by_label: dict[str, Accuracy]
    head_accuracy: float
    dependency_accuracy: float
    by_dependency_group: dict[str, Accuracy]
    by_dependency: dict[str, Accuracy]
    comparison: Comparison | None
    functions: Accuracy | None = None  # these two only if function tags are scored
    by_function: dict[str, Accuracy] | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `collins score --json` prints."""
        unasked = () if self.functions else ("functions", "by_function")
        return {name: value for name, value in asdict(self).items() if name not in unasked}


def score(
    gold: Trees,
    test: Trees,
    *,
    compare: Trees | None = None,
    seed: int = 0,
    head_rules: PathLike | None = None,
    encoding: str | None = None,
    function_tags: bool = False,
) -> Score:
    """Score parses of the gold sentences. Each side is a file, a directory, or trees in order."""
    if seed < 0:
        raise CollinsError(f"the seed must be 0 or more, not {seed}")
    rules = HeadRules.read(head_rules) if head_rules else english_head_rules()
    expected = _read(gold, "gold", encoding)
    numbers = [number for number, entry in enumerate(expected, 1) if entry.tree.words]
    if not numbers:
        place = (expected[0].source, expected[0].line) if expected else ("<gold>", None)
        raise CollinsError("no gold tree has words", *place)
    parts, functions = Breakdown(rules), Tally()
    for pair in _pairs(
        expected, _read(test, "test", encoding), functions if function_tags else None
    ):
        parts.add(*pair)
    comparison = None
    if compare is not None:
        comparison = _compare(parts, _pairs(expected, _read(compare, "compare", encoding)), seed)
    result = Score(
        **asdict(_summary(parts.all)),
        f1_interval=f1_interval(parts.sentences, seed),
        failed_sentences=[
            number for number, each in zip(numbers, parts.sentences, strict=True) if each.failed
        ],
        wordless=len(expected) - len(numbers),
        up_to_40=_summary(parts.short),
        by_length={band_name(at): _summary(each) for at, each in sorted(parts.by_length.items())},
        by_label=_table(parts.labels),
        head_accuracy=percent(parts.correct_heads, parts.all.words),
        dependency_accuracy=percent(parts.dependencies.matched.total(), parts.all.words),
        by_dependency_group=_groups(parts.dependencies),
        by_dependency=_table(parts.dependencies),
        comparison=comparison,
        functions=_accuracy(functions, functions.commonest_first()) if function_tags else None,
        by_function=_table(functions) if function_tags else None,
    )
    _give_notices(result, rules)
    return result


def _pairs(
    gold: list[Entry], test: list[Entry], functions: Tally | None = None
) -> Iterator[tuple[FlatTree, FlatTree]]:
    """The pairs of trees with bare labels. Their function tags are counted on the way."""
    for expected, found in align(gold, test):
        if functions is not None:
            add_functions(functions, expected, found)
        yield expected.bare(), found.bare()


def _read(trees: Trees, side: str, encoding: str | None) -> list[Entry]:
    if isinstance(trees, str | os.PathLike):
        return (read_gold if side == "gold" else read_parses)(trees, encoding, whole_labels=True)
    if isinstance(trees, Result) or hasattr(trees, "label"):  # one tree, not a list of its children
        trees = [trees]
    return [_entry(tree, f"<{side}>", number) for number, tree in enumerate(trees, 1)]


def _entry(tree: nltk.Tree | Result | str | None, source: str, number: int) -> Entry:
    if isinstance(tree, Result):
        tree = str(tree)
    if tree is None or (isinstance(tree, str) and (not tree.strip() or is_no_parse(tree))):
        return Entry(FlatTree(), source, number)
    try:
        return Entry(flatten(as_tree(tree), whole_labels=True), source, number)
    except CollinsError as error:
        raise CollinsError(error.cause, source, number) from None


def _compare(ours: Breakdown, pairs: Iterable[tuple[FlatTree, FlatTree]], seed: int) -> Comparison:
    sentences = [match_brackets(*pair).counts for pair in pairs]
    other = BracketScore()
    for counts in sentences:
        other.count(counts)
    return Comparison(
        _summary(other),
        ours.all.f1 - other.f1,
        difference_interval(ours.sentences, sentences, seed),
        paired_p_value(ours.sentences, sentences, seed),
    )


def _summary(totals: BracketScore) -> Summary:
    return Summary(*(getattr(totals, field.name) for field in fields(Summary)))


def _accuracy(tally: Tally, keys: list[str]) -> Accuracy:
    totals = tally.total(keys)
    return Accuracy(*(getattr(totals, field.name) for field in fields(Accuracy)))


def _table(tally: Tally) -> dict[str, Accuracy]:
    return {key: _accuracy(tally, [key]) for key in tally.commonest_first()}


def _groups(tally: Tally) -> dict[str, Accuracy]:
    types = tally.commonest_first()
    return {name: _accuracy(tally, types_in_group(name, types)) for name in GROUPS}


def _give_notices(result: Score, rules: HeadRules) -> None:
    if result.wordless:
        log.warning("passed over %d gold trees with no words", result.wordless)
    if result.failed:
        log.warning("no parse, which costs recall, for sentence %s", _some(result.failed_sentences))
    if result.functions and not (result.functions.gold and result.functions.test):
        side = "parses" if result.functions.gold else "gold trees"
        log.warning("the %s have no function tags on phrases that match", side)
    if unruled := [label for label in result.by_label if label not in rules]:
        log.warning("no head rule for %s; the first child is the head", _some(unruled))


def _some(items: list[Any]) -> str:
    more = f" and {len(items) - MOST_NAMED} more" if len(items) > MOST_NAMED else ""
    return ", ".join(map(str, items[:MOST_NAMED])) + more
