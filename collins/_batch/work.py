"""Turning one shard into the bytes of its output file, here or on a worker."""

from __future__ import annotations

import gzip
import io
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from collins._batch.job import Options
from collins._batch.shards import Shard, sentences_of
from collins._batch.workers import CAN_FORK, worker_pool
from collins._reading.inputs import InputOptions, as_asked
from collins._reading.sentence import Sentence
from collins._writing.outputs import Notes, format_result, frame_of

if TYPE_CHECKING:
    from collins._parsing.pipeline import Pipeline

GZIP_LEVEL = 4  # higher ones take twice as long, to save a tenth
SHARDS_PER_JOB = 3  # one at work and others on their way, so that no worker waits for us


class Parsed(NamedTuple):
    number: int
    input_digest: str
    content: bytes
    sources: list[dict[str, Any]]  # for each passage: its file, first line and count of sentences
    fallbacks: int


ShardParser = Callable[[Options, Iterator[Shard]], Generator[Parsed, None, None]]


def parse_shard(pipeline: Pipeline, shard: Shard, options: Options) -> Parsed:
    sources: list[dict[str, Any]] = []
    reading = InputOptions(options.input, None, pipeline.tags, retag=options.retag)

    def sentences() -> Iterator[Sentence]:
        for passage in shard.passages:
            source: dict[str, Any] = {"name": passage.source, "line": None, "sentences": 0}
            sources.append(source)
            for sentence in as_asked(sentences_of(passage, pipeline.tags), passage.form, reading):
                source["line"] = source["line"] or sentence.line
                source["sentences"] += 1
                yield sentence

    texts, fallbacks = [], 0
    for number, result in enumerate(pipeline.parse_stream(sentences()), 1):
        notes = Notes(number, shard=shard.number, layout=options.layout, binary=options.binary)
        texts.append(format_result(result, options.output, notes))
        fallbacks += result.fallback
    start, end = frame_of(options.output, options.layout)
    content = "".join([start, *texts, end]).encode()
    content = _compress(content) if options.gzip else content
    return Parsed(shard.number, shard.digest(), content, sources, fallbacks)


@contextmanager
def local_workers(pipeline: Pipeline, jobs: int) -> Iterator[ShardParser]:
    """Gives a function that parses shards on this machine, each job a shard at a time."""
    if jobs == 1:
        yield lambda options, shards: (parse_shard(pipeline, shard, options) for shard in shards)
        return
    if fork := CAN_FORK and not pipeline.decoder.reader.prefers_threads:
        pipeline.prepare_to_fork(jobs)

    def parse(task: tuple[Shard, Options]) -> Parsed:
        return parse_shard(pipeline, *task)

    with worker_pool(parse, jobs, fork) as submit:
        ahead = SHARDS_PER_JOB * jobs
        yield lambda options, shards: _results((submit((each, options)) for each in shards), ahead)


def _results(futures: Iterator[Future[Parsed]], ahead: int) -> Generator[Parsed, None, None]:
    pending = deque(islice(futures, ahead))
    while pending:
        yield pending.popleft().result()
        pending.extend(islice(futures, 1))


def _compress(content: bytes) -> bytes:
    """With no time or operating system in the header, so that every run gives the same bytes."""
    packed = io.BytesIO()
    with gzip.GzipFile(mode="wb", compresslevel=GZIP_LEVEL, fileobj=packed, mtime=0) as file:
        file.write(content)
    return packed.getvalue()
