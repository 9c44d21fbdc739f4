"""A parse's dependencies: by the heads that the parser chose, or in Universal Dependencies."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from collins._core.treebank.binary import MARK
from collins._core.treebank.brackets import Bracket, attachments
from collins._parsing.phrase import Dependency
from collins._parsing.result.analysis import Analysis

if TYPE_CHECKING:
    from collins._core.treebank.universal.word import Word


def dependencies(parse: Analysis) -> list[Dependency]:
    words, found = parse.words, attachments(parse.tags, parse.plain.rooted_brackets)
    return [
        Dependency(words[position], position, None if head is None else words[head], head, kind)
        for position, (head, kind) in enumerate(found)
    ]


def universal_words(parse: Analysis) -> list[Word]:
    from collins._core.treebank.universal import conversion

    return conversion.universal_words(parse.words, parse.tags, with_functions(parse.plain))


def content_head(parse: Analysis, index: int) -> int:
    """The position of a bracket's head in Universal Dependencies."""
    from collins._core.treebank.universal import conversion

    own, start, end, _ = parse.brackets[index]
    brackets = [
        (label, first - start, last - start, 0)
        for label, first, last, _ in with_functions(parse.plain)
        if start <= first and last <= end
    ]
    if own.startswith(MARK):
        brackets.insert(0, (own.lstrip(MARK), 0, end - start, 0))
    return start + conversion.content_head(parse.words[start:end], parse.tags[start:end], brackets)


def with_functions(parse: Analysis) -> Sequence[Bracket]:
    """A tree that has no function tags gets its model's, or else the default model's."""
    if any(parse.functions or ()) or not parse.brackets:
        return parse.written_brackets
    return parse.brackets_with(parse.guessed_functions)
