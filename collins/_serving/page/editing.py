"""A sentence's tree after a user's corrections, and the analysis of a tree that the page holds."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.treebank.brackets import Bracket
from collins._core.treebank.heads import HeadRules
from collins._core.treebank.reading.batches import Origin
from collins._core.treebank.reading.reader import scan_lines
from collins._core.treebank.transforms import PENN_LABELS
from collins._core.treebank.tree import TOP
from collins._core.treebank.writer import LABEL
from collins._parsing.constraints import constraints_of
from collins._parsing.given import Given
from collins._parsing.pipeline import Pipeline
from collins._parsing.result import analysis_of
from collins._parsing.result.analysis import Analysis
from collins._reading.sentence import Sentence

Place = tuple[int, int, str | None]  # a phrase's start, end and label, if it has one
SOURCE = "<page>"


class Fixes(NamedTuple):
    spans: list[Place]
    forbid: list[Place]
    tags: dict[int, str]
    functions: dict[Place, tuple[str, ...]]

    @staticmethod
    def read(given: Any) -> "Fixes":
        try:
            spans, forbid = (
                [(a, b, label) for a, b, label in given.get(name, ())]
                for name in ("spans", "forbid")
            )
            tags = {int(at): str(tag) for at, _, tag in given.get("tags", ())}
            functions = {
                (a, b, label): tuple(filter(LABEL.fullmatch, names.split("-")))
                for a, b, label, names in given.get("functions", ())
            }
        except (AttributeError, TypeError, ValueError):
            raise CollinsError("the corrections cannot be read") from None
        return Fixes(spans, forbid, tags, functions)


def trees_in(text: str, rules: HeadRules) -> Iterator[Given]:
    try:
        for each in scan_lines(text.splitlines(), SOURCE):
            yield Given(each, Origin(SOURCE, each.line), rules)
    except CollinsError as error:
        raise CollinsError(f"line {error.line or 1}: {error.cause}") from None


def phrase_labels(pipeline: Pipeline) -> set[str]:
    return {PENN_LABELS.get(label, label) for label in pipeline.model.symbols.phrase_ids} - {TOP}


def over(sentence: Sentence, tree: Analysis) -> Analysis:
    """The tree with the sentence's own spelling and spacing, and without any empty elements."""
    found = Analysis()
    found.sentence = sentence if len(sentence.words) == len(tree.words) else tree.sentence
    found.tags, found.brackets, found.functions = tree.tags, tree.brackets, tree.functions
    found.head_rules, found.fallback = tree.head_rules, tree.fallback
    return found


def corrected(
    pipeline: Pipeline, sentence: Sentence, base: Analysis | None, fixes: Fixes
) -> Analysis:
    """`base` is a tree that the user chose or brought. As much of it stays as the fixes allow."""
    if unknown := set(fixes.tags.values()) - pipeline.tags:
        raise CollinsError(f"the model has no tag {min(unknown)!r}")
    constraints_of(pipeline.model, fixes.spans, fixes.forbid, None, len(sentence.words))
    found = base if base and _fits(base, fixes) else _parsed_again(pipeline, sentence, base, fixes)
    found = over(sentence, found)
    known = (
        dict(zip(map(_place, base.brackets), base.functions or (), strict=False)) if base else {}
    )
    has_guesses = pipeline.model.functions and (not base or any(known.values()))
    guesses = found.functions if has_guesses and found.functions else [()] * len(found.brackets)
    places = map(_place, found.brackets)
    found.functions = [*map((known | fixes.functions).get, places, guesses)]
    return found


def _parsed_again(
    pipeline: Pipeline, sentence: Sentence, base: Analysis | None, fixes: Fixes
) -> Analysis:
    tags, kept = [*sentence.tags], list[Place]()
    if base:
        places = {*map(_place, base.brackets)}
        new = [range(a, b) for a, b, label in fixes.spans if (a, b, label) not in places]
        is_free = [any(at in each for each in new) for at in range(len(tags))]
        tags = [
            None if free or tag not in pipeline.tags else tag
            for tag, free in zip(base.tags, is_free, strict=True)
        ]
        kept = _unaffected(base, fixes, phrase_labels(pipeline))
    tagged = sentence._replace(tags=[fixes.tags.get(at, tag) for at, tag in enumerate(tags)])
    pipeline = pipeline.asking(function_tags=bool(pipeline.model.functions))
    for required in ([*fixes.spans, *kept], fixes.spans):
        if not (found := pipeline.kbest(tagged, 1, required, None, fixes.forbid)[0]).fallback:
            return analysis_of(found)
    raise CollinsError("no tree fits these corrections")


def _unaffected(base: Analysis, fixes: Fixes, labels: set[str]) -> list[Place]:
    """For each span that no fix touches, its highest phrase."""
    retagged = {at for at, tag in fixes.tags.items() if [tag] != base.tags[at : at + 1]}
    kept: dict[tuple[int, int], Place] = {}
    for label, start, end, head in base.brackets:
        is_fixed = any(each[:2] == (start, end) for each in fixes.spans) or _has(
            [(label, start, end, head)], fixes.forbid
        )
        is_crossed = any(a < start < b < end or start < a < end < b for a, b, _ in fixes.spans)
        if not (is_fixed or is_crossed or head in retagged or label not in labels):
            kept.setdefault((start, end), (start, end, label))
    return [*kept.values()]


def _fits(tree: Analysis, fixes: Fixes) -> bool:
    has_tags = all([tag] == tree.tags[at : at + 1] for at, tag in fixes.tags.items())
    has_spans = all(_has(tree.brackets, [each]) for each in fixes.spans)
    return has_tags and has_spans and not _has(tree.brackets, fixes.forbid)


def _has(brackets: Sequence[Bracket], any_of: list[Place]) -> bool:
    return any((a, b, label) in any_of or (a, b, None) in any_of for label, a, b, _ in brackets)


def _place(bracket: Bracket) -> Place:
    return bracket[1], bracket[2], bracket[0]
