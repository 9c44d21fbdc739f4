"""The one way in which files are written: whole or not at all, and never over another kind."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.base.files import PathLike, open_bytes


class FileKind(NamedTuple):
    """What is written to a path that the user names."""

    noun: str
    is_in: Callable[[IO[bytes]], bool]
    is_private: bool = False  # only its owner may read it


def check_writable(path: PathLike, kind: FileKind | None = None) -> None:
    """We replace only an empty file, or one that we can read whole as the kind that we write.

    Commands ask before any work. Only files in a folder of our own go without a `kind`.
    """
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise CollinsError("cannot write: not a regular file", os.fspath(path))
    if not target.parent.is_dir():
        raise CollinsError("cannot write: No such file or directory", os.fspath(path))
    if not os.access(target.parent, os.W_OK):
        raise CollinsError("cannot write: Permission denied", os.fspath(path))
    if kind and target.exists() and target.stat().st_size:
        with open_bytes(target) as file:
            if not kind.is_in(file):
                cause = f"not a {kind.noun} that can be read whole, so it is left as it is"
                raise CollinsError(f"{cause}; name another file, or delete it", os.fspath(path))


@contextmanager
def write_atomically(path: PathLike, kind: FileKind | None = None) -> Iterator[IO[bytes]]:
    """Write to a temporary file that takes the final name only once it is whole and on disk."""
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".{target.name}.{secrets.token_hex(4)}.tmp"
    check_writable(path, kind)
    is_private = kind and kind.is_private
    opener = partial(os.open, mode=0o600 if is_private else 0o666)
    try:
        with ExitStack() as cleanup:
            with open(temporary, "xb", opener=opener) as file:
                cleanup.callback(temporary.unlink, missing_ok=True)
                if not is_private:
                    with suppress(OSError):  # there may be no old file, or no modes on this disk
                        shutil.copymode(target, temporary)
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, target)
    except OSError as error:
        raise CollinsError(f"cannot write: {error.strerror}", os.fspath(path)) from None
