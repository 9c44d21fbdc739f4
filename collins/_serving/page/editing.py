"""A sentence's tree after a user's corrections, and the analysis of a tree that the page holds."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.treebank.brackets import Bracket, crosses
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

Extent = tuple[int, int]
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


def guessing_functions(pipeline: Pipeline) -> Pipeline:
    return pipeline.asking(function_tags=bool(pipeline.model.functions))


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
    found = _edited(pipeline, sentence, base, fixes) if base else _parsed(pipeline, sentence, fixes)
    found, known = over(sentence, found), _functions_of(base) if base else {}
    has_guesses = pipeline.model.functions and (not base or any(known.values()))
    guesses = found.functions if has_guesses and found.functions else [()] * len(found.brackets)
    places = map(_place, found.brackets)
    found.functions = [*map((known | fixes.functions).get, places, guesses)]
    return found


def _parsed(
    pipeline: Pipeline, sentence: Sentence, fixes: Fixes, wanted: Sequence[Place] = ()
) -> Analysis:
    """With the `wanted` phrases too, if some tree has them all."""
    tags = [fixes.tags.get(at, tag) for at, tag in enumerate(sentence.tags)]
    pipeline, tagged = guessing_functions(pipeline), sentence._replace(tags=tags)
    for required in ([*fixes.spans, *wanted], fixes.spans):
        if not (found := pipeline.kbest(tagged, 1, required, None, fixes.forbid)[0]).fallback:
            return analysis_of(found)
    raise CollinsError("no tree fits these corrections")


def _edited(pipeline: Pipeline, sentence: Sentence, base: Analysis, fixes: Fixes) -> Analysis:
    """The phrases that no fix touches stay. The parser fills the gaps that new ones leave."""
    edited, added = over(sentence, base), [e for e in fixes.spans if not _has(base.brackets, [e])]
    edited.tags = tags = [fixes.tags.get(at, tag) for at, tag in enumerate(base.tags)]
    displaced = [each for each in base.brackets if _is_displaced(each, added, fixes, base.tags)]
    kept = [e for e in base.brackets if e not in displaced and not _has([e], fixes.forbid)]
    gaps = [each[:2] for each in added] + [each[1:3] for each in displaced]
    edited.brackets, edited.functions = kept, [()] * len(kept)
    if not gaps:
        return edited
    spans, labels = [each[1:3] for each in kept], phrase_labels(pipeline)
    # A word that a new phrase takes in, and no old one inside that, may get another tag.
    free = {at for at in range(len(tags)) if _is_open((at, at + 1), [e[:2] for e in added], spans)}
    given = [None if at in free or tag not in pipeline.tags else tag for at, tag in enumerate(tags)]
    fixed = {each[:2] for each in fixes.spans}
    highest = {e[1:3]: _place(e) for e in kept[::-1] if e[0] in labels and e[1:3] not in fixed}
    parse = _parsed(pipeline, sentence._replace(tags=given), fixes, [*highest.values()])
    new = [each for each in parse.brackets if _is_open(each[1:3], gaps, spans)]
    edited.tags = [parse.tags[at] if at in free else tag for at, tag in enumerate(tags)]
    edited.brackets = sorted(kept + new, key=lambda each: (each[1], -each[2]))
    guesses = _functions_of(parse)
    edited.functions = [guesses.get(_place(each), ()) for each in edited.brackets]
    return edited


def _is_displaced(bracket: Bracket, added: list[Place], fixes: Fixes, tags: Sequence[str]) -> bool:
    """A head's new tag counts only if it is of another class: NNP for NN changes no phrase."""
    span, tag = bracket[1:3], tags[bracket[3]]
    is_reclassed = fixes.tags.get(bracket[3], tag)[0] != tag[0]
    return is_reclassed or any(each[:2] == span or crosses(each[:2], span) for each in added)


def _is_open(span: Extent, gaps: list[Extent], kept: list[Extent]) -> bool:
    """Whether it meets a gap, from which no phrase that stays shuts it off."""
    if any(each == span or crosses(each, span) for each in kept):
        return False
    around = [(a, b) for a, b in kept if a <= span[0] and span[1] <= b]
    met = ((start, end) for start, end in gaps if start < span[1] and span[0] < end)
    return any(all(a <= start and end <= b for a, b in around) for start, end in met)


def _functions_of(tree: Analysis) -> dict[Place, tuple[str, ...]]:
    return dict(zip(map(_place, tree.brackets), tree.functions or (), strict=False))


def _has(brackets: Sequence[Bracket], any_of: list[Place]) -> bool:
    return any((a, b, label) in any_of or (a, b, None) in any_of for label, a, b, _ in brackets)


def _place(bracket: Bracket) -> Place:
    return bracket[1], bracket[2], bracket[0]
