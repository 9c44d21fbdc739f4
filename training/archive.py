"""A versioned, checksummed file of plain arrays and JSON. `docs/formats.md` gives the layout."""

import hashlib
import json
import math
import os
import struct
import zlib
from typing import Any, NamedTuple

import numpy as np

from treebank.errors import CollinsError
from treebank.files import PathLike, write_atomically

# After the magic line: format version, length of the packed body, SHA-256 of the packed body.
PREAMBLE = struct.Struct("<IQ32s")
JSON_LENGTH = struct.Struct("<Q")
ARRAY_TYPES = frozenset({"|u1", "|i1", "<i2", "<i4", "<i8", "<f2", "<f4", "<f8"})
MAX_UNPACKED_BYTES = 2 << 30


class Format(NamedTuple):
    noun: str  # what messages call such a file
    version: int  # the newest that this release knows
    compression: int = 6  # zlib's level

    @property
    def magic(self) -> bytes:
        return f"collins {self.noun}\n".encode()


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
    body = zlib.compress(b"".join(serialize(archive)), kind.compression)
    return kind.magic + PREAMBLE.pack(kind.version, len(body), hashlib.sha256(body).digest()) + body


def unpack(data: bytes, kind: Format) -> Archive:
    body = _verified_body(data, kind)
    try:
        unpacker = zlib.decompressobj()
        plain = unpacker.decompress(body, MAX_UNPACKED_BYTES)
        if not unpacker.unconsumed_tail:
            return _split(plain)
    except (zlib.error, struct.error, ValueError, KeyError, TypeError, RecursionError) as error:
        raise CollinsError(f"the {kind.noun} is malformed: {error}") from None
    raise CollinsError(f"the {kind.noun} unpacks to more than {MAX_UNPACKED_BYTES >> 30} GB")


def write_archive(path: PathLike, archive: Archive, kind: Format) -> None:
    with write_atomically(path) as file:
        file.write(pack(archive, kind))


def read_archive(path: PathLike, kind: Format) -> Archive:
    try:
        with open(path, "rb") as file:
            start = file.read(len(kind.magic))
            return unpack(start + file.read() if start == kind.magic else start, kind)
    except OSError as error:
        raise CollinsError(error.strerror or str(error), os.fspath(path)) from None
    except CollinsError as error:
        raise CollinsError(error.cause, os.fspath(path)) from None


def _verified_body(data: bytes, kind: Format) -> bytes:
    if not data or not kind.magic.startswith(data[: len(kind.magic)]):
        raise CollinsError(f"not a collins {kind.noun}")
    body_start = len(kind.magic) + PREAMBLE.size
    if len(data) < body_start:
        raise CollinsError(f"the {kind.noun} is cut short")
    version, length, checksum = PREAMBLE.unpack_from(data, len(kind.magic))
    if version > kind.version:
        raise CollinsError(
            f"the {kind.noun} has format {version}, newer than this release reads "
            f"({kind.version}); upgrade collins"
        )
    body = data[body_start:]
    if len(body) < length:
        raise CollinsError(f"the {kind.noun} is cut short")
    if version < 1 or len(body) > length or hashlib.sha256(body).digest() != checksum:
        raise CollinsError(f"the {kind.noun} is damaged: its checksum does not match")
    return body


def _split(plain: bytes) -> Archive:
    offset = JSON_LENGTH.size + JSON_LENGTH.unpack_from(plain)[0]
    contents = json.loads(plain[JSON_LENGTH.size : offset])
    arrays = {}
    for name, dtype, shape in contents["arrays"]:
        if dtype not in ARRAY_TYPES or not all(0 <= size <= len(plain) for size in shape):
            raise ValueError(f"array {name!r} has a bad type or shape")
        if math.prod(shape) > len(plain):
            raise ValueError(f"array {name!r} is larger than the file")
        arrays[name] = np.frombuffer(plain, dtype, math.prod(shape), offset).reshape(shape).copy()
        offset += arrays[name].nbytes
    return Archive(dict(contents["header"]), arrays)
