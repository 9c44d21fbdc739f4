"""What a parse gives back."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from treebank.brackets import Bracket, attachments, build_tree, sentence_head
from treebank.clean import bare_label, functions_in
from treebank.errors import log
from treebank.heads import HeadRules
from treebank.interop import to_nltk
from treebank.tree import TOP
from treebank.writer import format_brackets

if TYPE_CHECKING:
    import nltk

    from collins._parsing.packing import Checked
    from decoding.search.results import Decoding, OutlineReader


class _PhraseFields(NamedTuple):
    label: str
    text: str
    head_word: str
    head: int
    span: tuple[int, int]
    offsets: tuple[int, int] | None  # in characters, if the input was text


class Phrase(_PhraseFields):
    """A constituent. Positions count tokens from 0, and ends are exclusive.

    As a tuple it has six fields, and programs may unpack it. So these two are attributes alone.
    """

    confidence: float | None = None  # its probability, if that was asked for
    functions: tuple[str, ...] = ()  # such as ("LOC", "CLR"), likewise


class Dependency(NamedTuple):
    """A word and the word that it modifies. The sentence's own head has None for both."""

    word: str
    position: int
    head_word: str | None
    head: int | None
    relation: tuple[str, str, str]  # the labels of the parent, its head child and the modifier


class Result:
    """A sentence's tree. `str(result)` is its Penn bracketing on one line.

    Its parts are built when they are first asked for.
    """

    logprob: float  # the natural logarithm of Model 1's probability of the tree
    score: float  # what the search maximised: that, less the guide's and the tagger's costs
    fallback: bool  # no parse was found, and the tree holds the best pieces
    # One for each bracket, if they were asked for.
    _confidences: list[float] | None = None
    _functions: list[tuple[str, ...]] | None = None

    def __init__(
        self,
        checked: Checked,
        decoding: Decoding,
        reader: OutlineReader,
        head_rules: HeadRules,
        score: float,
    ) -> None:
        self._sentence, _, self._has_unseen_tags = checked
        self._outline, self._reader, self._head_rules = decoding.outline, reader, head_rules
        self.logprob, self.score, self.fallback = -decoding.model_cost, score, decoding.fallback

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self._contents() == other._contents()

    def _contents(self) -> tuple[object, ...]:
        tree = self.tags, self._brackets, self._confidences, self._functions
        return self._sentence, *tree, self.logprob, self.score, self.fallback

    def __repr__(self) -> str:
        shown = (
            f"{name}={getattr(self, name)!r}" for name in ("tags", "logprob", "score", "fallback")
        )
        return f"Result({', '.join(shown)})"

    @cached_property
    def tags(self) -> Sequence[str]:
        chosen = self._reader.tags(self._outline)
        return [given or tag for given, tag in zip(self._sentence.tags, chosen, strict=True)]

    @cached_property
    def _brackets(self) -> Sequence[Bracket]:
        return self._reader.brackets(self._outline)

    @property
    def _written_brackets(self) -> Sequence[Bracket]:
        """With any function tags in their labels."""
        if self._functions is None:
            return self._brackets
        pairs = zip(self._brackets, self._functions, strict=True)
        return [("-".join((each[0], *functions)), *each[1:]) for each, functions in pairs]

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
        return to_nltk(build_tree(self.words, self.tags, self._written_brackets))

    def phrases(self, *labels: str) -> list[Phrase]:
        """The phrases with any of these labels, or all: parents first, then left to right.

        "NP" finds every NP, and "NP-SBJ" those that have that function among theirs.
        """
        wanted = [(bare_label(label), set(functions_in(label))) for label in labels]
        if self._functions is None and any(functions for _, functions in wanted):
            log.warning("to find phrases by their function tags, parse with function_tags=True")
        functions = self._functions or [()] * len(self._brackets)
        return [
            self._phrase(index)
            for index, (label, *_) in enumerate(self._brackets)
            if not labels or any(label == a and b.issubset(functions[index]) for a, b in wanted)
        ]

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
        return self._drawn(width, dim=False)

    def _drawn(self, width: int | None, dim: bool) -> str:
        from treebank.drawing import draw_text

        return draw_text(
            self.words, self.tags, self._written_brackets, width, self._confidences, dim
        )

    def svg(self) -> str:
        """The tree as an SVG image, with heads marked."""
        from treebank.drawing import draw_svg

        return draw_svg(
            self.words, self.tags, self._written_brackets, self._head, self._confidences
        )

    def _repr_svg_(self) -> str:
        return self.svg()

    def __str__(self) -> str:
        if self._has_unseen_tags or self._functions:
            return format_brackets(self.words, self.tags, self._written_brackets)
        return self._reader.text(self._outline, self._sentence.words)

    @property
    def _head(self) -> int:
        return sentence_head(self.tags, self._brackets, self._head_rules)

    def _phrase(self, index: int) -> Phrase:
        label, start, end, head = self._brackets[index]
        if self.offsets is None:
            text, offsets = " ".join(self.words[start:end]), None
        else:
            offsets = self.offsets[start][0], self.offsets[end - 1][1]
            text = self.text[offsets[0] - self._sentence.start : offsets[1] - self._sentence.start]
        phrase = Phrase(label, text, self.words[head], head, (start, end), offsets)
        if self._confidences:
            phrase.confidence = self._confidences[index]
        if self._functions:
            phrase.functions = self._functions[index]
        return phrase
