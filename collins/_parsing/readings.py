"""Trees that differ in meaning: in what attaches to what, or in a word's class.

A reader that takes in the whole sentence has made up its mind, so the other readings are sought
with less weight on it, and more on Model 1.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from collins._core.decoding.model1.derivative import Search
from collins._core.decoding.readers.reader import Readout
from collins._core.decoding.search.results import Decoding
from collins._core.treebank.brackets import attachments
from collins._core.treebank.tree import TOP
from collins._parsing.result import Result, analysis_of
from collins._parsing.result.analysis import Analysis
from collins._parsing.result.finding import text_of
from collins._reading.sentence import GivenSentence

if TYPE_CHECKING:
    from collins._parsing.pipeline import Pipeline

GUIDE_SHARE, TAG_WEIGHT, BEAM, THRESHOLD = 0.03, 0.5, 12.0, -25.0
TREES, LONG = 300, 25  # the trees that are looked at; the words past which the search narrows
# In nats: for a reading whose words all attach as before, and for one that repeats a change.
ONLY_A_CLASS, REPEATED = 4.0, 4.0
CLASSES = {
    "NN": "a noun", "VB": "a verb", "MD": "a verb", "JJ": "an adjective", "RB": "an adverb",
    "IN": "a preposition", "TO": "a preposition", "RP": "a particle", "DT": "a determiner",
    "PD": "a determiner", "PR": "a pronoun", "WP": "a pronoun", "WD": "a pronoun", "CD": "a number",
    "CC": "a conjunction", "UH": "an interjection", "PO": "a possessive",
}  # fmt: skip
LONGEST_QUOTED = 6  # words

Change = tuple[int, int | str | None]  # a word's position, and its new head or class


class Meaning(NamedTuple):
    heads: tuple[int | None, ...]  # punctuation has none
    classes: tuple[str, ...]

    def changes(self, first: Meaning) -> frozenset[Change]:
        pairs = (zip(own, other, strict=True) for own, other in zip(self, first, strict=True))
        return frozenset((at, a) for each in pairs for at, (a, b) in enumerate(each) if a != b)


def readings(pipeline: Pipeline, sentence: GivenSentence, k: int) -> list[Result]:
    pipeline = pipeline.asking(confidence=False, consensus=False)
    checked = pipeline.pack(sentence)
    usual_parse = pipeline.result(checked, best := pipeline.decode([checked])[0])
    if k == 1 or best.fallback or not checked.packed.length:
        return [usual_parse]
    words, usual = checked.sentence.words, pipeline.decoder.searches[0]
    reading = pipeline.decoder.reader.read_with_all_tags(checked.packed)
    search, first = _lenient(usual, len(words)), _meaning(pipeline, words, best)
    rivals: dict[frozenset[Change], Decoding] = {}
    for tree in pipeline.alternatives.rivals(reading, search, max(TREES, 20 * k)):
        if changes := _meaning(pipeline, words, tree).changes(first):
            rivals.setdefault(changes, tree)
    others: dict[str, Result] = {}  # by what is said of each
    for changes in _most_distinct({each: rivals[each].cost for each in rivals}):
        tree = _rescored(rivals[changes], reading, search, usual, pipeline.decoder.tables.first_tag)
        parse = analysis_of(result := pipeline.result(checked, tree))
        parse.difference = _in_words(parse, changes, analysis_of(usual_parse), first)
        if parse.difference:
            others.setdefault(parse.difference, result)
        if len(others) == k - 1:
            break
    return [usual_parse, *sorted(others.values(), key=lambda each: -each.score)]


def _lenient(usual: Search, length: int) -> Search:
    narrowing = min(LONG / length, 1) ** 0.5
    return usual._replace(
        beam=max(BEAM * narrowing, 6.0),
        tag_weight=TAG_WEIGHT,
        guide_weight=GUIDE_SHARE * usual.guide_weight,
        threshold=min(THRESHOLD * narrowing, usual.threshold),
    )


def _meaning(pipeline: Pipeline, words: Sequence[str], tree: Decoding) -> Meaning:
    outlines = pipeline.decoder.outlines
    tags, brackets = outlines.tags(tree.outline), outlines.brackets(tree.outline)
    root = TOP, 0, len(tags), brackets[0][3] if brackets else 0
    arcs = zip(attachments(tags, [root, *brackets]), words, strict=True)
    is_word = [any(map(str.isalnum, word)) for word in words]
    return Meaning(
        tuple(head if is_word[at] else None for at, ((head, _), _) in enumerate(arcs)),
        tuple(CLASSES.get(tag[:2], tag) * is_word[at] for at, tag in enumerate(tags)),
    )


def _most_distinct(costs: dict[frozenset[Change], float]) -> Iterator[frozenset[Change]]:
    """The cheapest, once each has paid for what it has in common with those before it."""
    for changes in costs:
        costs[changes] += ONLY_A_CLASS * all(isinstance(new, str) for _, new in changes)
    while costs:
        yield (best := min(costs, key=costs.__getitem__))
        del costs[best]
        for changes in costs:
            costs[changes] += REPEATED * len(changes & best) / min(len(changes), len(best))


def _rescored(
    tree: Decoding, reading: Readout, search: Search, usual: Search, first_tag: int
) -> Decoding:
    """cost = Model 1's + guide weight · the guide's + tag weight · the tags'"""
    tags = [mark for mark in array("h", tree.outline) if mark >= first_tag]
    of_tags = sum(
        float(token["costs"][token["tags"].tolist().index(tag)])
        for token, tag in zip(reading.tokens, tags, strict=True)
    )
    of_guide = (tree.cost - tree.model_cost - search.tag_weight * of_tags) / GUIDE_SHARE
    return tree._replace(cost=tree.model_cost + of_guide + usual.tag_weight * of_tags)


def _in_words(
    parse: Analysis, changes: frozenset[Change], usual: Analysis, first: Meaning
) -> str | None:
    """Of the first two words whose class has changed, or else of the largest phrase that moved."""
    if classes := sorted((at, new) for at, new in changes if isinstance(new, str)):
        kinds = (
            (at, new if new in CLASSES.values() else f"tagged {new}") for at, new in classes[:2]
        )
        return ", and ".join(f"*{parse.words[at]}* is {kind}" for at, kind in kinds)
    # A phrase that has only changed its own head word still goes with what it did.
    before, spans = {*zip(_largest_spans(usual), first.heads, strict=True)}, _largest_spans(parse)
    moved = [
        (spans[at], head)
        for at, head in sorted(changes)
        if isinstance(head, int) and first.classes[head] and (spans[at], head) not in before
    ]
    if not moved:
        return None
    (start, end), head = max(moved, key=lambda each: each[0][1] - each[0][0])
    return f"*{_quoted(parse, start, end)}* goes with *{parse.words[head]}*"


def _largest_spans(parse: Analysis) -> list[tuple[int, int]]:
    """Of the phrase that each word heads, or of the word."""
    spans = {head: (start, end) for _, start, end, head in reversed(parse.brackets)}
    return [spans.get(at, (at, at + 1)) for at in range(len(parse.words))]


def _quoted(parse: Analysis, start: int, end: int) -> str:
    if end - start <= LONGEST_QUOTED:
        return text_of(parse, start, end)[0]
    return f"{text_of(parse, start, start + 3)[0]} … {parse.words[end - 1]}"
