"""The one way in which files are found and opened."""

import lzma
import os
import stat
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO

from collins._core.base.errors import CollinsError, log

PathLike = str | os.PathLike[str]
STDIN = "-"
READ_ERRORS = (OSError, EOFError, UnicodeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def source_name(path: PathLike) -> str:
    """What messages call this input."""
    return "<stdin>" if path == STDIN else os.fspath(path)


def is_pipe(path: PathLike) -> bool:
    """Whether it can be read only once."""
    return path == STDIN or (
        os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    )


def is_standard_output(path: PathLike) -> bool:
    """Whether it is the regular file that standard output goes to, and so grows as it is read."""
    try:
        status = os.fstat(sys.stdin.fileno()) if path == STDIN else os.stat(path)
        output = os.fstat(sys.stdout.fileno())
    except (OSError, ValueError, AttributeError):  # no such file, or a stream that is none
        return False
    return stat.S_ISREG(output.st_mode) and os.path.samestat(status, output)


def files_under(path: PathLike) -> list[PathLike]:
    """The path itself or, for a directory or zip archive, its visible files in sorted order.

    A file in an archive is named as if the archive were a directory.
    """
    if path == STDIN:
        return [path]
    with _reading(path):
        if os.path.isdir(path):
            return [*sorted(_walk(Path(path), set()))]
        if _is_zip(Path(path)):
            return [*sorted(_members(Path(path)))]
    return [path]


def _walk(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Links are followed, but into each directory only once."""
    if (real := folder.resolve()) in seen:
        return
    seen.add(real)
    for entry in sorted(folder.iterdir()):
        if _is_hidden(entry.name):
            continue
        if entry.is_dir():
            yield from _walk(entry, seen)
        elif is_standard_output(entry):
            log.warning(
                "%s: passed over, since the output goes there", entry, extra={"once": entry}
            )
        elif not _is_zip(entry):
            yield entry
        elif entry.with_suffix("").is_dir():
            log.warning("%s: passed over, since it lies unpacked beside itself", entry)
        else:
            yield from _members(entry)


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def _is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and path.is_file()


def _members(archive: Path) -> list[Path]:
    with _reading(archive):
        return [archive / name for name in _zip_index(archive)[1]]


def _zip_index(archive: Path) -> tuple[zipfile.ZipFile, dict[Path, zipfile.ZipInfo]]:
    status = archive.stat()
    return _open_zip(archive.resolve(), (os.getpid(), status.st_size, status.st_mtime_ns))


@lru_cache(maxsize=1)  # or each member would cost a reading of the whole index
def _open_zip(path: Path, stamp: object) -> tuple[zipfile.ZipFile, dict[Path, zipfile.ZipInfo]]:
    archive = zipfile.ZipFile(path)
    files = {Path(each.filename.lstrip("/")): each for each in archive.infolist()}
    return archive, {
        name: each
        for name, each in files.items()
        if not (each.is_dir() or any(map(_is_hidden, name.parts)))
    }


@contextmanager
def _reading(path: PathLike) -> Iterator[None]:
    """Turn a failure to read into our own error."""
    try:
        yield
    except READ_ERRORS as error:
        name = getattr(error, "filename", None) or source_name(path)
        raise CollinsError(getattr(error, "strerror", None) or str(error), str(name)) from None


@contextmanager
def open_bytes(path: PathLike) -> Iterator[IO[bytes]]:
    """The bytes of a file, of a member of a zip archive, or of standard input for "-"."""
    with _reading(path):
        if path == STDIN:
            stdin = sys.stdin  # held, or Python would close it at exit under a thread that reads
            yield stdin.buffer
            return
        archive = None if os.path.exists(path) else next(filter(_is_zip, Path(path).parents), None)
        with _open_member(archive, Path(path)) if archive else open(path, "rb") as file:
            yield file


def _open_member(archive: Path, path: Path) -> IO[bytes]:
    opened, members = _zip_index(archive)
    if not (member := members.get(path.relative_to(archive))):
        raise CollinsError("no such file in the archive", str(path))
    try:
        return opened.open(member)
    except RuntimeError:
        raise CollinsError("encrypted, or compressed in an unknown way", str(path)) from None
