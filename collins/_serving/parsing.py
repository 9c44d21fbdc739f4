"""Parsing within a request's limits."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from math import inf
from typing import Any

from collins._core.base.errors import CollinsError
from collins._core.decoding.search.results import Decoding, as_outline
from collins._core.treebank.brackets import families
from collins._parsing.pipeline import Pipeline
from collins._parsing.readings import readings
from collins._parsing.result import Result, analysis_of
from collins._reading.sentence import Sentence
from collins._serving.exchange import Request, json_size
from collins._serving.limits import MAX_FOREST_WORDS, MAX_K, MAX_RANKED_WORDS, MAX_WORDS

WORDS_AT_ONCE = 1000  # a reader cannot be interrupted, so it gets little more than this
RECORD_SIZE = 150  # bytes in a reply for a word or a phrase, beside its text
COPIES = 6  # of each word in a tree's part of a reply, beside those in its phrases


def best_trees(
    request: Request, pipeline: Pipeline, sentences: list[Sentence], longest: int = MAX_WORDS
) -> Iterator[Result]:
    """A sentence of over `longest` words is not searched, and gets a flat fallback."""
    searched = _searched(request, pipeline, [s for s in sentences if len(s.words) <= longest])
    for each in sentences:
        yield (
            next(searched) if len(each.words) <= longest else _only_tagged(request, pipeline, each)
        )


def _searched(request: Request, pipeline: Pipeline, sentences: list[Sentence]) -> Iterator[Result]:
    for batch in _batches(sentences):
        request.check_time()
        checked = [*map(pipeline.pack, batch)]
        yield from map(pipeline.result, checked, pipeline.decode(checked))


def _only_tagged(request: Request, pipeline: Pipeline, sentence: Sentence) -> Result:
    tags: list[int] = []
    for start in range(0, len(sentence.words), WORDS_AT_ONCE):
        request.check_time()
        part = slice(start, start + WORDS_AT_ONCE)
        packed = pipeline.pack(Sentence(sentence.words[part], sentence.tags[part])).packed
        tags += pipeline.decoder.reader.read([packed]).tokens["tags"][:, 0].tolist()
    flat = pipeline.decoder.outlines.as_fallback(Decoding(as_outline(tags), inf, inf))
    return pipeline.result(pipeline.pack(sentence), flat)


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
) -> list[list[Result]]:
    """Each sentence's trees, as the options of `/parse` ask."""
    k, root, confidence = fields.get("kbest", 1), fields.get("root"), fields.get("confidence")
    spans, forbid = fields.get("spans", []), fields.get("forbid", [])
    pipeline = pipeline.asking(confidence=confidence, function_tags=fields.get("function_tags"))
    is_plain = k == 1 and not (spans or forbid or confidence or root is not None)
    if "readings" in fields:
        if not is_plain:
            raise CollinsError("readings cannot go with kbest, constraints or confidence")
        _check_question(sentences, fields["readings"], [])
        answers = [readings(pipeline, each, fields["readings"]) for each in sentences]
    elif is_plain:
        check_lengths(sentences)
        answers = [[result] for result in best_trees(request, pipeline, sentences)]
    else:
        _check_question(sentences, k, spans + forbid)
        answers = [pipeline.kbest(sentence, k, spans, root, forbid) for sentence in sentences]
    request.reserve(sum(map(_size_in_reply, sentences, answers)))
    return answers


def _size_in_reply(sentence: Sentence, results: list[Result]) -> int:
    """Roughly, in bytes. Each phrase repeats its text, and its head word once for each child."""
    pieces = sentence.words
    if sentence.text and (places := sentence.in_text()):
        pieces = [sentence.text[a:b] for a, b in pairwise([0, *(end for _, end in places)])]
    sizes = [*map(json_size, pieces)]
    before = [0, *accumulate(sizes)]
    size = len(results) * (RECORD_SIZE * len(sizes) + COPIES * before[-1])
    for parse in map(analysis_of, results):
        phrases = zip(parse.brackets, families(parse.tags, parse.brackets), strict=True)
        for (_, start, end, head), children in phrases:
            size += RECORD_SIZE + before[end] - before[start] + len(children) * sizes[head]
    return size


def check_lengths(
    sentences: list[Sentence], limit: int = MAX_WORDS, name: str = "the limit"
) -> None:
    for number, sentence in enumerate(sentences, 1):
        if (length := len(sentence.words)) > limit:
            raise CollinsError(f"sentence {number} has {length:,} words, and {name} is {limit:,}")


def _check_question(sentences: list[Sentence], k: int, spans: list[Any]) -> None:
    if not 1 <= k <= MAX_K:
        raise CollinsError(f"kbest and readings must be from 1 to {MAX_K}")
    if k * sum(len(each.words) for each in sentences) > MAX_RANKED_WORDS:
        raise CollinsError(f"the words times kbest may be {MAX_RANKED_WORDS:,}; send less text")
    check_lengths(sentences, MAX_FOREST_WORDS, "the limit for k-best, confidence and spans")
    if spans and len(sentences) != 1:
        raise CollinsError(f"spans need one sentence, and there are {len(sentences)}")
