"""The one way in which files are found, opened, decoded and written."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import secrets
import shutil
import stat
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from treebank.errors import CollinsError, NotTextError, log
from treebank.limits import MAX_LINE_LENGTH

PathLike = str | os.PathLike[str]
STDIN = "-"
HEAD_SIZE = 512  # the bytes that tell what kind of file this is
KIND_SIZE = 1 << 16  # and those that tell whether we may replace it
COMPRESSIONS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
NOT_TEXT = {
    rb"PK\x03\x04": "a zip archive or an office document, not text",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it, or use gzip, bzip2 or xz",
    rb".{257}ustar *\x00": "a tar archive; unpack it first",
    rb"%PDF-\d|([^\x00]*\x00){8}": "not a text file",
}
READ_ERRORS = (OSError, EOFError, UnicodeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
# As in browsers, the five bytes that Windows-1252 leaves undefined keep their Latin-1 meaning.
WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)}
CHARSET = re.compile(rb"""(?i)<(?:meta\s[^>]*charset|\?xml\s[^>]*encoding)\s*=\s*["']?([\w-]+)""")
# Browsers read these as the larger sets that the pages really use.
LARGER_CHARSETS = {"gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}
# A few accented letters amid quotes, dashes and no-break spaces.
WESTERN = re.compile(
    "[\x85\x91-\x97\xa0\xa1\xab\xbb\xbf]*[\xc0-\xff]{0,3}[\x85\x91-\x97\xa0\xab\xbb]*"
)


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


def read_lines(path: PathLike, encoding: str | None = None) -> Iterator[str]:
    """Stream the lines of a file, or of standard input for "-", without their endings."""
    name = source_name(path)
    with ExitStack() as stack:
        raw: Any = stack.enter_context(open_bytes(path))
        for magic, unpacked in COMPRESSIONS.items():
            if re.match(magic, raw.peek(HEAD_SIZE)):
                raw = stack.enter_context(unpacked(raw))
        head = raw.peek(HEAD_SIZE)
        codec = encoding or _detect_encoding(head[:HEAD_SIZE], name)
        try:
            text = io.TextIOWrapper(raw, codec, errors="surrogateescape")
        except LookupError:
            raise CollinsError(f"unknown encoding: {codec}", name) from None
        stack.callback(text.detach)  # or the wrapper would close standard input
        may_guess = not encoding and codec == "utf-8"
        yield from _checked_lines(text, name, may_guess, _declared_charset(head))


def _detect_encoding(head: bytes, name: str) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows in the zero half of each Latin letter, space and bracket.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > max(1, len(head) // 4):
        codec = "utf-16-be" if even > odd else "utf-16-le"
        log.warning("%s: no byte-order mark; reading it as %s", name, codec.upper())
        return codec
    for magic, cause in NOT_TEXT.items():
        if re.match(magic, head, re.DOTALL):
            raise NotTextError(cause, name)
    return "utf-8"


def _declared_charset(head: bytes) -> str | None:
    """What a web page says that it is in, unless we would try that anyway."""
    with suppress(LookupError):
        if (found := CHARSET.search(head)) and (codec := codecs.lookup(found[1].decode()).name):
            is_usual = codec.startswith("utf") or codec in ("ascii", "iso8859-1", "cp1252")
            return None if is_usual else LARGER_CHARSETS.get(codec, codec)
    return None


def _checked_lines(
    text: IO[str], name: str, may_guess: bool, declared: str | None
) -> Iterator[str]:
    """Drop byte-order marks. What is not UTF-8 is read as it declares, or else as Windows-1252."""
    guessed = False
    for number, line in enumerate(iter(partial(text.readline, MAX_LINE_LENGTH + 1), ""), 1):
        line = line.removesuffix("\n")
        if len(line) > MAX_LINE_LENGTH:
            raise CollinsError(f"the line has over {MAX_LINE_LENGTH:,} characters", name, number)
        if not line.isascii():
            line = line.removeprefix("\ufeff")
            try:
                line.encode("ascii" if guessed and declared else "utf-8")
            except UnicodeEncodeError:
                if not may_guess:
                    raise CollinsError("not text in this encoding", name, number) from None
                line = _decoded(line, declared, name, number)
                if not guessed:
                    codec = declared or "Windows-1252"
                    log.warning("%s:%d: not UTF-8; reading it as %s", name, number, codec)
                guessed = True
        yield line


def _decoded(line: str, declared: str | None, name: str, number: int) -> str:
    if not declared:
        return _as_windows_1252(line, name, number)
    try:
        return line.encode(errors="surrogateescape").decode(declared)
    except (LookupError, UnicodeError):
        cause = f"neither UTF-8 nor the {declared} that it declares; name its --encoding"
        raise CollinsError(cause, name, number) from None


def _as_windows_1252(line: str, name: str, number: int) -> str:
    """In Western text accented letters stand apart. In other scripts whole words are high bytes."""
    latin1 = line.encode(errors="surrogateescape").decode("latin-1")
    for run in re.findall("[\x80-\xff]{4,}", latin1):
        if len(set(run)) > 2 and any(byte >= "\xa1" for byte in run) and not WESTERN.fullmatch(run):
            cause = "neither UTF-8 nor Windows-1252; name its --encoding, such as gb18030 or cp1251"
            raise CollinsError(cause, name, number)
    return latin1.translate(WINDOWS_1252)


class FileKind(NamedTuple):
    """What is written to a path that the user names."""

    noun: str
    may_begin_with: Callable[[bytes], bool]


def check_writable(path: PathLike, kind: FileKind | None = None) -> None:
    """We replace only an empty file, or one of the kind that we are writing.

    Commands ask before any work. Only files in a folder of our own go without a `kind`.
    """
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise CollinsError("cannot write: not a regular file", os.fspath(path))
    if not target.parent.is_dir():
        raise CollinsError("cannot write: No such file or directory", os.fspath(path))
    if not os.access(target.parent, os.W_OK):
        raise CollinsError("cannot write: Permission denied", os.fspath(path))
    if kind and target.exists():
        with open_bytes(target) as file:
            start = file.read(KIND_SIZE)
        if start and not kind.may_begin_with(start):
            cause = f"not a {kind.noun}, so it is left as it is; name another file"
            raise CollinsError(cause, os.fspath(path))


@contextmanager
def write_atomically(path: PathLike, kind: FileKind | None = None) -> Iterator[IO[bytes]]:
    """Write to a temporary file that takes the final name only once it is whole and on disk."""
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".{target.name}.{secrets.token_hex(4)}.tmp"
    check_writable(path, kind)
    try:
        with ExitStack() as cleanup:
            with open(temporary, "xb") as file:
                cleanup.callback(temporary.unlink, missing_ok=True)
                with suppress(OSError):  # there may be no old file, or no modes on this disk
                    shutil.copymode(target, temporary)
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, target)
    except OSError as error:
        raise CollinsError(f"cannot write: {error.strerror}", os.fspath(path)) from None
