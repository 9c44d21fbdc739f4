"""Listening, loading the model, and stopping."""

import errno
import gc
import logging
import os
import signal
import socket
import sys
import time
from threading import Thread
from typing import Any

from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer, create_server
from waitress.task import ThreadedTaskDispatcher

from collins._core.base.errors import CollinsError, log
from collins._core.decoding.model1.chart import CLOCK
from collins._parsing.pipeline import Pipeline, load_pipeline
from collins._parsing.settings import Settings
from collins._serving.application import PROBES, Application, is_loopback
from collins._serving.limits import (
    GRACE_SECONDS,
    MAX_BODY,
    MAX_CONNECTIONS,
    MAX_HEADERS,
    SILENT_SECONDS,
)

# Waitress reads and writes for all clients on one thread, so a slow one occupies none of the rest.
WAITRESS: dict[str, Any] = {
    "ident": "collins",
    "asyncore_use_poll": True,
    "channel_timeout": SILENT_SECONDS,
    "cleanup_interval": 5,
    "inbuf_overflow": sys.maxsize,  # so that no text goes to disk
    "outbuf_overflow": sys.maxsize,
    "outbuf_high_watermark": 1 << 30,  # no thread waits for a client to read
    "max_request_body_size": MAX_BODY,
    "max_request_header_size": MAX_HEADERS,
    "log_socket_errors": False,
}
THREADS = 8
TICK = 0.05  # seconds by which a search may notice its deadline late
YOUNG_OBJECTS = 50_000  # the other commands seldom collect cycles, but they soon end


class _Channel(HTTPChannel):
    def readable(self) -> bool:
        """A server that is stopping takes no more requests."""
        return self.server.accepting and super().readable()

    def writable(self) -> bool:
        """A working thread sends what it can itself. Waitress would spin to help, and slow it."""
        if self.will_close and not self.requests:  # waitress would wait for the client to read
            self.handle_close()
            return False
        return not self.requests and super().writable()


class _Dispatcher(ThreadedTaskDispatcher):
    """Probes have a thread of their own, so that they wait for no parse."""

    def __init__(self) -> None:
        super().__init__()
        self.set_thread_count(THREADS)
        self._probes = ThreadedTaskDispatcher()
        self._probes.set_thread_count(1)

    def add_task(self, channel: Any) -> None:
        if getattr(channel.requests[0], "path", None) in PROBES:  # a bad request has no path
            self._probes.add_task(channel)
        else:
            super().add_task(channel)


def serve(host: str, port: int, model: str | None, encoder: str | None) -> None:
    """Until Ctrl-C or SIGTERM. Requests that come while the model loads wait for it."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    listeners = _listen(host, port)
    address, port = listeners[0].getsockname()[:2]
    application = Application(host if is_loopback(address) else None)
    logging.getLogger("waitress").setLevel(logging.CRITICAL)  # its notices quote requests
    servers = _start(application, listeners)
    settings = Settings(cache_size=0, encoder=encoder)  # so that no client's text is kept
    application.start(_warm(load_pipeline(model, settings)))
    gc.freeze()
    gc.set_threshold(YOUNG_OBJECTS)
    if not is_loopback(address):
        log.warning("there is no login: anyone who can reach this port can use the server")
    log.info("serving at http://%s:%d/", f"[{address}]" if ":" in address else address, port)
    log.setLevel(logging.ERROR)  # the parser's notices quote words
    try:
        while True:
            _tick()
    finally:
        _finish(servers)


def _start(application: Application, listeners: list[socket.socket]) -> list[Any]:
    """One of waitress's servers for each socket. They share their threads."""
    by_descriptor: dict[int, Any] = {}
    loop = create_server(
        application,
        by_descriptor,
        _dispatcher=_Dispatcher(),
        sockets=listeners,
        connection_limit=_connection_limit(),
        **WAITRESS,
    )
    servers = [each for each in by_descriptor.values() if isinstance(each, BaseWSGIServer)]
    for server in servers:
        server.channel_class = _Channel
    Thread(target=loop.run, daemon=True).start()
    return servers


def _connection_limit() -> int:
    """A quarter of the descriptors are left for files, and for the pipes of patterns."""
    if sys.platform == "win32":
        return MAX_CONNECTIONS
    import resource

    return min(MAX_CONNECTIONS, resource.getrlimit(resource.RLIMIT_NOFILE)[0] * 3 // 4)


def _tick() -> None:
    time.sleep(TICK)
    CLOCK[0] = time.monotonic()


def _finish(servers: list[Any]) -> None:
    """Let the requests in hand be answered, and their replies be read."""
    for server in servers:
        server.accepting = False
    end = time.monotonic() + GRACE_SECONDS
    channels = [each for server in servers for each in [*server.active_channels.values()]]
    while time.monotonic() < end and any(c.requests or c.total_outbufs_len for c in channels):
        _tick()


def _listen(host: str, port: int) -> list[socket.socket]:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda each: each[0])  # IPv4, if the name has both
        listener = socket.create_server(address, family=family)
        return [listener, *_other_loopback(*listener.getsockname()[:2])]
    except socket.gaierror as error:
        cause = error.strerror
    except OSError as error:
        cause = os.strerror(error.errno or 0)
    except UnicodeError:
        cause = "not a host name"
    raise CollinsError(f"cannot listen on {host}, port {port}: {cause}")


def _other_loopback(address: str, port: int) -> list[socket.socket]:
    """Many clients try ::1 first for "localhost"."""
    if address != "127.0.0.1":
        return []
    try:
        return [socket.create_server(("::1", port), family=socket.AF_INET6)]
    except OSError as error:
        if error.errno == errno.EADDRINUSE:  # those clients would reach another program
            raise
        return []  # this machine has no IPv6


def _warm(pipeline: Pipeline) -> Pipeline:
    """Load the kernels now, which on a first run takes longer than a request may."""
    pipeline.warm_up()
    words = [("a", None if pipeline.model.can_tag else min(pipeline.tags))]
    pipeline.asking(confidence=True).kbest(words, 2, (), None)[0].universal_dependencies()
    return pipeline
