"""The syntactic complexity of results."""

from collections import Counter
from collections.abc import Iterable

from collins._core.base.errors import CollinsError
from collins._core.treebank.binary import MARK
from collins._core.treebank.complexity import count, figures
from collins._parsing.result import Result


def complexity(results: Result | Iterable[Result]) -> dict[str, float | None]:
    """The columns of `collins complexity` for one English sentence, or for all of a document's."""
    sums = Counter[str]()
    for result in results if isinstance(results, Iterable) else [results]:
        if not isinstance(result, Result):
            cause = f"complexity takes results, not {type(result).__name__}"
            raise CollinsError(f"{cause}; get them from parse_text or collins.read")
        parse = result._parse
        brackets = [each for each in parse.rooted_brackets if not each[0].startswith(MARK)]
        sums.update(count(parse.words, parse.tags, brackets, parse.places))
    return figures(sums)
