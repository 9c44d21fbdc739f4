"""The analysis of a sentence that was parsed: the kernel's outline, unpacked as it is needed."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import inf
from typing import Any

from collins._core.base.errors import log
from collins._core.decoding.search.results import Decoding, OutlineReader
from collins._core.training.model import Model
from collins._core.training.model1.symbols import STRAIGHT_QUOTE, directed_quotes
from collins._core.treebank.brackets import Bracket
from collins._core.treebank.clean import bare_label
from collins._parsing.packing import Checked
from collins._parsing.result.analysis import Analysis, Functions, are_penn


class Decoded(Analysis):
    def __init__(
        self,
        checked: Checked,
        decoding: Decoding,
        model: Model,
        outlines: OutlineReader,
        score: float,
    ) -> None:
        self.sentence, _, self._has_unseen_tags = checked
        self._decoding, self._outlines = decoding, outlines
        self._model: Model | None = model
        self.head_rules, self.score, self.fallback = model.head_rules, score, decoding.fallback

    def __getstate__(self) -> dict[str, Any]:
        """The model is too large to go along."""
        return vars(self) | {
            "logprob": self.logprob,
            "is_of_penn_model": self.is_of_penn_model,
            "_model": None,
        }

    @cached_property
    def tags(self) -> Sequence[str]:  # type: ignore[override]
        chosen = self._outlines.tags(self._decoding.outline)
        return [given or tag for given, tag in zip(self.sentence.tags, chosen, strict=True)]

    @cached_property
    def brackets(self) -> Sequence[Bracket]:  # type: ignore[override]
        return self._outlines.brackets(self._decoding.outline)

    @cached_property
    def logprob(self) -> float:  # type: ignore[override]
        """The search's own sum will not do if it knew only some words, or found only pieces."""
        assert self._model
        model, (outline, cost, model_cost, *_) = self._model.unabridged, self._decoding
        if self.words and cost < inf and model is not self._model:
            from collins._core.decoding.search.rescoring import outline_cost

            tags = self.tags if STRAIGHT_QUOTE in self.words else ()
            model_cost = outline_cost(model, outline, directed_quotes(self.words, tags))
        is_summed = not self.words or max(cost, model_cost) < inf
        return -model_cost if is_summed else model.logprob(self.plain_tree())

    @cached_property
    def is_of_penn_model(self) -> bool:  # type: ignore[override]
        assert self._model
        return are_penn(self._model.symbols.tags)

    @cached_property
    def guessed_functions(self) -> Functions:
        if self._model and self._model.functions:
            return self._model.functions.find(self.words, self.tags, self.brackets)
        return super().guessed_functions

    def with_function_tags(self) -> Analysis:
        if self.functions is not None:
            return self
        if not (self._model and self._model.functions):
            self.check_penn_tags("function tags")
        tagged = object.__new__(Decoded)  # not by `copy`, which would leave the model behind
        vars(tagged).update(vars(self), functions=self.guessed_functions)
        return tagged

    def bracketing(self) -> str:
        if self._has_unseen_tags or self.functions:
            return super().bracketing()
        return self._outlines.text(self._decoding.outline, self.words)

    def check_labels(self, labels: Sequence[str]) -> None:
        for label in labels:
            if self._outlines.is_new_to_warn_of(bare_label(label)):
                hint = "labels are case-sensitive; for a tag or a pattern, use search()"
                log.warning("the model has no phrase with the label %r: %s", label, hint)
