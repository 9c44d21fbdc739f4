"""Mapping a function over a stream, on several workers, in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from typing import Any, TypeVar

from collins._running.workers import outcome, worker_pool

Item = TypeVar("Item")
Value = TypeVar("Value")
Key = Callable[[Item], Sequence[Any]]
Chunk = tuple[list[int], Future]  # places in a window, and the outcomes for their items

WINDOW_PER_JOB = 256
CHUNK_SIZE = 96
SHARED_PREFIX = 3  # items whose keys start with this much in common go to one worker


def never() -> bool:
    return False


def ordered_map(
    function: Callable[[Item], Value],
    items: Iterable[Item],
    jobs: int,
    key: Key[Item],
    would_block: Callable[[], bool] = never,
    fork: bool = False,
) -> Iterator[Value]:
    """Like `map`. All values so far come out before a wait for input, or an error."""
    if jobs == 1:
        yield from map(function, items)
        return
    pending: deque[list[Chunk]] = deque()

    def outcomes(chunk: list[Item]) -> list[Any]:
        return [outcome(function, item) for item in chunk]

    with worker_pool(outcomes, jobs, fork) as submit:
        for window, must_drain in _windows(items, jobs * WINDOW_PER_JOB, would_block):
            chunks = _chunks([key(item) for item in window], jobs)
            pending.append([(each, submit([window[at] for at in each])) for each in chunks])
            while len(pending) > (0 if must_drain else 2):
                yield from _in_order(pending.popleft())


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
