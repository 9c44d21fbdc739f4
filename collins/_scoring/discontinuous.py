"""The score of discontinuous parses."""

from dataclasses import asdict, dataclass
from typing import Any

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike
from collins._core.treebank.discontinuous.reading import (
    as_entry,
    has_gaps,
    has_numbered_words,
    parse_gapped,
    read_entries,
)
from collins._core.treebank.discontinuous.scoring import GapMatch, has_gap, matches
from collins._core.treebank.reading.reader import Located
from collins._core.treebank.scoring.breakdown import Tally
from collins._core.treebank.scoring.pairs import Entry
from collins._core.treebank.scoring.significance import Interval, f1_interval
from collins._core.treebank.tree import TOP, Tree
from collins._scoring.figures import (
    Accuracy,
    Comparison,
    Summary,
    accuracy_of,
    comparison_of,
    summary_of,
    table_of,
    total_of,
)

Side = PathLike | list[Any]
LENGTHS = (10, 25, 40)


@dataclass(frozen=True, repr=False)
class GapScore(Summary):
    """The figures for discontinuous trees. `docs/lcfrs.md` defines each."""

    f1_interval: Interval | None
    failed_sentences: list[int]
    up_to_10: Summary
    up_to_25: Summary
    up_to_40: Summary
    discontinuous: Accuracy
    by_label: dict[str, Accuracy]
    comparison: Comparison | None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def are_discontinuous(trees: Side, encoding: str | None) -> bool:
    if isinstance(trees, list):
        return has_numbered_words(" ".join(str(tree) for tree in trees[:20] if tree is not None))
    return has_gaps(trees, encoding)


def score_gaps(
    gold: Side,
    test: Side,
    compare: Side | None,
    seed: int,
    encoding: str | None,
    marks: frozenset[str],
) -> GapScore:
    expected = _read(gold, "<gold>", encoding)
    found = matches(expected, _read(test, "<test>", encoding), marks)
    if not found:
        raise CollinsError("no gold tree has words", *expected[0][1:3])
    counts, comparison = [each.counts for each in found], None
    if compare is not None:
        others = matches(expected, _read(compare, "<compare>", encoding), marks)
        comparison = comparison_of(counts, [each.counts for each in others], seed)
    numbers = [number for number, each in enumerate(expected, 1) if each.tree.words]
    if failed := [number for number, each in zip(numbers, counts, strict=True) if each.failed]:
        log.warning("no parse, which costs recall, for %d sentences", len(failed))

    def up_to(length: int) -> Summary:
        return summary_of(total_of([each.counts for each in found if each.length <= length]))

    gapped = _by_label(found, only_gaps=True)
    return GapScore(
        **asdict(summary_of(total_of(counts))),
        f1_interval=f1_interval(counts, seed),
        failed_sentences=failed,
        up_to_10=up_to(10),
        up_to_25=up_to(25),
        up_to_40=up_to(40),
        discontinuous=accuracy_of(gapped, gapped.commonest_first()),
        by_label=table_of(_by_label(found, only_gaps=False)),
        comparison=comparison,
    )


def _read(trees: Side, name: str, encoding: str | None) -> list[Entry]:
    if not isinstance(trees, list):
        return read_entries(trees, encoding, are_parses=name != "<gold>")
    found = []
    for number, tree in enumerate(trees, 1):
        text = "" if tree is None else str(tree)
        try:
            read = [each.tree for each in parse_gapped(text.split("\n"), name)]
        except CollinsError as error:
            raise CollinsError(error.cause, name, number) from None
        found.append(as_entry(Located(read[0] if read else Tree(TOP), name, number)))
    return found


def _by_label(found: list[GapMatch], only_gaps: bool) -> Tally:
    tally = Tally()
    for _, gold, test, _ in found:
        for counter, phrases in (
            (tally.gold, gold),
            (tally.test, test),
            (tally.matched, gold & test),
        ):
            counter.update(each[0] for each in phrases.elements() if not only_gaps or has_gap(each))
    return tally
