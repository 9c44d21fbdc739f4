"""A binary heap in an array. The caller keeps its size."""

import numpy as np

from collins._core.base.compiled import inline

QUEUED = np.dtype([("cost", "f8"), ("value", "i8")])


@inline
def heap_push(queue: np.ndarray, size_before: int, cost: float, value: int) -> None:
    hole = size_before
    while hole > 0 and queue[(hole - 1) >> 1].cost > cost:
        queue[hole] = queue[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    queue[hole].cost, queue[hole].value = cost, value


@inline
def heap_pop(queue: np.ndarray, size_after: int) -> int:
    """Remove the cheapest entry, and return its value."""
    cheapest, last, hole = queue[0].value, queue[size_after], 0
    while 2 * hole + 1 < size_after:
        child = 2 * hole + 1
        child += queue[child + 1].cost < queue[child].cost
        if queue[child].cost >= last.cost:
            break
        queue[hole] = queue[child]
        hole = child
    queue[hole] = last
    return cheapest
