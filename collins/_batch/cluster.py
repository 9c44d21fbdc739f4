"""Parsing shards on a Dask cluster. Text goes out and bytes come back; workers open no file."""

from __future__ import annotations

import logging
import pickle
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from collins._batch.job import Options
from collins._batch.shards import Shard
from collins._batch.work import SHARDS_PER_JOB, Parsed, parse_shard
from treebank.errors import CollinsError, log

try:
    import distributed
except ImportError:
    raise CollinsError("--scheduler needs Dask; install collins with its `dask` extra") from None

if TYPE_CHECKING:
    from collins._parsing.pipeline import Pipeline

PATIENCE = 2  # the seconds between looks at how many workers there are


class ParserPlugin(distributed.WorkerPlugin):
    """The scheduler hands a plugin to each worker once, also to one that joins later.

    The parser stays on the worker between shards, and so does its prefix cache.
    """

    def __init__(self, pipeline: Pipeline) -> None:
        self._pickled, self._identity = pickle.dumps(pipeline), pipeline.identity()
        self._pipeline: Pipeline | None = None

    def setup(self, worker: Any) -> None:
        self._lock = threading.Lock()

    def pipeline(self) -> Pipeline:
        """Built by the first task: `setup` runs in the event loop, which must not be held up."""
        with self._lock:
            if self._pipeline is None:
                pipeline = pickle.loads(self._pickled)
                if pipeline.identity() != self._identity:
                    raise CollinsError("a worker has another version of collins")
                self._pipeline = pipeline
            return self._pipeline


def parse_on_cluster(
    address: str, name: str, pipeline: Pipeline, options: Options, shards: Iterator[Shard]
) -> Generator[Parsed, None, None]:
    """Yield shards as they finish. Dask gives those of a lost worker to another."""
    with _connected(address) as client:
        client.register_plugin(ParserPlugin(pipeline), name=name)
        try:
            yield from _keep_busy(client, name, options, shards)
        finally:
            if client.status == "running":
                with suppress(OSError, ValueError):
                    client.unregister_worker_plugin(name)


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    for name in ("distributed", "distributed.client"):  # they log a lost connection as tracebacks
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address)
    except (OSError, ValueError) as error:
        raise CollinsError(f"cannot reach a Dask scheduler: {error}", address) from None
    with client:
        try:
            yield client
        except distributed.KilledWorker:
            cause = "several workers died on one shard; they may need more memory"
            raise CollinsError(cause, address) from None
        except (OSError, CancelledError):
            cause = "lost the scheduler; run the command again to go on"
            raise CollinsError(cause, address) from None


def _keep_busy(
    client: Any, name: str, options: Options, shards: Iterator[Shard]
) -> Iterator[Parsed]:
    """Only a few shards for each thread are out at a time, which bounds everyone's memory."""
    pending: set[Any] = set()
    had_workers = True
    while True:
        threads = sum(client.nthreads().values())
        if had_workers and not threads:
            log.info("waiting for workers to join the scheduler")
        had_workers = bool(threads)
        room = SHARDS_PER_JOB * max(threads, 1) - len(pending)
        for shard in islice(shards, max(room, 0)):
            task = partial(_parse_on_worker, name, shard, options)
            pending.add(client.submit(task, pure=False))
        if not pending:
            return
        try:
            done, pending = distributed.wait(pending, PATIENCE, return_when="FIRST_COMPLETED")
        except distributed.TimeoutError:
            continue
        for parsed, warnings in client.gather(list(done)):
            for warning in warnings:
                log.warning("%s", warning)
            yield parsed


def _parse_on_worker(name: str, shard: Shard, options: Options) -> tuple[Parsed, list[str]]:
    pipeline = distributed.get_worker().plugins[name].pipeline()
    warnings = _Warnings()
    log.addHandler(warnings)
    try:
        return parse_shard(pipeline, shard, options), warnings.messages
    finally:
        log.removeHandler(warnings)


class _Warnings(logging.Handler):
    """Keeps this thread's warnings for the user, who does not see a worker's log."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.messages.append(record.getMessage())
