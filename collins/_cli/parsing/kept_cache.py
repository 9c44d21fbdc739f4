"""The prefix cache on the command line: keeping it in a file, and saying what it saved."""

import itertools
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from collins._core.base.errors import CollinsError, log
from collins._core.base.writing import FileKind, check_writable
from collins._core.decoding.cache.prefixes import CacheStats
from collins._core.decoding.search.cachefile import CACHE_FORMAT
from collins._parsing.pipeline import Pipeline

SHORTEST_CACHE = 5  # bytes, of one that was cut short


def _was_a_cache(file: IO[bytes]) -> bool:
    """A damaged one is only renamed, so its start is proof enough. No text has a zero byte."""
    start = file.read(2 * len(CACHE_FORMAT.magic))
    is_cut_short = CACHE_FORMAT.magic.startswith(start) and len(start) >= SHORTEST_CACHE
    return is_cut_short or (CACHE_FORMAT.may_begin_with(start) and b"\0" in start)


@contextmanager
def kept_cache(pipeline: Pipeline, path: str | None) -> Iterator[None]:
    """Load the cache if it exists, and save it after a run that ends well."""
    if path is None:
        yield
        return
    check_writable(path, FileKind("collins cache", _was_a_cache))
    pipeline.cache.keep_all_columns()  # later runs may want any sentence's columns
    if os.path.exists(path) and os.path.getsize(path):  # `mktemp` leaves an empty one
        try:
            pipeline.load_cache(path)
        except CollinsError as error:
            log.warning("%s; set aside as %s, and starting afresh", error, _set_aside(path))
    yield
    pipeline.save_cache(path)


def _set_aside(path: str) -> str:
    names = (f"{path}.set-aside" + (f"-{n}" if n > 1 else "") for n in itertools.count(1))
    name = next(name for name in names if not os.path.lexists(name))
    os.rename(path, name)
    return name


def format_stats(stats: CacheStats) -> str:
    def share(part: int, whole: int) -> str:
        return f"{part:,} of {whole:,} ({part / max(whole, 1):.1%})"

    return (
        f"cache: hits {share(stats.repeats + stats.prefix_hits, stats.sentences)},"
        f" of which repeats {stats.repeats:,};"
        f" tokens saved {share(stats.tokens_saved, stats.tokens)};"
        f" work saved {share(stats.work_saved, stats.work)};"
        f" bytes held {stats.bytes_held:,}"
    )
