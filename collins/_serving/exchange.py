"""A request with its allowance of time, and a reply."""

import json
import time
from typing import Any, NamedTuple

from collins._core.base.errors import CollinsError
from collins._serving.limits import MAX_TEXT, SECONDS

JSON = "application/json;charset=UTF-8"
JSON_KINDS = {str: "a string", list: "a list", int: "a whole number", bool: "true or false"}


class Refusal(CollinsError):
    """An error that has a status of its own."""

    def __init__(self, status: int, cause: str) -> None:
        super().__init__(cause)
        self.status = status


class Reply(NamedTuple):
    body: bytes
    kind: str
    status: int = 200


def text_reply(line: str) -> Reply:
    return Reply(f"{line}\n".encode(errors="backslashreplace"), "text/plain;charset=UTF-8")


def json_reply(value: object) -> Reply:
    return Reply(json.dumps(value).encode(), JSON)


class Request:
    def __init__(self, environ: dict[str, Any]) -> None:
        self._environ = environ
        self.method: str = environ["REQUEST_METHOD"]
        self.path: str = environ["PATH_INFO"]
        self.body: bytes = environ["wsgi.input"].read()

    def header(self, name: str) -> str:
        """By its name in WSGI."""
        return self._environ.get(name, "")

    def allow(self, seconds: float = SECONDS) -> None:
        self._seconds, self._deadline = seconds, time.monotonic() + seconds

    def check_time(self) -> None:
        """Called between pieces of work, to give up if they are too slow or nobody waits."""
        if time.monotonic() > self._deadline or self._environ["waitress.client_disconnected"]():
            raise Refusal(500, f"Timeout: the work took over {self._seconds:g} s; send less text")

    def fields(self, **kinds: type) -> dict[str, Any]:
        """The body as a JSON object with some of these keys. One that is null counts as absent."""
        try:
            found = json.loads(self.body)
        except (ValueError, RecursionError) as error:
            raise CollinsError(f"the body is not JSON: {error}") from None
        if not isinstance(found, dict):
            raise CollinsError(f"the body must be a JSON object; its keys are {', '.join(kinds)}")
        for key, value in found.items():
            if key not in kinds:
                raise CollinsError(f"there is no key {key[:40]!r}; the keys are {', '.join(kinds)}")
            if value is not None and type(value) is not kinds[key]:
                raise CollinsError(f"{key} must be {JSON_KINDS[kinds[key]]}")
        return {key: value for key, value in found.items() if value is not None}


def utf16_length(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def within_size(text: str) -> str:
    if (length := utf16_length(text)) > MAX_TEXT:
        raise Refusal(400, f"the text has {length:,} characters, and the limit is {MAX_TEXT:,}")
    return text
