"""What a parse gives back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from collins._reading.sentence import Sentence
from treebank.brackets import Bracket, attachments, build_tree, sentence_head
from treebank.heads import HeadRules
from treebank.interop import to_nltk
from treebank.tree import TOP
from treebank.writer import format_brackets

if TYPE_CHECKING:
    import nltk


class Phrase(NamedTuple):
    """A constituent. Positions count tokens from 0, and ends are exclusive."""

    label: str
    text: str
    head_word: str
    head: int
    span: tuple[int, int]
    offsets: tuple[int, int] | None  # in characters, if the input was text


class Dependency(NamedTuple):
    """A word and the word that it modifies. The sentence's own head has None for both."""

    word: str
    position: int
    head_word: str | None
    head: int | None
    relation: tuple[str, str, str]  # the labels of the parent, its head child and the modifier


@dataclass
class Result:
    """A sentence's tree. `str(result)` is its Penn bracketing on one line."""

    _sentence: Sentence = field(repr=False)
    tags: Sequence[str]
    _brackets: Sequence[Bracket] = field(repr=False)
    _head_rules: HeadRules = field(repr=False, compare=False)
    logprob: float  # the natural logarithm of Model 1's probability of the tree
    score: float  # what the search maximised: that, less the guide's and the tagger's costs
    fallback: bool  # no parse was found, and the tree holds the best pieces

    @property
    def words(self) -> Sequence[str]:
        return self._sentence.words

    @property
    def text(self) -> str:
        """The sentence as it was written or, if it came as tokens, those with spaces between."""
        return " ".join(self.words) if self._sentence.text is None else self._sentence.text

    @property
    def offsets(self) -> Sequence[tuple[int, int]] | None:
        """Each word's start and end in the text that was given; None if tokens were given."""
        return self._sentence.offsets

    @cached_property
    def tree(self) -> nltk.Tree:
        """The tree under a TOP node, with the words as they were given."""
        return to_nltk(build_tree(self.words, self.tags, self._brackets))

    def phrases(self, *labels: str) -> list[Phrase]:
        """The phrases with any of these labels, or all: parents first, then left to right."""
        return [self._phrase(*each) for each in self._brackets if not labels or each[0] in labels]

    def dependencies(self) -> list[Dependency]:
        """One dependency for each word, in order, from the heads that the parser chose."""
        words = self.words
        found = attachments(self.tags, [(TOP, 0, len(words), self._head), *self._brackets])
        return [
            Dependency(words[position], position, None if head is None else words[head], head, kind)
            for position, (head, kind) in enumerate(found)
        ]

    def pretty(self, width: int | None = None) -> str:
        """The tree drawn in characters; sideways, if upright it would pass `width` columns."""
        from treebank.drawing import draw_text

        return draw_text(self.words, self.tags, self._brackets, width)

    def svg(self) -> str:
        """The tree as an SVG image, with heads marked."""
        from treebank.drawing import draw_svg

        return draw_svg(self.words, self.tags, self._brackets, self._head)

    def _repr_svg_(self) -> str:
        return self.svg()

    def __str__(self) -> str:
        return format_brackets(self.words, self.tags, self._brackets)

    @property
    def _head(self) -> int:
        return sentence_head(self.tags, self._brackets, self._head_rules)

    def _phrase(self, label: str, start: int, end: int, head: int) -> Phrase:
        if self.offsets is None:
            text, offsets = " ".join(self.words[start:end]), None
        else:
            offsets = self.offsets[start][0], self.offsets[end - 1][1]
            text = self.text[offsets[0] - self._sentence.start : offsets[1] - self._sentence.start]
        return Phrase(label, text, self.words[head], head, (start, end), offsets)
