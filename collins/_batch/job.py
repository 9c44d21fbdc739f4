"""What a batch run is asked to do."""

import codecs
import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from collins._core.base.errors import CollinsError
from collins._core.base.files import STDIN, files_under, open_bytes, source_name
from collins._writing.outputs import LAYOUT

DEFAULT_SHARD_SIZE = 1_000_000  # characters: some seconds of work, and some megabytes of output
BLOCK_SIZE = 1 << 20


@dataclass(frozen=True)
class Options:
    """With the parser and the inputs, these decide every byte of the output."""

    input: str = "auto"
    encoding: str | None = None
    retag: bool = False
    output: str = "ptb"
    gzip: bool = False
    shard_size: int = DEFAULT_SHARD_SIZE
    column: str | None = None
    binary: bool = False
    layout: int = LAYOUT

    def __post_init__(self) -> None:
        if self.shard_size < 1:
            raise CollinsError(f"the shard size must be 1 or more, not {self.shard_size}")
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise CollinsError(f"unknown encoding: {self.encoding}") from None


def describe_inputs(paths: list[str]) -> list[dict[str, str]]:
    """The name and digest of each input file. Times and sizes can lie, so the content is read."""
    return [{"name": name, "sha256": file_digest(name)} for name in _files(paths)]


def _files(paths: list[str]) -> Iterator[str]:
    for name in (os.fspath(file) for path in paths for file in files_under(path)):
        if name == STDIN or (os.path.exists(name) and not os.path.isfile(name)):
            cause = "a batch run reads its input more than once; for a pipe, use `collins parse`"
            raise CollinsError(cause, source_name(name))
        yield name


def file_digest(path: str) -> str:
    digest = hashlib.sha256()
    with open_bytes(path) as file:
        for block in iter(partial(file.read, BLOCK_SIZE), b""):
            digest.update(block)
    return digest.hexdigest()
