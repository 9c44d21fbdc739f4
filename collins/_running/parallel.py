"""Mapping a function over a stream, on several workers, in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from queue import Empty, Queue
from threading import Thread
from typing import Any, NamedTuple, TypeVar

from collins._running.workers import outcome, worker_pool

Item = TypeVar("Item")
Value = TypeVar("Value")
Key = Callable[[Item], Sequence[Any]]
Chunk = tuple[list[int], Future]  # places in a window, and the outcomes for their items

WINDOW_PER_JOB = 256
CHUNK_SIZE = 96
SHARED_PREFIX = 3  # items whose keys start with this much in common go to one worker
PAUSE, PAUSE_SECONDS = object(), 0.02


class _End(NamedTuple):
    error: Exception | None


def ordered_map(
    function: Callable[[Item], Value],
    items: Iterable[Item],
    jobs: int,
    key: Key[Item],
    live: bool = False,
    fork: bool = False,
) -> Iterator[Value]:
    """Like `map`. All values so far come out before an error and, if `live`, in any pause."""
    if jobs == 1:
        yield from map(function, items)
        return
    pending: deque[list[Chunk]] = deque()

    def outcomes(chunk: list[Item]) -> list[Any]:
        return [outcome(function, item) for item in chunk]

    with worker_pool(outcomes, jobs, fork) as submit:
        for window, must_drain in _windows(
            _with_pauses(items) if live else items, jobs * WINDOW_PER_JOB
        ):
            chunks = _chunks([key(item) for item in window], jobs)
            pending.append([(each, submit([window[at] for at in each])) for each in chunks])
            while len(pending) > (0 if must_drain else 2):
                yield from _in_order(pending.popleft())


def _with_pauses(items: Iterable[Item]) -> Iterator[Any]:
    """The items, and PAUSE wherever the next is slow to come. A thread does the waiting."""
    arrived: Queue[Any] = Queue(WINDOW_PER_JOB)

    def fetch() -> None:
        try:
            for item in items:
                arrived.put(item)
            arrived.put(_End(None))
        except Exception as error:
            arrived.put(_End(error))

    Thread(target=fetch, daemon=True).start()
    while True:
        try:
            item = arrived.get(timeout=PAUSE_SECONDS)
        except Empty:
            yield PAUSE
            item = arrived.get()
        if isinstance(item, _End):
            if item.error:
                raise item.error
            return
        yield item


def _windows(items: Iterable[Item], size: int) -> Iterator[tuple[list[Item], bool]]:
    """Runs of items, each with whether it is the last for now."""
    window: list[Item] = []
    try:
        for item in items:
            if item is not PAUSE:
                window.append(item)
            if item is PAUSE or len(window) == size:
                yield window, item is PAUSE
                window = []
    except Exception:
        yield window, True
        raise
    yield window, True


def _chunks(keys: list[Sequence[Any]], jobs: int) -> Iterator[list[int]]:
    """The places of sorted keys, cut where prefixes differ or a worker has its whole share."""
    share = len(keys) / jobs
    chunk: list[int] = []
    for place in sorted(range(len(keys)), key=keys.__getitem__):  # type: ignore[arg-type]
        if len(chunk) >= share or (
            len(chunk) >= CHUNK_SIZE
            and keys[place][:SHARED_PREFIX] != keys[chunk[-1]][:SHARED_PREFIX]
        ):
            yield chunk
            chunk = []
        chunk.append(place)
    yield chunk


def _in_order(chunks: list[Chunk]) -> Iterator[Any]:
    outcomes: dict[int, tuple[Any, Exception | None]] = {}
    for places, future in chunks:
        outcomes.update(zip(places, future.result(), strict=True))
    for place in range(len(outcomes)):
        value, error = outcomes[place]
        if error:
            raise error
        yield value
