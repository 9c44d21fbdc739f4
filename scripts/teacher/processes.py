"""Running one function in forked processes of one thread each, which share cores well."""

import multiprocessing
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

FORK = multiprocessing.get_context("fork")


def in_processes(work: Callable[[int], None], jobs: int) -> None:
    """Call `work` with each number below `jobs`, and wait."""
    processes = [FORK.Process(target=work, args=(job,), daemon=True) for job in range(jobs)]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    if any(process.exitcode for process in processes):
        sys.exit("a process failed; run the same command again to go on")


def take_turns(counter: Any, limit: int) -> Iterator[int]:
    """The numbers below a limit that this process draws from a counter shared with the others."""
    while True:
        with counter.get_lock():
            number = counter.value
            counter.value += 1
        if number >= limit:
            return
        yield number


def report(message: str) -> None:
    print(time.strftime("%H:%M:%S"), message, file=sys.stderr, flush=True)
