"""What a parse gives back. A `Result` holds an `Analysis`, and the other modules here take one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, cast

from collins._core.base.errors import CollinsError
from collins._core.treebank.interop import to_nltk
from collins._parsing.phrase import Clause, Dependency, Phrase, UniversalWord
from collins._parsing.result import finding
from collins._parsing.result.analysis import Analysis
from collins._parsing.result.dependencies import dependencies, universal_words

if TYPE_CHECKING:
    import nltk

COMPARED = "sentence tags brackets functions confidences score fallback".split()


class Result:
    """A sentence's tree. `str(result)` is its Penn bracketing on one line.

    Its parts are built when they are first asked for.
    """

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and all(
            getattr(self._analysis, name) == getattr(other._analysis, name) for name in COMPARED
        )

    def __repr__(self) -> str:
        return f"Result(tags={self.tags!r}, score={self.score!r}, fallback={self.fallback!r})"

    def __str__(self) -> str:
        return self._analysis.bracketing()

    @property
    def logprob(self) -> float:
        """The natural logarithm of Model 1's probability of the tree; None for a given tree."""
        return cast(float, self._analysis.logprob)

    @property
    def score(self) -> float:
        """What the search maximised, with the guide's and the tagger's costs; likewise."""
        return cast(float, self._analysis.score)

    @property
    def fallback(self) -> bool:
        """Whether no parse was found, so that the tree holds the best pieces."""
        return self._analysis.fallback

    @property
    def difference(self) -> str | None:
        """For a reading but the first, a few words on how it differs from that."""
        return self._analysis.difference

    @property
    def words(self) -> Sequence[str]:
        return self._analysis.words

    @property
    def tags(self) -> Sequence[str]:
        return self._analysis.tags

    @property
    def lemmas(self) -> Sequence[str]:
        """Each word's dictionary form, for English."""
        return self._analysis.lemmas

    @property
    def text(self) -> str:
        """The sentence as it was written or, if it came as tokens, those with spaces between."""
        return self._analysis.text

    @property
    def offsets(self) -> Sequence[tuple[int, int]] | None:
        """Each word's start and end in the text that was given; None if tokens were given."""
        return self._analysis.sentence.offsets

    @cached_property
    def tree(self) -> nltk.Tree:
        """The tree under a TOP node, with the words as they were given."""
        return to_nltk(self._analysis.tree())

    def phrases(
        self, *labels: str, outermost: bool = False, innermost: bool = False
    ) -> list[Phrase]:
        """The phrases with any of these labels, or all: parents first, then left to right.

        "NP" finds every NP, and "NP-SBJ" those that have that function among theirs. Of those
        found, `outermost` keeps the ones inside no other, and `innermost` the ones around no other.
        """
        if not all(isinstance(label, str) for label in labels):
            raise CollinsError('give each label as a string of its own, as in phrases("NP", "VP")')
        self._analysis.check_labels(labels)
        return finding.by_label(self._analysis, labels, outermost, innermost)

    def search(self, pattern: str, *, every: bool = False, lemmas: bool = False) -> list[Phrase]:
        """The nodes that match a Tregex pattern: each once, or once for `every` way.

        With `lemmas`, the pattern's words are matched against those.
        """
        return finding.by_pattern(self._analysis, pattern, every, lemmas)

    def clauses(self) -> list[Clause]:
        """An English sentence's clauses, in the order of their first words. Each word is in one."""
        from collins._parsing.result.clauses import clauses_of

        return clauses_of(self._analysis)

    def dependencies(self) -> list[Dependency]:
        """One dependency for each word, in order, from the heads that the parser chose."""
        return dependencies(self._analysis)

    def universal_dependencies(self) -> list[UniversalWord]:
        """Each word's UPOS tag, head and relation in Universal Dependencies, for English."""
        found = universal_words(self._analysis)
        heads = [each.head.position if each.head else None for each in found]
        return [
            UniversalWord(word, each.position, each.upos, head, each.relation)
            for word, each, head in zip(self.words, found, heads, strict=True)
        ]

    def binarized(self) -> Result:
        """The same, with at most two children to a phrase. Added nodes have labels such as @NP."""
        return Result(self._analysis.binarized())

    def pretty(self, width: int | None = None) -> str:
        """The tree drawn in characters; sideways, if upright it would pass `width` columns."""
        from collins._core.treebank.drawing.characters import draw_text

        found = self._analysis
        return draw_text(found.words, found.tags, found.written_brackets, width, found.confidences)

    def svg(self) -> str:
        """The tree as an SVG image, with heads marked."""
        return self._analysis.svg()

    def _repr_svg_(self) -> str:
        return self.svg()


def analysis_of(result: Result) -> Analysis:
    """For the package's own modules."""
    return result._analysis
