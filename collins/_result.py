"""What a parse gives back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from collins._sentence import Sentence
from treebank.brackets import Bracket, build_tree
from treebank.interop import to_nltk
from treebank.writer import format_brackets

if TYPE_CHECKING:
    import nltk


@dataclass
class Result:
    """A sentence's tree. `str(result)` is its Penn bracketing on one line."""

    _sentence: Sentence = field(repr=False)
    tags: Sequence[str]
    _brackets: Sequence[Bracket] = field(repr=False)
    logprob: float  # the natural logarithm of Model 1's probability of the tree
    score: float  # what the search maximised: that, less the guide's and the tagger's costs
    fallback: bool  # no parse was found, and the tree holds the best pieces

    @property
    def words(self) -> Sequence[str]:
        return self._sentence.words

    @cached_property
    def tree(self) -> nltk.Tree:
        """The tree under a TOP node, with the words as they were given."""
        return to_nltk(build_tree(self.words, self.tags, self._brackets))

    def __str__(self) -> str:
        return format_brackets(self.words, self.tags, self._brackets)
