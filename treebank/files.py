"""The one way in which files are opened, decoded and written."""

import codecs
import gzip
import io
import os
import secrets
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from treebank.errors import CollinsError, log

PathLike = str | os.PathLike[str]
STDIN = "-"
GZIP_MAGIC = b"\x1f\x8b"


def source_name(path: PathLike) -> str:
    """What messages call this input."""
    return "<stdin>" if path == STDIN else os.fspath(path)


def files_under(path: PathLike) -> list[PathLike]:
    """The path itself or, for a directory, the visible files below it in sorted order."""
    if path == STDIN or not os.path.isdir(path):
        return [path]
    found: list[Path] = []
    for folder, subfolders, names in os.walk(path, followlinks=True):
        subfolders[:] = [name for name in subfolders if not name.startswith(".")]
        found += [Path(folder, name) for name in names if not name.startswith(".")]
    return [*sorted(found)]


def read_lines(path: PathLike, encoding: str | None = None) -> Iterator[str]:
    """Stream the lines of a file, or of standard input for "-", without their endings."""
    name = source_name(path)
    try:
        with ExitStack() as stack:
            raw: Any = sys.stdin.buffer if path == STDIN else stack.enter_context(open(path, "rb"))
            if raw.peek(2).startswith(GZIP_MAGIC):
                raw = stack.enter_context(gzip.open(raw))
            codec = encoding or _marked_encoding(raw.peek(4)[:4])
            text = io.TextIOWrapper(raw, codec, errors="surrogateescape")
            stack.callback(text.detach)  # or the wrapper would close standard input
            yield from _checked_lines(text, name, may_guess=not encoding and codec == "utf-8")
    except (OSError, EOFError, zlib.error, UnicodeError, LookupError) as error:
        raise CollinsError(getattr(error, "strerror", None) or str(error), name) from None


def _marked_encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start[1::2] == b"\0\0":
        return "utf-16-le"
    return "utf-16-be" if start[::2] == b"\0\0" else "utf-8"


def _checked_lines(text: IO[str], name: str, may_guess: bool) -> Iterator[str]:
    """Drop byte-order marks, and read lines that are not UTF-8 as Windows-1252."""
    guessed = False
    for number, line in enumerate(text, 1):
        if not line.isascii():
            line = line.removeprefix("\ufeff")
            try:
                line.encode()
            except UnicodeEncodeError:
                if not may_guess:
                    raise CollinsError("not text in this encoding", name, number) from None
                if not guessed:
                    log.warning("%s:%d: not UTF-8; reading it as Windows-1252", name, number)
                guessed = True
                line = line.encode(errors="surrogateescape").decode("cp1252", "replace")
        yield line.removesuffix("\n")


@contextmanager
def write_atomically(path: PathLike) -> Iterator[IO[bytes]]:
    """Write to a temporary file that takes the final name only once it is whole and on disk."""
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".{target.name}.{secrets.token_hex(4)}.tmp"
    try:
        if target.exists() and not target.is_file():
            raise CollinsError("cannot write: not a regular file", os.fspath(path))
        with ExitStack() as cleanup:
            with open(temporary, "xb") as file:
                cleanup.callback(temporary.unlink, missing_ok=True)
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, target)
    except OSError as error:
        raise CollinsError(f"cannot write: {error.strerror}", os.fspath(path)) from None
