"""The attributes under `._`. Their getters are plain functions, since spaCy pickles them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from spacy.tokens import Doc, Span, SpanGroup, Token

from collins._core.base.errors import CollinsError, log
from collins._core.treebank.brackets import build_tree, families
from collins._core.treebank.interop import to_nltk
from collins._core.treebank.tree import TOP, Tree
from collins._core.treebank.writer import format_tree
from collins._parsing.result import Result
from collins._spacy.parses import KeptParse, is_parsed, parse_of

Getter = Callable[[Any], Any]
Labelled = tuple[str, int, int]

BRACKET_NAMES = str.maketrans({"[": "-LSB-", "]": "-RSB-", "{": "-LCB-", "}": "-RCB-"})


class _Phrases(list[Span]):
    """A list that `next` takes too, since benepar's attribute is an iterator."""

    def __next__(self) -> Span:
        return next(vars(self).setdefault("_rest", iter(self)))


def _phrases(span: Span) -> list[Span]:
    """The phrases within a span, labelled: parents first, then left to right."""
    return _Phrases(_within(span, lambda parse: (each[:3] for each in parse.brackets)))


def _matches(span: Span, pattern: str, lemmas: bool = False) -> list[Span]:
    def found(parse: KeptParse) -> Iterator[Labelled]:
        phrases = Result(parse.analysis()).search(pattern, lemmas=lemmas)
        return ((each.label, *each.span) for each in phrases)

    return _within(span, found)


def _clauses(span: Span) -> list[SpanGroup]:
    """A group for each clause, named for its kind, with a span for each stretch of its words."""
    from collins._parsing.result.clauses import clauses_of, stretches

    groups = []
    for parse in _parses(span):
        for clause in clauses_of(analysis := parse.analysis()):
            parts = stretches(analysis, clause.positions)
            spans = [_span(span.doc, parse, *each, clause.kind) for each in parts]
            if span.start <= spans[0].start and spans[-1].end <= span.end:
                attrs = {name: getattr(clause, name) for name in ("finite", "subject", "verb")}
                groups.append(SpanGroup(span.doc, name=clause.kind, attrs=attrs, spans=spans))
    return groups


def _parses(span: Span) -> list[KeptParse]:
    return [parse_of(span), *map(parse_of, list(span.sents)[1:])] if len(span) else []


def _within(span: Span, found: Callable[[KeptParse], Iterator[Labelled]]) -> list[Span]:
    return [
        _span(span.doc, parse, start, end, label)
        for parse in _parses(span)
        for label, start, end in found(parse)
        if span.start <= parse.positions[start] and parse.positions[end - 1] < span.end
    ]


def _search(span: Span) -> Callable[..., list[Span]]:
    return partial(_matches, span)


def _extra(name: str, span: Span) -> Any:
    """A phrase's functions or confidence, if those were asked for."""
    parse = parse_of(span)
    index, values = _own_bracket(span, parse), getattr(parse, name)
    found = None if index is None or not values else values[index]
    return tuple(found) if isinstance(found, list) else found


def _tree(span: Span) -> Any:
    """A sentence's `nltk.Tree` under TOP, or a phrase's own subtree; None for any other span."""
    parse = parse_of(span)
    if not span.label_ and (span.start, span.end) == (span.sent.start, span.sent.end):
        return to_nltk(parse.analysis().tree())
    index = _own_bracket(span, parse)
    return None if index is None else to_nltk(_subtree(parse, index))


def _head(span: Span) -> Any:
    parse = parse_of(span)
    index = _own_bracket(span, parse)
    return None if index is None else span.doc[parse.positions[parse.brackets[index][3]]]


def _is_fallback(span: Span) -> bool:
    return parse_of(span).fallback


# benepar's attributes. To it a constituent is a word, or all the phrases over the same words.


def _labels(span: Span) -> tuple[str, ...]:
    parse, _, chain = _constituent(span)
    return tuple(parse.brackets[index][0] for index in chain)


def _parse_string(span: Span) -> str:
    parse, (start, end), chain = _constituent(span)
    parse = parse._replace(words=[word.translate(BRACKET_NAMES) for word in parse.words])
    if chain:
        return format_tree(_subtree(parse, chain[0]))
    tree = build_tree(parse.words, parse.tags, parse.brackets)
    return format_tree(tree.leaves()[start] if end - start == 1 else tree)


def _children(span: Span) -> Iterator[Span]:
    parse, (start, end), chain = _constituent(span)
    family = families(parse.tags, [(TOP, 0, len(parse.words), 0), *parse.brackets])
    children = family[chain[-1] + 1 if chain else 0] if end - start > 1 else []
    return iter([_span(span.doc, parse, child[1], child[2]) for child in children])


def _parent(span: Span) -> Span | None:
    parse, extent, _ = _constituent(span)
    extents = [(0, len(parse.words)), *(tuple(each[1:3]) for each in parse.brackets)]
    above = [
        each for each in extents if each != extent and each[0] <= extent[0] < extent[1] <= each[1]
    ]
    return _span(span.doc, parse, *above[-1]) if above else None


def _constituent(span: Span) -> tuple[KeptParse, tuple[int, int], list[int]]:
    parse = parse_of(span)
    extent, chain = _extent(span, parse), _brackets_over(span, parse)
    if not (extent and (chain or extent[1] - extent[0] in (1, len(parse.words)))):
        raise CollinsError(f"{span.text[:40]!r} is not a constituent")
    return parse, extent, chain


def _extent(span: Span, parse: KeptParse) -> tuple[int, int] | None:
    """Which of its sentence's words a span covers."""
    inside = [index for index, at in enumerate(parse.positions) if span.start <= at < span.end]
    return (inside[0], inside[-1] + 1) if inside and span.end <= span.sent.end else None


def _brackets_over(span: Span, parse: KeptParse) -> list[int]:
    extent = _extent(span, parse)
    return [index for index, each in enumerate(parse.brackets) if tuple(each[1:3]) == extent]


def _own_bracket(span: Span, parse: KeptParse) -> int | None:
    """The bracket over just this span's words: the one with its label, or else the highest."""
    found = _brackets_over(span, parse)
    return min(found, key=lambda index: parse.brackets[index][0] != span.label_, default=None)


def _subtree(parse: KeptParse, index: int) -> Tree:
    tree = parse.analysis().tree()
    return [node for node in tree.nodes() if node.children][index + 1]


def _span(doc: Doc, parse: KeptParse, start: int, end: int, label: str = "") -> Span:
    return Span(doc, parse.positions[start], parse.positions[end - 1] + 1, label)


FOR_WORDS = {"labels": _labels, "parse_string": _parse_string, "parent": _parent}
FOR_DOCS = {"constituents": _phrases, "search": _search, "clauses": _clauses}
FOR_SPANS: dict[str, Any] = {**FOR_DOCS, "parse_tree": _tree, "head_word": _head, **FOR_WORDS}
FOR_SPANS |= {"is_fallback": _is_fallback, "children": _children}
FOR_SPANS |= {
    "functions": partial(_extra, "functions"),
    "confidence": partial(_extra, "confidences"),
}
GETTERS: list[tuple[Any, dict[str, Any]]] = [
    (Doc, FOR_DOCS),
    (Span, FOR_SPANS),
    (Token, FOR_WORDS),
]


def add_attributes() -> None:
    """Where another parser, such as benepar, has the name, it still answers for its own Docs."""
    for kind, getters in GETTERS:
        for name, ours in getters.items():
            theirs = kind.get_extension(name)[2] if kind.has_extension(name) else None
            if kind.has_extension(name) and not theirs:
                log.warning("%s._.%s holds other data, and is left as it is", kind.__name__, name)
            elif getattr(theirs, "func", None) is not _get:
                kind.set_extension(name, getter=partial(_get, ours, theirs), force=True)


def _get(ours: Getter, theirs: Getter | None, subject: Any) -> Any:
    doc = subject.doc
    if theirs and not is_parsed(doc):
        return theirs(subject)
    if isinstance(subject, Token):
        return ours(doc[subject.i : subject.i + 1])
    return ours(doc[:] if subject is doc else subject)
