"""A parse's dependencies: by the heads that the parser chose, or in Universal Dependencies."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from collins._core.treebank.binary import MARK
from collins._core.treebank.brackets import Bracket, attachments
from collins._parsing.phrase import Dependency
from collins._parsing.result.parse import Parse
from collins._parsing.settings import BUNDLED_MODELS

if TYPE_CHECKING:
    from collins._core.training.functions.tagger import FunctionTagger
    from collins._core.treebank.universal.word import Word


def dependencies(parse: Parse) -> list[Dependency]:
    words, found = parse.words, attachments(parse.tags, parse.plain.rooted_brackets)
    return [
        Dependency(words[position], position, None if head is None else words[head], head, kind)
        for position, (head, kind) in enumerate(found)
    ]


def universal_words(parse: Parse) -> list[Word]:
    from collins._core.treebank.universal import conversion

    return conversion.universal_words(parse.words, parse.tags, _with_functions(parse.plain))


def content_head(parse: Parse, index: int) -> tuple[int, str]:
    """The position and word of a bracket's head in Universal Dependencies."""
    from collins._core.treebank.universal import conversion

    own, start, end, _ = parse.brackets[index]
    brackets = [
        (label, first - start, last - start, 0)
        for label, first, last, _ in _with_functions(parse.plain)
        if start <= first and last <= end
    ]
    if own.startswith(MARK):
        brackets.insert(0, (own.lstrip(MARK), 0, end - start, 0))
    head = start + conversion.content_head(parse.words[start:end], parse.tags[start:end], brackets)
    return head, parse.words[head]


def _with_functions(parse: Parse) -> Sequence[Bracket]:
    """A tree that has no function tags gets its model's, or else the default model's."""
    if any(parse.functions or ()) or not parse.brackets:
        return parse.written_brackets
    if parse.guessed_functions is None:
        tagger = parse.function_tagger or _default_function_tagger()
        parse.guessed_functions = tagger.find(parse.words, parse.tags, parse.brackets)
    return parse.brackets_with(parse.guessed_functions)


@cache
def _default_function_tagger() -> FunctionTagger:
    from collins._core.training.modelfile import load_model

    tagger = load_model(BUNDLED_MODELS["default"]).functions
    assert tagger
    return tagger
