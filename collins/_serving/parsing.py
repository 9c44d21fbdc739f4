"""Parsing within a request's limits."""

from collections.abc import Iterator
from typing import Any

from collins._core.base.errors import CollinsError
from collins._parsing.pipeline import Pipeline
from collins._parsing.result import Result
from collins._reading.sentence import Sentence
from collins._serving.exchange import Request
from collins._serving.limits import MAX_FOREST_WORDS, MAX_K, MAX_RANKED_WORDS, MAX_WORDS

WORDS_AT_ONCE = 1000  # the kernel cannot be interrupted, so it gets little more than this


def best_trees(request: Request, pipeline: Pipeline, sentences: list[Sentence]) -> Iterator[Result]:
    _check_lengths(sentences, MAX_WORDS, "the limit")
    for batch in _batches(sentences):
        request.check_time()
        checked = [*map(pipeline.pack, batch)]
        yield from map(pipeline.result, checked, pipeline.decode(checked))


def _batches(sentences: list[Sentence]) -> Iterator[list[Sentence]]:
    batch, words = [], 0
    for sentence in sentences:
        batch.append(sentence)
        if (words := words + len(sentence.words)) >= WORDS_AT_ONCE:
            yield batch
            batch, words = [], 0
    if batch:
        yield batch


def ranked_trees(
    request: Request, pipeline: Pipeline, sentences: list[Sentence], fields: dict[str, Any]
) -> Iterator[list[Result]]:
    """Each sentence's trees, as `kbest`, `spans`, `root`, `confidence` and `function_tags` ask."""
    k, spans, root = fields.get("kbest", 1), fields.get("spans", []), fields.get("root")
    confidence = fields.get("confidence")
    pipeline = pipeline.asking(confidence=confidence, function_tags=fields.get("function_tags"))
    if k == 1 and not (spans or confidence or root is not None):
        yield from ([result] for result in best_trees(request, pipeline, sentences))
        return
    _check_question(sentences, k, spans)
    for sentence in sentences:
        request.check_time()
        yield pipeline.kbest(sentence, k, spans, root)


def _check_lengths(sentences: list[Sentence], limit: int, name: str) -> None:
    for number, sentence in enumerate(sentences, 1):
        if (length := len(sentence.words)) > limit:
            raise CollinsError(f"sentence {number} has {length:,} words, and {name} is {limit:,}")


def _check_question(sentences: list[Sentence], k: int, spans: list[Any]) -> None:
    if not 1 <= k <= MAX_K:
        raise CollinsError(f"kbest must be from 1 to {MAX_K}")
    if k * sum(len(each.words) for each in sentences) > MAX_RANKED_WORDS:
        raise CollinsError(f"the words times kbest may be {MAX_RANKED_WORDS:,}; send less text")
    _check_lengths(sentences, MAX_FOREST_WORDS, "the limit for k-best, confidence and spans")
    if spans and len(sentences) != 1:
        raise CollinsError(f"spans need one sentence, and there are {len(sentences)}")
    for span in spans:
        if isinstance(span, list) and not all(isinstance(each, str | None) for each in span[2:]):
            raise CollinsError(f"the label of {span!r} is not a string")
