"""The WSGI application: who may ask, which route answers, and what an error looks like."""

import ipaddress
import re
import traceback
from collections.abc import Callable
from contextvars import Context
from http import HTTPStatus
from threading import Event
from typing import Any

from collins._core.base.errors import CollinsError, log
from collins._parsing.pipeline import Pipeline
from collins._serving import native
from collins._serving.corenlp import routes as corenlp
from collins._serving.exchange import Refusal, Reply, Request, json_reply, text_reply
from collins._serving.page import routes as page

Route = Callable[[Request, Pipeline], Reply]

CORENLP_ROUTES: dict[str, Route] = {"/": corenlp.annotate, "/tregex": corenlp.tregex}
JSON_ROUTES: dict[str, Route] = {
    "/parse": native.parse,
    "/page/sentences": page.sentences,
    "/page/trees": page.trees,
    "/page/correct": page.correct,
    "/page/readings": page.readings,
    "/page/search": page.search,
}
PROBES = {"/ping": "pong", "/live": "live", "/ready": "ready"}
# None of these allows another origin, so a browser shows our answers to our page alone.
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
LONGEST_MESSAGE = 400  # characters; one may quote the request


class Application:
    def __init__(self, local_name: str | None) -> None:
        """`local_name` is what the user called the loopback address, if we listen on that."""
        self._local_name, self._loaded = local_name, Event()

    def start(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self._loaded.set()

    def __call__(self, environ: dict[str, Any], start_response: Callable[..., Any]) -> list[bytes]:
        request = Request(environ)
        try:
            body, kind, status = self._answer(request)
        except CollinsError as error:
            body, kind, status = _error_reply(request, error)
        except Exception as error:  # its message may quote the text, so the log gets the rest
            frames = "".join(traceback.format_tb(error.__traceback__))
            log.error("a request failed with %s:\n%s", type(error).__name__, frames.rstrip())
            body, kind, status = _error_reply(
                request, Refusal(500, "the server failed; see its log")
            )
        headers = HEADERS | {"Content-Type": kind, "Content-Length": str(len(body))}
        start_response(f"{status} {HTTPStatus(status).phrase}", [*headers.items()])
        return [] if request.method == "HEAD" else [body]

    def _answer(self, request: Request) -> Reply:
        self._check_host(request.header("HTTP_HOST"))
        path = request.path
        if path in page.FILES and request.method in ("GET", "HEAD") and not request.body:
            return page.file(path)
        if path == "/ready" and not self._loaded.is_set():
            raise Refusal(503, "the model is loading")
        if path in PROBES:
            return text_reply(PROBES[path])
        if _is_from_another_site(request):
            raise Refusal(403, "the pages of other sites may not use this server")
        if not (route := CORENLP_ROUTES.get(path) or JSON_ROUTES.get(path)):
            offered = ", ".join([*CORENLP_ROUTES, "/parse", *PROBES])
            raise Refusal(404, f"there is no {path[:40]!r} here; this server has {offered}")
        self._loaded.wait()
        return Context().run(self._within_time, route, request)  # the deadline ends with it

    def _within_time(self, route: Route, request: Request) -> Reply:
        request.allow()
        try:
            return route(request, self._pipeline)
        except TimeoutError:
            cause = f"Timeout: the work took over {request.seconds:g} s; send less text"
            raise Refusal(500, cause) from None

    def _check_host(self, host: str) -> None:
        """A site can point its own name at the loopback address, and so become our origin."""
        name = re.sub(r":\d*$", "", host).strip("[]").lower()
        if self._local_name is None or is_loopback(name):
            return
        if name not in ("", "localhost", self._local_name.lower()):
            raise Refusal(403, "the Host is not this machine; to serve others, use --host")


def _is_from_another_site(request: Request) -> bool:
    """Browsers say so themselves, but not old ones, nor over plain HTTP to another machine."""
    if site := request.header("HTTP_SEC_FETCH_SITE"):
        return site in ("cross-site", "same-site")
    origin, host = request.header("HTTP_ORIGIN").lower(), request.header("HTTP_HOST").lower()
    return origin not in ("", f"http://{host}", f"https://{host}")


def is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return False


def _error_reply(request: Request, error: CollinsError) -> Reply:
    """CoreNLP calls most bad requests an error of its own, with status 500."""
    is_json, message = request.path in JSON_ROUTES, error.cause[:LONGEST_MESSAGE]
    status = error.status if isinstance(error, Refusal) else 400 if is_json else 500
    reply = json_reply({"error": message}) if is_json else text_reply(message)
    return reply._replace(status=status)
