"""Listening, loading the model, and stopping."""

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
from waitress.server import create_server

from collins._core.base.errors import CollinsError, log
from collins._parsing.pipeline import Pipeline, load_pipeline
from collins._parsing.settings import Settings
from collins._serving.application import Application, is_loopback
from collins._serving.limits import MAX_BODY, MAX_HEADERS

# Waitress reads and writes for all clients on one thread, so a slow one occupies none of the rest.
WAITRESS: dict[str, Any] = {
    "ident": "collins",
    "threads": 8,
    "connection_limit": 500,
    "asyncore_use_poll": True,
    "channel_timeout": 30,  # seconds of silence after which a connection is closed
    "cleanup_interval": 5,
    "channel_request_lookahead": 1,  # so that it sees a client leave while we work
    "outbuf_high_watermark": 1 << 30,  # no thread waits for a client to read
    "max_request_body_size": MAX_BODY,
    "max_request_header_size": MAX_HEADERS,
    "log_socket_errors": False,
}
YOUNG_OBJECTS = 50_000  # the other commands seldom collect cycles, but they soon end


class _Channel(HTTPChannel):
    def writable(self) -> bool:
        """A working thread sends what it can itself. Waitress would spin to help, and slow it."""
        return not self.requests and super().writable()


def serve(host: str, port: int, model: str | None, encoder: str | None) -> None:
    """Until Ctrl-C or SIGTERM. Requests that come while the model loads wait for it."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    listener = _listen(host, port)
    address, port = listener.getsockname()[:2]
    application = Application(host if is_loopback(address) else None)
    logging.getLogger("waitress").setLevel(logging.CRITICAL)  # its notices quote requests
    server = create_server(application, sockets=[listener], **WAITRESS)
    server.channel_class = _Channel  # type: ignore[union-attr]
    Thread(target=server.run, daemon=True).start()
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
            time.sleep(1)
    finally:
        server.task_dispatcher.shutdown()  # which gives the requests in hand five seconds


def _listen(host: str, port: int) -> socket.socket:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda each: each[0])  # IPv4, if the name has both
        return socket.create_server(address, family=family)
    except socket.gaierror as error:
        cause = error.strerror
    except OSError as error:
        cause = os.strerror(error.errno or 0)
    except UnicodeError:
        cause = "not a host name"
    raise CollinsError(f"cannot listen on {host}, port {port}: {cause}")


def _warm(pipeline: Pipeline) -> Pipeline:
    """Load the kernels now, which on a first run takes longer than a request may."""
    pipeline.warm_up()
    words = [("a", None if pipeline.model.can_tag else min(pipeline.tags))]
    pipeline.asking(confidence=True).kbest(words, 2, (), None)[0].universal_dependencies()
    return pipeline
