"""A sentence and its tree, as plain data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from collins._core.treebank.binary import binarized
from collins._core.treebank.brackets import Bracket, build_tree, sentence_head
from collins._core.treebank.heads import HeadRules
from collins._core.treebank.tree import TOP, Tree
from collins._reading.sentence import Sentence

if TYPE_CHECKING:
    from collins._core.training.functions.tagger import FunctionTagger

Functions = Sequence[tuple[str, ...]]


@dataclass
class Parse:
    sentence: Sentence
    tags: Sequence[str]
    brackets: Sequence[Bracket]
    # One for each bracket, if they were asked for.
    functions: Functions | None
    confidences: Sequence[float] | None
    head_rules: HeadRules = field(compare=False)
    function_tagger: FunctionTagger | None = field(compare=False)
    guessed_functions: Functions | None = field(default=None, compare=False)  # once they are needed
    unbinarized: Parse | None = field(default=None, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"function_tagger": None}  # which is too large to pickle

    @property
    def words(self) -> Sequence[str]:
        return self.sentence.words

    @property
    def text(self) -> str:
        return " ".join(self.words) if self.sentence.text is None else self.sentence.text

    @cached_property
    def places(self) -> Sequence[tuple[int, int]] | None:
        """Each word's place in `text`."""
        return self.sentence.in_text()

    @cached_property
    def head(self) -> int:
        if self.unbinarized:
            return self.unbinarized.head
        return sentence_head(self.tags, self.brackets, self.head_rules)

    @property
    def rooted_brackets(self) -> list[Bracket]:
        return [(TOP, 0, len(self.tags), self.head), *self.brackets]

    @property
    def written_brackets(self) -> Sequence[Bracket]:
        """With any function tags in their labels."""
        return self.brackets if self.functions is None else self.brackets_with(self.functions)

    def brackets_with(self, functions: Functions) -> list[Bracket]:
        pairs = zip(self.brackets, functions, strict=True)
        return [("-".join((each[0], *tags)), *each[1:]) for each, tags in pairs]

    def tree(self) -> Tree:
        return build_tree(self.words, self.tags, self.written_brackets)

    @property
    def plain(self) -> Parse:
        """Without the nodes that binarising added. Dependencies and chunks come from this."""
        return self.unbinarized or self

    def binarized(self) -> Parse:
        """An added node has no functions, and the confidence of the phrase that it is part of."""
        found = binarized(self.tags, self.rooted_brackets)[1:]
        functions, confidences = [(), *(self.functions or ())], [1.0, *(self.confidences or ())]
        return replace(
            self,
            brackets=[each.bracket for each in found],
            functions=self.functions and [() if e.is_added else functions[e.phrase] for e in found],
            confidences=self.confidences and [confidences[each.phrase] for each in found],
            unbinarized=self.plain,
        )
