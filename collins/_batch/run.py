"""A batch run from start to finish."""

from __future__ import annotations

import os
import platform
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from collins._batch.directory import Directory, changed_input
from collins._batch.job import Options, describe_inputs
from collins._batch.settings import job_settings
from collins._batch.shards import Shard, cut
from collins._batch.work import ShardParser, local_workers
from collins._core.base.errors import CollinsError, log
from collins._parsing.earlier import as_read_by
from collins._reading.inputs import InputOptions
from collins._running.progress import progress_bar

if TYPE_CHECKING:
    from collins._parsing.pipeline import Pipeline


def run_batch(
    pipeline: Pipeline,
    paths: list[str],
    out: Path,
    options: Options,
    update: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> None:
    if options.input == "words":
        raise CollinsError("a word list is not cut into shards; give it to `collins parse`")
    for path in paths:
        if out.resolve().is_relative_to(os.path.realpath(path)):
            raise CollinsError(f"the output would lie inside the input {path}", str(out))
    inputs = describe_inputs(paths)
    for name in (*paths, *(each["name"] for each in inputs)):
        places = Path(os.path.realpath(name)), Path(name).parent.resolve()  # of a file; of a link
        if any(place.is_relative_to(out.resolve()) for place in places):
            raise CollinsError(f"the input {name} lies inside the output; move it", str(out))
    directory = Directory(out, options)
    shards = kept = 0

    def undone(release: str) -> Iterator[Shard]:
        nonlocal shards, kept
        how = options.input, options.encoding, pipeline.tags, options.column
        reading = as_read_by(release, InputOptions(*how, retag=options.retag))
        for shard in cut(paths, options.shard_size, reading):
            shards += 1
            if directory.holds(shard):
                kept += 1
            else:
                yield shard

    # Workers come first, so that no forked one inherits the directory's lock.
    workers = _workers(pipeline, out, jobs, scheduler)
    settings = partial(job_settings, pipeline, options)
    with workers as parse, directory.claim(settings, inputs, update) as job:
        options = replace(options, layout=job.get("layout", 1))
        with closing(parse(options, undone(job["collins"]))) as results:
            for parsed in progress_bar(results, "parsing", "shards"):
                directory.store(parsed)
        if change := changed_input(inputs, describe_inputs(paths)):
            raise CollinsError(f"{change} during the run; --update redoes what that affects")
        totals = directory.finish(shards)
    earlier = f", {kept} of them from an earlier run" if kept else ""
    log.info("%s: %d sentences in %d shards%s", out, totals["sentences"], shards, earlier)
    if totals["fallbacks"]:
        counts = totals["fallbacks"], totals["sentences"]
        log.warning("%d of %d sentences had no parse and got a fallback tree", *counts)


def _workers(
    pipeline: Pipeline, out: Path, jobs: int, scheduler: str | None
) -> AbstractContextManager[ShardParser]:
    if scheduler is None:
        return local_workers(pipeline, jobs)
    from collins._batch.cluster import parse_on_cluster

    # Named for the directory, so that a new run replaces what a killed one left on workers.
    name = f"collins batch {platform.node()}:{out.resolve()}"
    return nullcontext(partial(parse_on_cluster, scheduler, name, pipeline))
