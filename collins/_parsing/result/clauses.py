"""A parse's clauses, with their text."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from collins._core.treebank.universal.clauses import ClauseNode, find_clauses
from collins._parsing.phrase import Clause
from collins._parsing.result.analysis import Analysis
from collins._parsing.result.dependencies import with_functions
from collins._parsing.result.finding import text_of

PARTNERS = {"``": "''", "''": "``", "-LRB-": "-RRB-", "-RRB-": "-LRB-"}
MARKS = frozenset({",", ".", ":", *PARTNERS})


def clauses_of(parse: Analysis) -> list[Clause]:
    parse.check_penn_tags("clauses")
    found: list[Clause | None] = []
    for node in find_clauses(parse.words, parse.tags, with_functions(parse.plain)):
        parent = None if node.parent is None else found[node.parent]
        found.append(_clause(parse, node, parent) if node.positions else parent)
    distinct = {each.positions: each for each in found if each}
    return sorted(distinct.values(), key=lambda each: stretches(parse, each.positions)[0])


def _clause(parse: Analysis, node: ClauseNode, parent: Clause | None) -> Clause:
    def text(positions: Sequence[int]) -> str:
        return " ".join(text_of(parse, *each)[0] for each in stretches(parse, positions))

    offsets = [text_of(parse, *each)[1] for each in stretches(parse, node.positions)]
    subject = [at for at in node.positions if at in (node.subject or ())] or node.subject
    return Clause(
        text=text(node.positions),
        kind=node.kind if parent else "main",
        finite=node.is_finite,
        subject=text(subject) if subject else None,
        verb=None if node.verb is None else parse.words[node.verb],
        head=node.head,
        positions=tuple(node.positions),
        offsets=tuple(filter(None, offsets)) or None,
        parent=parent,
    )


def stretches(parse: Analysis, positions: Sequence[int]) -> list[tuple[int, int]]:
    """The runs of neighbouring words, without the marks at their edges if there are any words."""
    runs = [*_runs(positions)]
    return [*filter(None, (_trimmed(parse.tags, *each) for each in runs))] or runs


def _runs(positions: Sequence[int]) -> Iterator[tuple[int, int]]:
    for _, pairs in groupby(enumerate(positions), lambda pair: pair[1] - pair[0]):
        run = [position for _, position in pairs]
        yield run[0], run[-1] + 1


def _trimmed(tags: Sequence[str], start: int, end: int) -> tuple[int, int] | None:
    """A quote or bracket stays if its partner lies among the words."""
    if not (words := [at for at in range(start, end) if tags[at] not in MARKS]):
        return None
    inside = tags[words[0] : words[-1]]
    kept = [at for at in range(start, end) if PARTNERS.get(tags[at]) in inside]
    return min(words + kept), max(words + kept) + 1
