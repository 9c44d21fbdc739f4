"""A versioned, checksummed file of plain arrays and JSON. `docs/formats.md` gives the layout."""

import hashlib
import json
import math
import os
import struct
import zlib
from typing import IO, Any, NamedTuple

import numpy as np

from collins._core.base.errors import CollinsError
from collins._core.base.files import PathLike
from collins._core.base.writing import FileKind, write_atomically

# After the magic line: format version, length of the packed body, SHA-256 of the packed body.
PREAMBLE = struct.Struct("<IQ32s")
JSON_LENGTH = struct.Struct("<Q")
ARRAY_TYPES = frozenset({"|u1", "|i1", "<i2", "<i4", "<i8", "<f2", "<f4", "<f8"})
MAX_DIMENSIONS = 4
STEP = 1 << 16  # bytes that are unpacked at once
JSON_SHARE = 8  # JSON may take an eighth of the size limit, as its objects are far larger in memory


class Format(NamedTuple):
    noun: str  # what messages call such a file
    version: int  # the newest that this release knows
    compression: int = 6  # zlib's level
    max_bytes: int = 2 << 30  # unpacked
    is_private: bool = False

    @property
    def magic(self) -> bytes:
        return f"collins {self.noun}\n".encode()

    @property
    def file_kind(self) -> FileKind:
        return FileKind(f"collins {self.noun}", self.is_whole_in, self.is_private)

    def is_whole_in(self, file: IO[bytes]) -> bool:
        """Whether the file is of this kind, in any version, and passes its checksum."""
        start = file.read(len(self.magic) + PREAMBLE.size)
        if not start.startswith(self.magic) or len(start) < len(self.magic) + PREAMBLE.size:
            return False
        _, length, checksum = PREAMBLE.unpack_from(start, len(self.magic))
        body = file.read()
        return len(body) == length and hashlib.sha256(body).digest() == checksum

    def may_begin_with(self, start: bytes) -> bool:
        """For messages: whether this is the magic line, even cut short or with a byte damaged."""
        matches = sum(map(int.__eq__, start, self.magic))
        return bool(start) and (self.magic.startswith(start) or matches >= len(self.magic) - 1)


class Archive(NamedTuple):
    header: dict[str, Any]
    arrays: dict[str, np.ndarray]


def serialize(archive: Archive) -> list[bytes]:
    """The pieces of the body, which depend on the contents alone."""
    arrays = {name: np.ascontiguousarray(archive.arrays[name]) for name in sorted(archive.arrays)}
    layout = [[name, array.dtype.str, array.shape] for name, array in arrays.items()]
    text = json.dumps({"header": archive.header, "arrays": layout}, sort_keys=True).encode()
    return [JSON_LENGTH.pack(len(text)), text, *(array.tobytes() for array in arrays.values())]


def pack(archive: Archive, kind: Format) -> bytes:
    pieces = serialize(archive)
    _check_size(len(pieces[1]), sum(map(len, pieces[2:])), kind)
    body = zlib.compress(b"".join(pieces), kind.compression)
    return kind.magic + PREAMBLE.pack(kind.version, len(body), hashlib.sha256(body).digest()) + body


def unpack(data: bytes, kind: Format) -> Archive:
    body = _verified_body(data, kind)
    try:
        return _inflate(body, kind)
    except CollinsError:
        raise
    except (zlib.error, ValueError, KeyError, TypeError, RecursionError) as error:
        raise malformed(error, kind) from None


def malformed(error: Exception, kind: Format, source: str | None = None) -> CollinsError:
    """One short line for what went wrong in reading contents that passed their checksum."""
    cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
    shown = "".join(filter(str.isprintable, cause[:200]))
    return CollinsError(f"the {kind.noun} is malformed: {shown}", source)


def write_archive(path: PathLike, archive: Archive, kind: Format) -> None:
    with write_atomically(path, kind.file_kind) as file:
        file.write(pack(archive, kind))


def read_archive(path: PathLike, kind: Format) -> Archive:
    try:
        with open(path, "rb") as file:
            start = file.read(len(kind.magic))
            return unpack(start + file.read() if kind.may_begin_with(start) else start, kind)
    except OSError as error:
        raise CollinsError(error.strerror or str(error), os.fspath(path)) from None
    except CollinsError as error:
        raise CollinsError(error.cause, os.fspath(path)) from None


def _verified_body(data: bytes, kind: Format) -> memoryview:
    start = data[: len(kind.magic)]
    if not kind.may_begin_with(start):
        raise CollinsError(f"not a collins {kind.noun}")
    body_start = len(kind.magic) + PREAMBLE.size
    if len(data) < body_start:
        raise CollinsError(f"the {kind.noun} is cut short")
    version, length, checksum = PREAMBLE.unpack_from(data, len(kind.magic))
    if start == kind.magic and version > kind.version:
        raise CollinsError(
            f"the {kind.noun} has format {version}, newer than this release reads "
            f"({kind.version}); upgrade collins"
        )
    body = memoryview(data)[body_start:]
    body_is_whole = hashlib.sha256(body).digest() == checksum
    if start == kind.magic and len(body) < length and not body_is_whole:
        raise CollinsError(f"the {kind.noun} is cut short")
    if start != kind.magic or version < 1 or len(body) != length or not body_is_whole:
        raise CollinsError(f"the {kind.noun} is damaged: it is not as it was written")
    return body


def _inflate(body: memoryview, kind: Format) -> Archive:
    """Each size is checked before that much is unpacked, so a small file cannot fill the memory."""
    stream = _Unpacker(body)
    [json_bytes] = JSON_LENGTH.unpack(stream.take(JSON_LENGTH.size).data)
    _check_size(json_bytes, 0, kind)
    contents = json.loads(stream.take(json_bytes).tobytes())
    sizes = [_array_bytes(*entry) for entry in contents["arrays"]]
    _check_size(json_bytes, sum(sizes), kind)
    listed = zip(contents["arrays"], sizes, strict=True)
    arrays = {
        name: stream.take(size).view(dtype).reshape(shape) for (name, dtype, shape), size in listed
    }
    if stream.some(1):
        raise ValueError("it holds more than it lists")
    return Archive(dict(contents["header"]), arrays)


class _Unpacker:
    """It works in small steps, since fresh memory for large copies costs as much as unpacking."""

    def __init__(self, packed: memoryview) -> None:
        self._zlib = zlib.decompressobj()
        self._steps = (packed[at : at + STEP] for at in range(0, len(packed), STEP))

    def take(self, size: int) -> np.ndarray:
        plain, filled = np.empty(size, np.uint8), 0
        while filled < size:
            if not (more := self.some(min(size - filled, STEP))):
                raise ValueError("it holds less than it lists")
            plain.data[filled : filled + len(more)] = more
            filled += len(more)
        return plain

    def some(self, most: int) -> bytes:
        """No bytes only at the end."""
        plain = self._zlib.decompress(self._zlib.unconsumed_tail, most)
        while not plain and not self._zlib.eof and (step := next(self._steps, None)):
            plain = self._zlib.decompress(step, most)
        return plain


def _array_bytes(name: Any, dtype: Any, shape: Any) -> int:
    is_shape = len(shape) <= MAX_DIMENSIONS and all(type(n) is int and n >= 0 for n in shape)
    if not (isinstance(name, str) and dtype in ARRAY_TYPES and is_shape):
        raise ValueError(f"array {name!r} has a bad name, type or shape")
    return math.prod(shape) * np.dtype(dtype).itemsize


def _check_size(json_bytes: int, array_bytes: int, kind: Format) -> None:
    limits = {"header": kind.max_bytes // JSON_SHARE, "arrays": kind.max_bytes}
    for (part, limit), size in zip(limits.items(), (json_bytes, array_bytes), strict=True):
        if size > limit:
            cause = f"the limit for its {part} is {limit >> 20} MB unpacked"
            raise CollinsError(f"the {kind.noun} is too large: {cause}")
