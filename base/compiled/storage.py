"""Keeping compiled kernels on disk, in place of Numba's cache.

That one ignores a folder that it cannot write, fails for good on a damaged file, and watches only
a kernel's own source. Here a file's name is a digest of all that the machine code depends on, and
its first bytes are a digest of the rest.
"""

import hashlib
import os
import pickle
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from collins._core.base.errors import CollinsError, log
from collins._core.base.writing import write_atomically

ABI = getattr(sys, "abiflags", "")  # which tells free-threaded Python from the ordinary one
DIGEST_SIZE = hashlib.sha256().digest_size
# These load a kernel without first setting up Numba's compiler, which is a third of start-up.
QUICK_VERSIONS = ("0.68.",)


class KernelCache(NullCache):
    """One kernel's compiled forms. They are read from any folder, and written to the first."""

    def __init__(self, name: str, source: Path, source_digest: str) -> None:
        self._name, self._source, self._source_digest = name, source, source_digest

    def load_overload(self, types: Any, context: Any) -> Any:
        name = self._file_name(types, context.codegen())
        for folder in _folders(self._source):
            with suppress(OSError):
                contents = (folder / name).read_bytes()
                digest, body = contents[:DIGEST_SIZE], contents[DIGEST_SIZE:]
                if hashlib.sha256(body).digest() == digest:
                    if not numba.__version__.startswith(QUICK_VERSIONS):
                        context.refresh()
                    return CompileResult._rebuild(context, *pickle.loads(body))
        return None

    def save_overload(self, types: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses, which mean nothing in another process
            return
        name, body = self._file_name(types, compiled.codegen), dumps(_parts_of(compiled))
        for folder in _folders(self._source):
            with suppress(OSError, CollinsError):
                folder.mkdir(parents=True, exist_ok=True)
                with write_atomically(folder / name) as file:
                    file.write(hashlib.sha256(body).digest() + body)
                return
        _warn_once()

    def _file_name(self, types: Any, codegen: Any) -> str:
        versions = numba.__version__, sys.implementation.cache_tag, ABI, codegen.magic_tuple()
        key = repr((self._source_digest, versions, str(types)))
        return f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}.kernel"


def _parts_of(compiled: Any) -> tuple[Any, ...]:
    """The last part names the Python objects of Numba's own functions that the kernel holds.

    Our kernels use none of those, and loading the names would import much of the compiler.
    """
    parts = compiled._reduce()
    return (*parts[:-1], ()) if numba.__version__.startswith(QUICK_VERSIONS) else parts


def _folders(source: Path) -> Iterator[Path]:
    if named := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(named, "collins")
    yield source.parent / "__pycache__"
    yield from _user_folders()


def writable_cache() -> Path:
    for folder in cache_folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            # Not `TemporaryFile`: on Windows it takes a refusal for a name that is in use.
            (probe := folder / f".{os.getpid()}.probe").touch()
            probe.unlink(missing_ok=True)
            return folder
    raise CollinsError("no cache folder can be written; set COLLINS_CACHE_DIR to one")


def cache_folders() -> Iterator[Path]:
    """For what is not a kernel: prepared encoders, and checkpoints."""
    if named := os.environ.get("COLLINS_CACHE_DIR"):
        yield Path(named)
    yield from _user_folders()


def _user_folders() -> Iterator[Path]:
    """The user's cache and, for where that cannot be written, a temporary one."""
    import platformdirs

    if (folder := platformdirs.user_cache_path("collins", appauthor=False)).is_absolute():
        yield folder
    with suppress(OSError):
        yield _private_temporary_folder()


def _private_temporary_folder() -> Path:
    """A kernel's file is code, so no other user may be able to put one here."""
    if sys.platform == "win32":  # where each user has a temporary folder
        return Path(tempfile.gettempdir(), "collins")
    folder = Path(tempfile.gettempdir(), f"collins-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(folder)
    return folder


@cache
def _warn_once() -> None:
    log.warning(
        "cannot save compiled code anywhere, so every run compiles again; "
        "set NUMBA_CACHE_DIR to a folder that can be written"
    )
