"""A request with its allowances of time and size, and a reply."""

import json
import time
from typing import Any, NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.decoding.search.runner import DEADLINE
from collins._serving.limits import MAX_REPLY, MAX_TEXT, SECONDS

JSON = "application/json;charset=UTF-8"
JSON_KINDS = {
    str: "a string",
    list: "a list",
    int: "a whole number",
    bool: "true or false",
    dict: "an object",
}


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
        self.seconds: float = SECONDS
        self._reply_size = 0

    def header(self, name: str) -> str:
        """By its name in WSGI."""
        return self._environ.get(name, "")

    def allow(self, seconds: float = SECONDS) -> None:
        """For this thread's work from now on. A search heeds the deadline by itself."""
        self.seconds = seconds
        DEADLINE.set(time.monotonic() + seconds)

    def check_time(self) -> None:
        if time.monotonic() > DEADLINE.get():
            raise TimeoutError

    def reserve(self, size: int) -> None:
        """Count bytes that the reply will need. It may repeat a long word thousands of times."""
        self._reply_size += size
        if self._reply_size > MAX_REPLY:
            raise Refusal(400, f"the reply would fill over {MAX_REPLY >> 20} MB; ask for less")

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


def json_size(text: str) -> int:
    return len(json.dumps(text))


def utf16_length(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def within_size(text: str) -> str:
    if (length := utf16_length(text)) > MAX_TEXT:
        raise Refusal(400, f"the text has {length:,} characters, and the limit is {MAX_TEXT:,}")
    return text
