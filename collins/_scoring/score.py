"""Scoring parses against gold trees, and the figures that come back."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict, astuple, dataclass, fields
from typing import TYPE_CHECKING, Any

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike
from collins._core.treebank.heads import HeadRules, english_head_rules
from collins._core.treebank.interop import as_tree
from collins._core.treebank.scoring.breakdown import Breakdown, Tally, band_name
from collins._core.treebank.scoring.counts import match_brackets, match_spans, mean_f1, percent
from collins._core.treebank.scoring.dependencies import GROUPS, types_in_group
from collins._core.treebank.scoring.functions import add_functions
from collins._core.treebank.scoring.pairs import Entry, align, is_no_parse, read_gold, read_parses
from collins._core.treebank.scoring.significance import (
    Interval,
    f1_interval,
)
from collins._core.treebank.scoring.spans import FlatTree, flatten
from collins._parsing.result import Result
from collins._scoring.differences import Difference, Pair, differences
from collins._scoring.discontinuous import GapScore, are_discontinuous, score_gaps
from collins._scoring.figures import (
    Accuracy,
    Comparison,
    Summary,
    accuracy_of,
    full_comparison,
    summary_of,
    table_of,
    total_of,
)

if TYPE_CHECKING:
    import nltk

    Trees = PathLike | Iterable[nltk.Tree | Result | str | None]

OPTIONAL = "functions", "by_function", "differences"
MOST_NAMED = 10  # sentences or labels in one notice
PLACEHOLDERS = frozenset({"_", "XX"})  # for tags, in a treebank that has none
# The words that Penn's punctuation tags are for. Brackets and signs such as % are not among them.
PUNCTUATION_WORD = re.compile(r"""[-.,:;?!`'"‘’“”„«»–—…。，、：；？！]+""")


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
    mean_f1: float
    unlabelled: Accuracy
    unlabelled_mean_f1: float
    functions: Accuracy | None = None  # these two only if function tags are scored
    by_function: dict[str, Accuracy] | None = None
    differences: list[Difference] | None = None  # only if they are asked for

    def to_dict(self) -> dict[str, Any]:
        """What `collins score --json` prints."""
        unasked = [name for name in OPTIONAL if getattr(self, name) is None]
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
    punctuation: Iterable[str] = (),
    diff: bool = False,
) -> Score | GapScore:
    """Score parses of the gold sentences. Each side is a file, a directory, or trees in order.

    Words with a tag in `punctuation` are left out, as those with Penn's punctuation tags are.
    """
    marks = frozenset(punctuation.split() if isinstance(punctuation, str) else punctuation)
    if seed < 0:
        raise CollinsError(f"the seed must be 0 or more, not {seed}")
    gold, test = (
        each if isinstance(each, str | os.PathLike) else _as_list(each) for each in (gold, test)
    )
    if are_discontinuous(gold, encoding) or are_discontinuous(test, encoding):
        if function_tags or head_rules or diff:
            cause = (
                "discontinuous trees are scored without function tags or head rules, and no diff"
            )
            raise CollinsError(cause)
        others = compare if isinstance(compare, str | os.PathLike | None) else _as_list(compare)
        return score_gaps(gold, test, others, seed, encoding, marks)
    rules = HeadRules.read(head_rules) if head_rules else english_head_rules()
    expected = _with_marks(_read(gold, "gold", encoding), marks)
    numbers = [number for number, entry in enumerate(expected, 1) if entry.tree.words]
    if not numbers:
        place = (expected[0].source, expected[0].line) if expected else ("<gold>", None)
        raise CollinsError("no gold tree has words", *place)
    functions, theirs, comparison = Tally(), None, None
    ours = [*_pairs(expected, _read(test, "test", encoding), functions if function_tags else None)]
    parts = _breakdown(ours, rules, keeps_tallies=compare is not None)
    unlabelled = [match_spans(match_brackets(*pair)) for pair in ours]
    if compare is not None:
        theirs = [*_pairs(expected, _read(compare, "compare", encoding))]
        comparison = full_comparison(parts, _breakdown(theirs, rules, keeps_tallies=True), seed)
    result = Score(
        **asdict(summary_of(parts.all)),
        f1_interval=f1_interval(parts.sentences, seed),
        failed_sentences=[
            number for number, each in zip(numbers, parts.sentences, strict=True) if each.failed
        ],
        wordless=len(expected) - len(numbers),
        up_to_40=summary_of(parts.short),
        by_length={band_name(at): summary_of(each) for at, each in sorted(parts.by_length.items())},
        by_label=table_of(parts.labels),
        head_accuracy=percent(parts.correct_heads, parts.all.words),
        dependency_accuracy=percent(parts.dependencies.matched.total(), parts.all.words),
        by_dependency_group=_groups(parts.dependencies),
        by_dependency=table_of(parts.dependencies),
        comparison=comparison,
        mean_f1=mean_f1(parts.sentences),
        unlabelled=Accuracy(*astuple(summary_of(total_of(unlabelled)))[: len(fields(Accuracy))]),
        unlabelled_mean_f1=mean_f1(unlabelled),
        functions=accuracy_of(functions, functions.commonest_first()) if function_tags else None,
        by_function=table_of(functions) if function_tags else None,
        differences=differences(numbers, ours, theirs) if diff else None,
    )
    _give_notices(result, rules)
    return result


def _breakdown(pairs: list[Pair], rules: HeadRules, keeps_tallies: bool) -> Breakdown:
    parts = Breakdown(rules, keeps_tallies)
    for pair in pairs:
        parts.add(*pair)
    return parts


def _with_marks(gold: list[Entry], marks: frozenset[str]) -> list[Entry]:
    """All punctuation gets a tag that says so. Where the tags tell nothing, the words do."""
    used = {tag for entry in gold for tag in entry.tree.tags}
    placeholders = frozenset(used) if len(used) == 1 else PLACEHOLDERS

    def marked(tree: FlatTree) -> FlatTree:
        is_untagged = placeholders.issuperset(tree.tags)
        tags = (
            "," if tag in marks or (is_untagged and PUNCTUATION_WORD.fullmatch(word)) else tag
            for word, tag in zip(tree.words, tree.tags, strict=True)
        )
        return tree._replace(tags=tuple(tags))

    return [entry._replace(tree=marked(entry.tree)) for entry in gold]


def _pairs(gold: list[Entry], test: list[Entry], functions: Tally | None = None) -> Iterator[Pair]:
    """The pairs of trees with bare labels. Their function tags are counted on the way."""
    for (expected, *_), (found, *_) in align(gold, test):
        if functions is not None:
            add_functions(functions, expected, found)
        yield expected.bare(), found.bare()


def _read(trees: Trees, side: str, encoding: str | None) -> list[Entry]:
    if isinstance(trees, str | os.PathLike):
        return (read_gold if side == "gold" else read_parses)(trees, encoding, whole_labels=True)
    return [_entry(tree, f"<{side}>", number) for number, tree in enumerate(_as_list(trees), 1)]


def _as_list(trees: Any) -> list[Any]:
    is_one_tree = isinstance(trees, Result) or hasattr(trees, "label")  # not a list of its children
    return [trees] if is_one_tree else list(trees)


def _entry(tree: nltk.Tree | Result | str | None, source: str, number: int) -> Entry:
    if isinstance(tree, Result):
        tree = str(tree)
    if tree is None or (isinstance(tree, str) and (not tree.strip() or is_no_parse(tree))):
        return Entry(FlatTree(), source, number)
    try:
        return Entry(flatten(as_tree(tree), whole_labels=True), source, number)
    except CollinsError as error:
        raise CollinsError(error.cause, source, number) from None


def _groups(tally: Tally) -> dict[str, Accuracy]:
    types = tally.commonest_first()
    return {name: accuracy_of(tally, types_in_group(name, types)) for name in GROUPS}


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
