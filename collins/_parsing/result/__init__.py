"""What a parse gives back. A `Result` holds a `Parse`, and the other modules here take one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from collins._core.base.errors import log
from collins._core.treebank.binary import MARK, format_binarized
from collins._core.treebank.brackets import Bracket
from collins._core.treebank.clean import bare_label
from collins._core.treebank.heads import HeadRules
from collins._core.treebank.interop import to_nltk
from collins._core.treebank.writer import format_brackets
from collins._parsing.phrase import Dependency, Phrase, UniversalWord
from collins._parsing.result import finding
from collins._parsing.result.dependencies import dependencies, universal_words
from collins._parsing.result.parse import Parse

if TYPE_CHECKING:
    import nltk

    from collins._core.decoding.search.results import Decoding, OutlineReader
    from collins._core.training.functions.tagger import FunctionTagger
    from collins._core.treebank.search.indexed import IndexedTree
    from collins._parsing.packing import Checked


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
        names = "_parse", "logprob", "score", "fallback"
        return isinstance(other, Result) and all(
            getattr(self, name) == getattr(other, name) for name in names
        )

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

    @cached_property
    def _parse(self) -> Parse:
        tree = self.tags, self._brackets, self._functions, self._confidences
        return Parse(self._sentence, *tree, self._head_rules, self._function_tagger)

    @property
    def words(self) -> Sequence[str]:
        return self._sentence.words

    @cached_property
    def lemmas(self) -> Sequence[str]:
        """Each word's dictionary form, for English."""
        from collins._core.treebank.lemmas import lemma

        return [*map(lemma, self.words, self.tags)]

    @property
    def text(self) -> str:
        """The sentence as it was written or, if it came as tokens, those with spaces between."""
        return self._parse.text

    @property
    def offsets(self) -> Sequence[tuple[int, int]] | None:
        """Each word's start and end in the text that was given; None if tokens were given."""
        return self._sentence.offsets

    @cached_property
    def tree(self) -> nltk.Tree:
        """The tree under a TOP node, with the words as they were given."""
        return to_nltk(self._parse.tree())

    def phrases(
        self, *labels: str, outermost: bool = False, innermost: bool = False
    ) -> list[Phrase]:
        """The phrases with any of these labels, or all: parents first, then left to right.

        "NP" finds every NP, and "NP-SBJ" those that have that function among theirs. Of those
        found, `outermost` keeps the ones inside no other, and `innermost` the ones around no other.
        """
        self._check_labels(labels)
        return finding.by_label(self._parse, labels, outermost, innermost)

    def _check_labels(self, labels: Sequence[str]) -> None:
        for label in labels:
            if self._reader.is_new_to_warn_of(bare_label(label)):
                hint = "labels are case-sensitive; for a tag or a pattern, use search()"
                log.warning("the model has no phrase with the label %r: %s", label, hint)

    def search(self, pattern: str, *, every: bool = False) -> list[Phrase]:
        """The nodes that match a Tregex pattern: each once, or once for `every` way."""
        return finding.by_pattern(self._parse, self._indexed(), pattern, every)

    def _indexed(self) -> IndexedTree | None:
        from collins._core.treebank.search.indexed import indexed

        if not self.words:
            return None
        tree = indexed(self._parse.tree())
        tree.head_rules = self._head_rules
        return tree

    def _phrase_at(self, tree: IndexedTree, node: int) -> Phrase:
        return finding.phrase_at(self._parse, tree, node)

    def dependencies(self) -> list[Dependency]:
        """One dependency for each word, in order, from the heads that the parser chose."""
        return dependencies(self._parse)

    def universal_dependencies(self) -> list[UniversalWord]:
        """Each word's UPOS tag, head and relation in Universal Dependencies, for English."""
        found = universal_words(self._parse)
        heads = [each.head.position if each.head else None for each in found]
        return [
            UniversalWord(word, each.position, each.upos, head, each.relation)
            for word, each, head in zip(self.words, found, heads, strict=True)
        ]

    def binarized(self) -> Result:
        """The same, with at most two children to a phrase. Added nodes have labels such as @NP."""
        return BinaryResult(self)

    def pretty(self, width: int | None = None) -> str:
        """The tree drawn in characters; sideways, if upright it would pass `width` columns."""
        from collins._core.treebank.drawing.characters import draw_text

        parse = self._parse
        return draw_text(parse.words, parse.tags, parse.written_brackets, width, parse.confidences)

    def svg(self) -> str:
        """The tree as an SVG image, with heads marked."""
        from collins._core.treebank.drawing.svg import draw_svg

        parse = self._parse
        brackets = parse.written_brackets
        return draw_svg(parse.words, parse.tags, brackets, parse.head, parse.confidences)

    def _repr_svg_(self) -> str:
        return self.svg()

    def __str__(self) -> str:
        if self._has_unseen_tags or self._functions:
            return format_brackets(self.words, self.tags, self._parse.written_brackets)
        return self._reader.text(self._outline, self._sentence.words)


class BinaryResult(Result):
    """Its scores, dependencies and explanation are those of the tree that it was made from."""

    def __init__(self, original: Result) -> None:
        self._original, self._parse = original, original._parse.binarized()
        for name in "_sentence tags _brackets _head_rules logprob score fallback".split():
            setattr(self, name, getattr(original, name))

    def binarized(self) -> Result:
        return self

    def _check_labels(self, labels: Sequence[str]) -> None:
        self._original._check_labels([label.lstrip(MARK) for label in labels])

    def __str__(self) -> str:
        is_given = self.score is None  # and so may have empty elements and indices, which stay
        if is_given and (tree := self._original._indexed()):
            return format_binarized(tree)
        return format_brackets(self.words, self.tags, self._parse.written_brackets)
