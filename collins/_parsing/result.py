"""What a parse gives back."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import compress, takewhile, zip_longest
from typing import TYPE_CHECKING, Any

from collins._parsing.phrase import Dependency, Phrase, UniversalWord
from collins._parsing.settings import BUNDLED_MODEL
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
    from training.functions.tagger import FunctionTagger
    from treebank.search.indexed import IndexedTree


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
    _function_tagger: FunctionTagger | None = None  # the model's, which is too large to pickle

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

    def __getstate__(self) -> dict[str, Any]:
        return {name: each for name, each in vars(self).items() if name != "_function_tagger"}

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
        return self._brackets if self._functions is None else self._with(self._functions)

    def _with(self, functions: list[tuple[str, ...]]) -> list[Bracket]:
        pairs = zip(self._brackets, functions, strict=True)
        return [("-".join((each[0], *tags)), *each[1:]) for each, tags in pairs]

    @property
    def words(self) -> Sequence[str]:
        return self._sentence.words

    @cached_property
    def lemmas(self) -> Sequence[str]:
        """Each word's dictionary form, for English."""
        from treebank.lemmas import lemma

        return [*map(lemma, self.words, self.tags)]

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

    def phrases(
        self, *labels: str, outermost: bool = False, innermost: bool = False
    ) -> list[Phrase]:
        """The phrases with any of these labels, or all: parents first, then left to right.

        "NP" finds every NP, and "NP-SBJ" those that have that function among theirs. Of those
        found, `outermost` keeps the ones inside no other, and `innermost` the ones around no other.
        """
        wanted = [(bare_label(label), set(functions_in(label))) for label in labels]
        self._check_labels(labels)
        if self._functions is None and any(functions for _, functions in wanted):
            log.warning("to find phrases by their function tags, parse with function_tags=True")
        functions = self._functions or [()] * len(self._brackets)
        found = [
            index
            for index, (label, *_) in enumerate(self._brackets)
            if not labels or any(label == a and b.issubset(functions[index]) for a, b in wanted)
        ]
        if outermost or innermost:
            spans = [self._brackets[index][1:3] for index in found]
            found = [*compress(found, _unnested(spans, outermost, innermost))]
        return [self._phrase(index) for index in found]

    def _check_labels(self, labels: Sequence[str]) -> None:
        for label in labels:
            if self._reader.is_new_to_warn_of(bare_label(label)):
                hint = "labels are case-sensitive; for a tag or a pattern, use search()"
                log.warning("the model has no phrase with the label %r: %s", label, hint)

    def search(self, pattern: str, *, every: bool = False) -> list[Phrase]:
        """The nodes that match a Tregex pattern: each once, or once for `every` way."""
        from treebank.search.matching import matches
        from treebank.search.syntax import read_pattern

        condition = read_pattern(pattern)
        if not (tree := self._indexed()):
            return []
        found = []
        for node, named in matches(condition, tree, every):
            found.append(phrase := self._phrase_at(tree, node))
            if named:
                phrase.named = {name: self._phrase_at(tree, each) for name, each in named.items()}
        return found

    def _indexed(self) -> IndexedTree | None:
        from treebank.search.indexed import trees_in

        if tree := next(trees_in(self._searched_text()), None):
            tree.head_rules = self._head_rules
        return tree

    def _searched_text(self) -> str:
        return str(self)

    def _phrase_at(self, tree: IndexedTree, node: int) -> Phrase:
        """A word's label is the word, as in patterns. An empty element has no text."""
        label, (start, end) = tree.label(node) or TOP, tree.span(node)
        if node and tree.is_phrase(node) and start < end:
            return self._phrase(tree.bracket_number(node))
        head = self._head if end - start > 1 else start
        return self._new_phrase(
            bare_label(label) if tree.is_phrase(node) else label, start, end, head
        )

    def universal_dependencies(self) -> list[UniversalWord]:
        """Each word's UPOS tag, head and relation in Universal Dependencies, for English."""
        found = self._universal_words()
        heads = [each.head.position if each.head else None for each in found]
        return [
            UniversalWord(word, each.position, each.upos, head, each.relation)
            for word, each, head in zip(self.words, found, heads, strict=True)
        ]

    def _universal_words(self) -> list[Any]:
        from treebank.universal.conversion import universal_words

        return universal_words(self.words, self.tags, self._brackets_with_functions)

    @cached_property
    def _brackets_with_functions(self) -> Sequence[Bracket]:
        """A tree that has no function tags gets its model's, or else the default model's."""
        if any(self._functions or ()) or not self._brackets:
            return self._written_brackets
        tagger = self._function_tagger or _default_function_tagger()
        return self._with(tagger.find(self.words, self.tags, self._brackets))

    def _content_head(self, index: int) -> tuple[int, str]:
        from treebank.universal.conversion import content_head

        _, start, end, _ = self._brackets[index]
        inside = takewhile(lambda each: each[1] < end, self._brackets_with_functions[index:])
        brackets = [(label, a - start, b - start, 0) for label, a, b, _ in inside]
        head = start + content_head(self.words[start:end], self.tags[start:end], brackets)
        return head, self.words[head]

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
        phrase = self._new_phrase(*self._brackets[index])
        phrase._find_content_head = partial(self._content_head, index)
        if self._confidences:
            phrase.confidence = self._confidences[index]
        if self._functions:
            phrase.functions = self._functions[index]
        return phrase

    def _new_phrase(self, label: str, start: int, end: int, head: int) -> Phrase:
        text, offsets = " ".join(self.words[start:end]), None
        if self.offsets and self._places and start < end:
            text = self.text[self._places[start][0] : self._places[end - 1][1]]
            offsets = self.offsets[start][0], self.offsets[end - 1][1]
        return Phrase(label, text, self.words[head] if text else "", head, (start, end), offsets)

    @cached_property
    def _places(self) -> Sequence[tuple[int, int]] | None:
        return self._sentence.in_text()


def _unnested(spans: list[tuple[int, int]], outermost: bool, innermost: bool) -> Iterator[bool]:
    """Parents come first, so a span that holds any other holds the next."""
    reach = 0
    for (start, end), following in zip_longest(spans, spans[1:]):
        is_inside, is_around = start < reach, following and following[0] < end
        yield not ((outermost and is_inside) or (innermost and is_around))
        reach = max(reach, end)


@cache
def _default_function_tagger() -> FunctionTagger:
    from training.modelfile import load_model

    tagger = load_model(BUNDLED_MODEL).functions
    assert tagger
    return tagger
