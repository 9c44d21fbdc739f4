"""Finding a parse's phrases, by their labels or by a pattern."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress, takewhile, zip_longest
from typing import TYPE_CHECKING, NamedTuple

from collins._core.treebank.brackets import build_tree
from collins._core.treebank.clean import bare_label, functions_in
from collins._core.treebank.interop import to_nltk
from collins._core.treebank.tree import TOP
from collins._parsing.phrase import Phrase
from collins._parsing.result.analysis import Analysis
from collins._parsing.result.dependencies import content_head

if TYPE_CHECKING:
    import nltk

    from collins._core.treebank.search.indexed import IndexedTree

Named = dict[str, Phrase]
ROOT = -1


class Place(NamedTuple):
    """Where a phrase is in its parse, from which the rest is worked out when it is asked for."""

    parse: Analysis
    start: int
    end: int
    number: int | None  # among the brackets; ROOT; or None for a word, a tag or an empty element

    def content_head(self, own: int) -> int:
        return own if self.number in (None, ROOT) else content_head(self.parse, self.number or 0)

    def word(self, position: int) -> str:
        return self.parse.words[position]

    def tree(self) -> nltk.Tree:
        parse, start, end, number = self
        later = () if number is None else parse.written_brackets[max(number, 0) :]
        inside = takewhile(lambda bracket: bracket[1] < end, later)
        brackets = [(label, a - start, b - start, 0) for label, a, b, _ in inside]
        tree = build_tree(parse.words[start:end], parse.tags[start:end], brackets)
        return to_nltk(tree.children[0] if number != ROOT and tree.children else tree)

    def parent(self) -> Phrase | None:
        brackets = self.parse.brackets
        for above in reversed(range(len(brackets) if self.number is None else self.number)):
            if brackets[above][1] <= self.start and self.end <= brackets[above][2]:
                return _phrase(self.parse, above)
        return None

    def children(self) -> list[Phrase]:
        brackets, found, reach = self.parse.brackets, [], self.start
        for below in () if self.number is None else range(self.number + 1, len(brackets)):
            if brackets[below][1] >= self.end:
                break
            if brackets[below][1] >= reach:
                found.append(_phrase(self.parse, below))
                reach = brackets[below][2]
        return found


def by_label(
    parse: Analysis, labels: Sequence[str], outermost: bool, innermost: bool
) -> list[Phrase]:
    wanted = [(bare_label(label), set(functions_in(label))) for label in labels]
    if any(functions for _, functions in wanted):
        parse = parse.with_function_tags()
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


def by_pattern(parse: Analysis, pattern: str, every: bool, by_lemma: bool = False) -> list[Phrase]:
    from collins._core.treebank.search.matching import matches
    from collins._core.treebank.search.syntax import names_function_tag, read_pattern

    condition, found = read_pattern(pattern), []
    if names_function_tag(pattern):
        parse = parse.with_function_tags()
    if not (tree := parse.indexed()):
        return []
    for node, named in matches(
        condition, tree.with_words(parse.lemmas) if by_lemma else tree, every
    ):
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
    place = Place(parse, start, end, ROOT if node == 0 else None)
    return Phrase(*_fields(parse, label, start, end, head), named=named or {}, _place=place)


def _phrase(parse: Analysis, index: int, named: Named | None = None) -> Phrase:
    confidence = parse.confidences[index] if parse.confidences else None
    functions = parse.functions[index] if parse.functions else ()
    fields = *_fields(parse, *parse.brackets[index]), confidence, functions, named or {}
    return Phrase(*fields, Place(parse, *parse.brackets[index][1:3], index))


def _fields(
    parse: Analysis, label: str, start: int, end: int, head: int
) -> tuple[str, str, str, int, tuple[int, int], tuple[int, int] | None]:
    """Those that every `Phrase` has."""
    text, offsets = text_of(parse, start, end)
    return label, text, parse.words[head] if text else "", head, (start, end), offsets


def text_of(parse: Analysis, start: int, end: int) -> tuple[str, tuple[int, int] | None]:
    """Of some words, with its offsets in the input if that was text."""
    in_input, places = parse.sentence.offsets, parse.places
    if not (in_input and places and start < end):
        return " ".join(parse.words[start:end]), None
    text = parse.text[places[start][0] : places[end - 1][1]]
    return text, (in_input[start][0], in_input[end - 1][1])
