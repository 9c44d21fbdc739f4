"""A text and its parses, in the shapes of CoreNLP's JSON."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

from collins._core.treebank.brackets import Bracket
from collins._core.treebank.tree import TOP
from collins._core.treebank.writer import format_brackets
from collins._parsing.result import Result, analysis_of
from collins._reading.sentence import Sentence
from collins._serving.corenlp.properties import Properties
from collins._serving.corenlp.splitting import sentences_in
from collins._serving.exchange import utf16_length

Json = dict[str, Any]


class Document:
    def __init__(self, text: str, properties: Properties, tags: frozenset[str]) -> None:
        self.text, self.sentences = text, [*sentences_in(text, properties, tags)]
        self._has_code_points = properties.is_on("tokenize.codepoint")
        # Java counts in UTF-16, where an emoji is two. For each code point, the units before it.
        self._units: Sequence[int] = range(len(text) + 1)
        if utf16_length(text) > len(text):
            self._units = [0, *accumulate(1 + (each > "\uffff") for each in text)]
        places = [place for each in self.sentences for place in each.offsets or ()]
        # The characters between two tokens, by the end of the first and by the start of the second.
        ends, starts = [0, *(end for _, end in places)], [*(at for at, _ in places), len(text)]
        gaps = [text[end:start] for end, start in zip(ends, starts, strict=True)]
        self._after = dict(zip(ends, gaps, strict=True))
        self._before = dict(zip(starts, gaps, strict=True))

    def offsets(self, start: int, end: int) -> Json:
        found = {"characterOffsetBegin": self._units[start], "characterOffsetEnd": self._units[end]}
        if self._has_code_points:
            found |= {"codepointOffsetBegin": start, "codepointOffsetEnd": end}
        return found

    def tokens(self, sentence: Sentence) -> list[Json]:
        pairs = zip(sentence.words, sentence.offsets or (), strict=True)
        return [
            {
                "index": index,
                "word": unspaced(word),
                "originalText": self.text[start:end],
                **self.offsets(start, end),
                "before": self._before[start],
                "after": self._after[end],
            }
            for index, (word, (start, end)) in enumerate(pairs, 1)
        ]


def tree_of(result: Result, is_binary: bool = False) -> str:
    """On one line. CoreNLP's clients know a sentence that was not parsed by its flat X."""
    if result.fallback:
        length = len(result.words)
        brackets = [("X", 0, length, 0), *(_halves(0, length) if is_binary else ())]
        tree = format_brackets(result.words, result.tags, brackets)
    else:
        tree = str(result.binarized() if is_binary else result)
    return "(ROOT" + tree.removeprefix(f"({TOP}")


def _halves(start: int, end: int) -> Iterator[Bracket]:
    """A flat X has no head, and halving keeps even the longest shallow enough for protobuf."""
    middle = (start + end) // 2
    for first, last in ((start, middle), (middle, end)):
        if last - first > 1:
            yield "@X", first, last, first
            yield from _halves(first, last)


def unspaced(word: str) -> str:
    """NLTK's client would take a plain space for the end of a field."""
    return word.replace(" ", "\xa0")


def dependencies(result: Result) -> list[Json]:
    """The root comes first."""
    glosses = ["ROOT", *map(unspaced, result.words)]
    return [
        {
            "dep": relation if governor else "ROOT",
            "governor": governor,
            "governorGloss": glosses[governor],
            "dependent": dependent,
            "dependentGloss": glosses[dependent],
        }
        for governor, dependent, relation in sorted(_arcs(result), key=lambda arc: arc[0] > 0)
    ]


def _arcs(result: Result) -> Iterator[tuple[int, int, str]]:
    """Words count from 1. With no phrases to go by, all hang from the first as a mere `dep`."""
    if result.fallback and len(analysis_of(result).brackets) == 1:
        return ((min(at, 1), at + 1, "dep") for at in range(len(result.words)))
    return (
        (0 if word.head is None else word.head + 1, word.position + 1, word.relation)
        for word in result.universal_dependencies()
    )


def indented(tree: str) -> str:
    """Each phrase starts a line, and so does a word that follows a phrase or is next to a CC."""
    first, *nodes = re.split(r" (?=\()", tree)
    pieces, depth, may_join = [first], 1, True
    for node in nodes:
        closings, is_conjunction = node.count(")"), node.startswith("(CC ")
        is_first = ")" not in pieces[-1]
        joins = closings and may_join and (is_first or not is_conjunction)
        pieces += [" " if joins else "\n" + "  " * depth, node]
        depth, may_join = depth + 1 - closings, closings < 2 and not is_conjunction
    return "".join(pieces)
