"""The syntactic complexity of results."""

from collections import Counter
from collections.abc import Iterable

from collins._core.base.errors import CollinsError
from collins._core.treebank.binary import MARK
from collins._core.treebank.complexity import count, figures
from collins._parsing.result import Result, analysis_of
from collins._parsing.result.analysis import Analysis


def complexity(results: Result | Iterable[Result]) -> dict[str, float | None]:
    """The columns of `collins complexity` for one English sentence, or for all of a document's."""
    return figures_of(map(_checked, results if isinstance(results, Iterable) else [results]))


def _checked(result: object) -> Analysis:
    if not isinstance(result, Result):
        cause = f"complexity takes results, not {type(result).__name__}"
        raise CollinsError(f"{cause}; get them from parse_text or collins.read")
    return analysis_of(result)


def figures_of(analyses: Iterable[Analysis]) -> dict[str, float | None]:
    return figures(sums_of(analyses))


def sums_of(analyses: Iterable[Analysis]) -> Counter[str]:
    sums = Counter[str]()
    for parse in analyses:
        parse.check_penn_tags("complexity")
        if parse.fallback:
            sums["fallback"] += 1
            continue
        brackets = [each for each in parse.rooted_brackets if not each[0].startswith(MARK)]
        is_parse = parse.score is not None
        sums.update(count(parse.words, parse.tags, brackets, parse.places, is_parse))
    return sums
