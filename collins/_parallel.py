"""Mapping a function that releases the GIL over a stream, on several threads, in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")
Key = Callable[[Item], Sequence[Any]]
Outcomes = dict[int, tuple[Any, Exception | None]]  # by place in a window: a value or an error

WINDOW_PER_JOB = 128
CHUNK_SIZE = 16
SHARED_PREFIX = 3  # items whose keys start with this much in common go to one thread


def never() -> bool:
    return False


def ordered_map(
    function: Callable[[Item], Value],
    items: Iterable[Item],
    jobs: int,
    key: Key[Item],
    would_block: Callable[[], bool] = never,
) -> Iterator[Value]:
    """Like `map`. All values so far come out before a wait for input, or an error."""
    if jobs == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(jobs)
    pending: deque[list[Future[Outcomes]]] = deque()
    try:
        for window, must_drain in _windows(items, jobs * WINDOW_PER_JOB, would_block):
            chunks = _chunks([key(item) for item in window], jobs)
            pending.append([pool.submit(_apply, function, window, chunk) for chunk in chunks])
            while len(pending) > (0 if must_drain else 2):
                yield from _in_order(pending.popleft())
    finally:
        pool.shutdown(cancel_futures=True)


def _windows(
    items: Iterable[Item], size: int, would_block: Callable[[], bool]
) -> Iterator[tuple[list[Item], bool]]:
    """Runs of items, each with whether it is the last for now."""
    window: list[Item] = []
    try:
        for item in items:
            window.append(item)
            if (idle := would_block()) or len(window) == size:
                yield window, idle
                window = []
    except Exception:
        yield window, True
        raise
    yield window, True


def _chunks(keys: list[Sequence[Any]], jobs: int) -> Iterator[list[int]]:
    """The places of sorted keys, cut where prefixes differ or a thread has its whole share."""
    chunk: list[int] = []
    for place in sorted(range(len(keys)), key=keys.__getitem__):  # type: ignore[arg-type]
        if len(chunk) >= CHUNK_SIZE and (
            keys[place][:SHARED_PREFIX] != keys[chunk[-1]][:SHARED_PREFIX]
            or len(chunk) * jobs >= len(keys)
        ):
            yield chunk
            chunk = []
        chunk.append(place)
    yield chunk


def _apply(function: Callable[[Item], Value], window: list[Item], places: list[int]) -> Outcomes:
    outcomes: Outcomes = {}
    for place in places:
        try:
            outcomes[place] = function(window[place]), None
        except Exception as error:
            outcomes[place] = None, error
    return outcomes


def _in_order(chunks: list[Future[Outcomes]]) -> Iterator[Any]:
    outcomes: Outcomes = {}
    for chunk in chunks:
        outcomes |= chunk.result()
    for place in range(len(outcomes)):
        value, error = outcomes[place]
        if error:
            raise error
        yield value
