"""Finding a parse's phrases, by their labels or by a pattern."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import compress, zip_longest
from typing import TYPE_CHECKING

from collins._core.base.errors import log
from collins._core.treebank.clean import bare_label, functions_in
from collins._core.treebank.tree import TOP
from collins._parsing.phrase import Phrase
from collins._parsing.result.analysis import Analysis
from collins._parsing.result.dependencies import content_head

if TYPE_CHECKING:
    from collins._core.treebank.search.indexed import IndexedTree

Named = dict[str, Phrase]


def by_label(
    parse: Analysis, labels: Sequence[str], outermost: bool, innermost: bool
) -> list[Phrase]:
    wanted = [(bare_label(label), set(functions_in(label))) for label in labels]
    if parse.functions is None and any(functions for _, functions in wanted):
        log.warning("to find phrases by their function tags, parse with function_tags=True")
    functions = parse.functions or [()] * len(parse.brackets)
    found = [
        index
        for index, (label, *_) in enumerate(parse.brackets)
        if not labels or any(label == a and b.issubset(functions[index]) for a, b in wanted)
    ]
    if outermost or innermost:
        spans = [parse.brackets[index][1:3] for index in found]
        found = [*compress(found, _unnested(spans, outermost, innermost))]
    return [_phrase(parse, index) for index in found]


def _unnested(spans: list[tuple[int, int]], outermost: bool, innermost: bool) -> Iterator[bool]:
    """Parents come first, so a span that holds any other holds the next."""
    reach = 0
    for (start, end), following in zip_longest(spans, spans[1:]):
        is_inside, is_around = start < reach, following and following[0] < end
        yield not ((outermost and is_inside) or (innermost and is_around))
        reach = max(reach, end)


def by_pattern(parse: Analysis, pattern: str, every: bool) -> list[Phrase]:
    from collins._core.treebank.search.matching import matches
    from collins._core.treebank.search.syntax import read_pattern

    condition, found = read_pattern(pattern), []
    if not (tree := parse.indexed()):
        return []
    for node, named in matches(condition, tree, every):
        phrases = {name: phrase_at(parse, tree, each) for name, each in named.items()}
        found.append(phrase_at(parse, tree, node, phrases))
    return found


def phrase_at(parse: Analysis, tree: IndexedTree, node: int, named: Named | None = None) -> Phrase:
    """A word's label is the word, as in patterns. An empty element has no text."""
    label, (start, end) = tree.label(node) or TOP, tree.span(node)
    if node and tree.is_phrase(node) and start < end:
        return _phrase(parse, tree.bracket_number(node), named)
    head = parse.head if end - start > 1 else start
    label = bare_label(label) if tree.is_phrase(node) else label
    return Phrase(*fields_of(parse, label, start, end, head), named=named or {})


def _phrase(parse: Analysis, index: int, named: Named | None = None) -> Phrase:
    confidence = parse.confidences[index] if parse.confidences else None
    functions = parse.functions[index] if parse.functions else ()
    fields = *fields_of(parse, *parse.brackets[index]), confidence, functions, named or {}
    return Phrase(*fields, partial(content_head, parse, index))


def fields_of(
    parse: Analysis, label: str, start: int, end: int, head: int
) -> tuple[str, str, str, int, tuple[int, int], tuple[int, int] | None]:
    """Those that every `Phrase` has."""
    words, in_input = parse.words, parse.sentence.offsets
    text, offsets = " ".join(words[start:end]), None
    if in_input and parse.places and start < end:
        text = parse.text[parse.places[start][0] : parse.places[end - 1][1]]
        offsets = in_input[start][0], in_input[end - 1][1]
    return label, text, words[head] if text else "", head, (start, end), offsets
