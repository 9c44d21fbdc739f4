"""The one exception for bad input, and the logger for notices about it."""

import logging

log = logging.getLogger("collins")


class CollinsError(ValueError):
    """Input that cannot be used. The message gives the file and line where they are known."""

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause = cause
        self.source = source
        self.line = line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.source, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause


class NotTextError(CollinsError):
    """A file of some binary kind, or in a format that holds no plain text or bracketing."""


class BinaryFileError(NotTextError):
    """One of no kind that is known to hold text."""


class NoTreesError(CollinsError):
    """A file or directory that holds no bracketing at all."""
