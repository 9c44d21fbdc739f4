"""Mapping a function that releases the GIL over a stream, on several threads, in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")

CHUNK_SIZE = 32
CHUNKS_AHEAD = 8  # for each thread; enough to keep it busy behind a long sentence


def never() -> bool:
    return False


def ordered_map(
    function: Callable[[Item], Value],
    items: Iterable[Item],
    jobs: int,
    would_block: Callable[[], bool] = never,
) -> Iterator[Value]:
    """Like `map`. All values so far come out before a wait for input, or an error in it."""
    if jobs == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(jobs)
    pending: deque[Future[list[Value]]] = deque()
    try:
        for chunk, must_drain in _chunks(items, would_block):
            pending.append(pool.submit(list, map(function, chunk)))
            while len(pending) > (0 if must_drain else jobs * CHUNKS_AHEAD):
                yield from pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _chunks(
    items: Iterable[Item], would_block: Callable[[], bool]
) -> Iterator[tuple[list[Item], bool]]:
    """Runs of items, each with whether it is the last for now."""
    chunk: list[Item] = []
    try:
        for item in items:
            chunk.append(item)
            if (idle := would_block()) or len(chunk) == CHUNK_SIZE:
                yield chunk, idle
                chunk = []
    except Exception:
        yield chunk, True
        raise
    yield chunk, True
