"""A pool of workers for one function: threads or, where that is safe, forked processes.

A shard's reading, formatting and compressing are all Python, at which threads take turns. Processes
do not, so they keep any number of cores busy. Each is driven by a thread of the pool, through a
pipe of its own. `ProcessPoolExecutor` shares one pipe among them, and waits for ever if a worker is
killed while it sends a shard.
"""

import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, TypeVar

from collins._core.base.errors import CollinsError

Task = TypeVar("Task")
Value = TypeVar("Value")

CAN_FORK = sys.platform == "linux"


@contextmanager
def worker_pool(
    function: Callable[[Task], Value], jobs: int, fork: bool = False
) -> Iterator[Callable[[Task], Future[Value]]]:
    """Gives a way to submit tasks. With `fork`, tasks and values must pickle."""
    with ExitStack() as stack:
        threads = ThreadPoolExecutor(jobs)
        stack.callback(threads.shutdown, cancel_futures=True)
        if fork:
            function = partial(_call, _start_processes(function, jobs, stack))
        yield lambda task: threads.submit(function, task)


def _start_processes(
    function: Callable[[Any], Any], count: int, stack: ExitStack
) -> SimpleQueue[Connection]:
    idle: SimpleQueue[Connection] = SimpleQueue()
    our_ends: list[Connection] = []
    for _ in range(count):
        ours, theirs = multiprocessing.Pipe()
        our_ends.append(ours)
        process = multiprocessing.get_context("fork").Process(
            target=_serve, args=(function, theirs, our_ends), daemon=True
        )
        process.start()
        theirs.close()
        stack.callback(process.join)
        stack.callback(process.kill)  # which also frees a thread that waits for it
        idle.put(ours)
    return idle


def _call(idle: SimpleQueue[Connection], task: Any) -> Any:
    pipe = idle.get()
    try:
        pipe.send(task)
        value, error = pipe.recv()
    except (EOFError, OSError):
        raise CollinsError("a worker process died; it may have run out of memory") from None
    finally:
        idle.put(pipe)
    if error:
        raise error
    return value


def _serve(function: Callable[[Any], Any], pipe: Connection, parents: list[Connection]) -> None:
    """Answer tasks until the parent's end of the pipe closes, however the parent ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for inherited in parents:
        inherited.close()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(_outcome(function, pipe.recv()))


def _outcome(
    function: Callable[[Task], Value], task: Task
) -> tuple[Value | None, Exception | None]:
    """The function's value or its error."""
    try:
        return function(task), None
    except Exception as error:
        return None, error
