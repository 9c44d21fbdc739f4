"""Mapping a function over a stream, in batches, on several threads, in order.

The threads are meant to spend their time in compiled code. All that comes before and after stays
with the caller's thread, so they seldom wait for the GIL.
"""

import itertools
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from queue import Empty, SimpleQueue
from threading import Semaphore, Thread
from typing import Any, NamedTuple, TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")

BATCH_SIZE, BATCHES_PER_JOB = 192, 4
CORES = ContextVar[int | None]("cores", default=None)  # that a user has allowed for training
PAUSE, PAUSE_SECONDS = object(), 0.02


class _End(NamedTuple):
    error: Exception | None


def available_cores() -> int:
    named = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if allowed := CORES.get() or (named.isdecimal() and int(named)):
        return allowed
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def batched_map(
    function: Callable[[list[Item]], list[Value]],
    items: Iterable[Item],
    jobs: int = 1,
    live: bool = False,
    batch_size: int = BATCH_SIZE,
) -> Iterator[tuple[Item, Value]]:
    """Items with their values. All so far come out before an error and, if `live`, in a pause."""
    if jobs == 1:
        for batch, _ in _batches(_with_pauses(items, 0) if live else items, batch_size):
            yield from zip(batch, function(batch) if batch else (), strict=True)
        return
    pending: deque[tuple[list[Item], Future[list[Value]]]] = deque()
    threads = ThreadPoolExecutor(jobs)
    arriving = _with_pauses(items, PAUSE_SECONDS) if live else items
    try:
        for batch, must_drain in _batches(arriving, batch_size):
            if batch:
                pending.append((batch, threads.submit(function, batch)))
            while pending and (
                must_drain or len(pending) > BATCHES_PER_JOB * jobs or pending[0][1].done()
            ):
                batch, values = pending.popleft()
                yield from zip(batch, values.result(), strict=True)
    finally:
        threads.shutdown(cancel_futures=True)


def _batches(items: Iterable[Item], largest: int) -> Iterator[tuple[list[Item], bool]]:
    """Runs of items, each with whether it is the last for now. The first ones are short."""
    batch: list[Item] = []
    size = 1
    try:
        for item in items:
            if item is not PAUSE:
                batch.append(item)
            if item is PAUSE or len(batch) == size:
                yield batch, item is PAUSE
                batch, size = [], min(2 * size, largest)
    except Exception:
        yield batch, True
        raise
    yield batch, True


def _with_pauses(items: Iterable[Item], seconds: float) -> Iterator[Any]:
    """The items, and PAUSE wherever the next has not come in time. A thread does the waiting."""
    arrived, room = SimpleQueue[Any](), Semaphore(BATCHES_PER_JOB)

    def fetch() -> None:
        try:
            for count, item in enumerate(items, 1):
                arrived.put(item)
                if count % BATCH_SIZE == 0:
                    room.acquire()
            arrived.put(_End(None))
        except Exception as error:
            arrived.put(_End(error))

    Thread(target=fetch, daemon=True).start()
    for count in itertools.count(1):
        try:
            item = arrived.get(timeout=seconds)
        except Empty:
            yield PAUSE
            item = arrived.get()
        if isinstance(item, _End):
            if item.error:
                raise item.error
            return
        if count % BATCH_SIZE == 0:
            room.release()
        yield item
