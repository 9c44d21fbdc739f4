"""The sentences in which parses differ from the gold trees, or two systems from each other."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from collins._core.treebank.scoring.counts import PUNCTUATION, brackets_in, match_brackets
from collins._core.treebank.scoring.spans import FlatTree, Span

Pair = tuple[FlatTree, FlatTree]  # gold and test
Errors = tuple[Counter[Span], Counter[Span]]  # missing and extra


@dataclass(frozen=True)
class Difference:
    """Each phrase is written as in "[NP the boat]". Errors that both systems make are left out."""

    sentence: int  # its place among the gold trees, from 1
    text: str
    missing: list[str]
    extra: list[str]
    other_missing: list[str]
    other_extra: list[str]


def differences(
    numbers: list[int], ours: list[Pair], others: list[Pair] | None
) -> list[Difference]:
    """Worst first: those with the most errors or, of two systems, where ours loses by most."""
    found = [*_differing(numbers, ours, others or [(gold, gold) for gold, _ in ours])]
    return sorted(
        found,
        key=lambda each: (
            len(each.other_missing + each.other_extra) - len(each.missing + each.extra)
        ),
    )


def _differing(numbers: list[int], ours: list[Pair], others: list[Pair]) -> Iterator[Difference]:
    for number, own, other in zip(numbers, ours, others, strict=True):
        if (mine := _errors(own)) != (theirs := _errors(other)):
            parts = zip((*mine, *theirs), (*theirs, *mine), strict=True)
            phrases = (_in_words(own[0], [*(each - shared).elements()]) for each, shared in parts)
            yield Difference(number, " ".join(own[0].words), *phrases)


def _errors(pair: Pair) -> Errors:
    gold, test, matched, _ = match_brackets(*pair)
    return Counter(brackets_in(gold)) - matched, Counter(brackets_in(test)) - matched


def _in_words(gold: FlatTree, spans: Sequence[Span]) -> list[str]:
    """Spans count no punctuation, but that inside them is shown."""
    places = [at for at, tag in enumerate(gold.tags) if tag not in PUNCTUATION]
    return [
        f"[{label} {' '.join(gold.words[places[start] : places[end - 1] + 1])}]"
        for label, start, end in sorted(spans, key=lambda span: (span[1], -span[2]))
    ]
