"""The one way in which a file's bytes become lines of text."""

import bz2
import codecs
import gzip
import io
import lzma
import re
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import partial
from typing import IO, Any

from collins._core.base.errors import CollinsError, NotTextError, log
from collins._core.base.files import PathLike, open_bytes, source_name
from collins._core.base.limits import MAX_LINE_LENGTH

HEAD_SIZE = 512  # the bytes that tell what kind of file this is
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
# As in browsers, the five bytes that Windows-1252 leaves undefined keep their Latin-1 meaning.
WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)}
CHARSET = re.compile(rb"""(?i)<(?:meta\s[^>]*charset|\?xml\s[^>]*encoding)\s*=\s*["']?([\w-]+)""")
# Browsers read these as the larger sets that the pages really use.
LARGER_CHARSETS = {"gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}
# A few accented letters amid quotes, dashes and no-break spaces.
WESTERN = re.compile(
    "[\x85\x91-\x97\xa0\xa1\xab\xbb\xbf]*[\xc0-\xff]{0,3}[\x85\x91-\x97\xa0\xab\xbb]*"
)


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
