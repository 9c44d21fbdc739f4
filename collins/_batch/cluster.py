"""Parsing shards on a Dask cluster. Text goes out and bytes come back; workers open no file."""

from __future__ import annotations

import logging
import pickle
import pkgutil
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from collins import __version__
from collins._batch.job import Options
from collins._batch.shards import Shard
from collins._batch.work import SHARDS_PER_JOB, Parsed, parse_shard
from collins._core.base.errors import CollinsError, log

try:
    import distributed
except ImportError:
    raise CollinsError("--scheduler needs Dask; install collins with its `dask` extra") from None

if TYPE_CHECKING:
    from collins._parsing.pipeline import Pipeline

PATIENCE = 2  # the seconds between looks at how many workers there are

_building = threading.Lock()


def _parcel(pipeline: Pipeline) -> Any:
    """A plugin, which the scheduler hands to each worker once, also to one that joins later.

    It is of Dask's own class and holds only bytes and text. So it cannot keep a worker that lacks
    collins from starting, even if a killed run leaves it on the scheduler.
    """
    parcel = distributed.WorkerPlugin()
    parcel.pickled, parcel.identity = pickle.dumps(pipeline), pipeline.identity()
    parcel.pipeline = None
    return parcel


def _pipeline_in(parcel: Any) -> Pipeline:
    """Built by a worker's first task. It stays between shards, and so does its prefix cache."""
    with _building:
        if parcel.pipeline is None:
            pipeline = pickle.loads(parcel.pickled)
            if pipeline.identity() != parcel.identity:
                raise CollinsError("a worker has another version of collins")
            parcel.pipeline = pipeline
        return parcel.pipeline


def _check_installed(client: Any, address: str) -> None:
    question = pkgutil.resolve_name, "collins:__version__"
    try:
        versions = {client.run_on_scheduler(*question), *client.run(*question).values()}
    except ImportError:
        versions = set()
    if versions != {__version__}:
        cause = f"the scheduler and every worker need collins {__version__} installed"
        raise CollinsError(cause, address)


def parse_on_cluster(
    address: str, name: str, pipeline: Pipeline, options: Options, shards: Iterator[Shard]
) -> Generator[Parsed, None, None]:
    """Yield shards as they finish. Dask gives those of a lost worker to another."""
    with _connected(address) as client:
        _check_installed(client, address)
        client.register_plugin(_parcel(pipeline), name=name)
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
    except Exception as error:  # each protocol fails in its own way
        cause = f"cannot reach a Dask scheduler: {' '.join(str(error).split())}"
        if address.startswith(("tls://", "wss://")):
            cause += "; Dask takes its certificates from its setting distributed.comm.tls"
        raise CollinsError(cause, address) from None
    with client:
        try:
            yield client
        except ImportError as error:
            raise CollinsError(f"a worker cannot run collins: {error}", address) from None
        except distributed.KilledWorker:
            cause = "several workers died on one shard; they may need more memory, or collins"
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
    worker, warnings = distributed.get_worker(), _Warnings()
    log.addHandler(warnings)
    try:
        return parse_shard(_pipeline_in(worker.plugins[name]), shard, options), warnings.messages
    except OSError as error:  # which the client would take for a lost connection
        raise CollinsError(str(error), f"worker {worker.address}") from None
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
