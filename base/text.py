"""The one way in which a file's bytes become lines of text."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import select
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from collins._core.base.errors import BinaryFileError, CollinsError, NotTextError, log
from collins._core.base.files import PathLike, is_pipe, open_bytes, source_name
from collins._core.base.limits import MAX_LINE_LENGTH

HEAD_SIZE, BLOCK_SIZE = 512, 1 << 16  # bytes: those that tell the kind of file, and one read's
COMPRESSIONS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
NOT_TEXT = {
    rb"PK\x03\x04": "a zip archive or an office document, not text; save it as .docx or .xlsx",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it, or use gzip, bzip2 or xz",
    rb".{257}ustar *\x00": "a tar archive; unpack it first",
    rb"PAR1\x15": "a Parquet file, which is known by the suffix .parquet",
    rb"%PDF-\d": "a PDF, not text; convert it first, as with `pdftotext`",
    rb"\xd0\xcf\x11\xe0": "an old Word or Excel file; save it as .docx or .xlsx, or as text",
}
# With more to choose from, chardet misreads short Western texts.
ENCODINGS = "utf-16 utf-16-le utf-16-be utf-32 cp1252 cp1251 gb18030 cp932".split()
UNFIT = "\udcff"  # stands for bytes that do not fit the encoding, until their line is known
codecs.register_error("collins-unfit", lambda error: (UNFIT, error.end))
PAUSE_SECONDS = 0.05


class _Pause(str):
    pass


PAUSE = _Pause()  # no line, but a sign that a pipe has no more for now


def read_lines(path: PathLike, encoding: str | None = None, pauses: bool = False) -> Iterator[str]:
    """Stream the lines of a file, or of standard input for "-", without their endings."""
    name = source_name(path)
    with ExitStack() as stack:
        source: Any = stack.enter_context(open_bytes(path))
        raw, pauses = source, pauses and is_pipe(path)
        for magic, unpacked in COMPRESSIONS.items():
            if re.match(magic, raw.peek(HEAD_SIZE)):
                raw, pauses = stack.enter_context(unpacked(raw)), False
        number, rest = 0, ""
        for text, codec in _decoded_blocks(raw, encoding, name):
            *lines, rest = (rest + text).split("\n")
            for line in lines:
                number += 1
                _check(line, codec, name, number)
                yield line.removeprefix("\ufeff")
            _check(rest, codec, name, number + 1)
            # Inside a line, a writer's buffer has just run out, and a sentence may well go on.
            is_at_rest = not rest or (lines and lines[-1].endswith((".", "?", "!")))
            if pauses and is_at_rest and _is_idle(source):
                yield PAUSE
        if rest:
            yield rest.removeprefix("\ufeff")


def _check(line: str, codec: str, name: str, number: int) -> None:
    if len(line) > MAX_LINE_LENGTH:
        raise CollinsError(f"the line has over {MAX_LINE_LENGTH:,} characters", name, number)
    if UNFIT in line:
        cause = f"not text in {codec}; mend the line, or name the file's --encoding"
        raise CollinsError(cause, name, number)


def _decoded_blocks(raw: Any, codec: str | None, name: str) -> Iterator[tuple[str, str]]:
    """Whatever has come, and its encoding. The first block that is not plain ASCII settles that."""
    newlines, head = io.IncrementalNewlineDecoder(None, translate=True), raw.peek(HEAD_SIZE)
    for magic, cause in NOT_TEXT.items():
        if re.match(magic, head, re.DOTALL):
            raise NotTextError(cause, name)
    decoder = _decoder(codec or "utf-8", name)
    while block := raw.read1(BLOCK_SIZE):
        if not codec and (b"\0" in block or not block.isascii()):
            block += b"" if block.endswith((b"\n", b"\0")) else raw.readline(BLOCK_SIZE)
            decoder = _decoder(codec := _encoding_of(block, head[:HEAD_SIZE], name), name)
        yield newlines.decode(decoder.decode(block)), codec or "utf-8"
    yield newlines.decode(decoder.decode(b"", final=True), final=True), codec or "utf-8"


def _decoder(codec: str, name: str) -> codecs.IncrementalDecoder:
    try:
        b"a".decode(codec, "ignore")  # which refuses such codecs as zip
        return codecs.getincrementaldecoder(codec)("collins-unfit")
    except LookupError:
        raise CollinsError(f"unknown encoding: {codec}", name) from None


def _encoding_of(block: bytes, head: bytes, name: str) -> str:
    """chardet is not asked about UTF-8, even damaged: it would find some code page that fits."""
    text = block.decode("utf-8", "collins-unfit")
    unfit, others = text.count(UNFIT), len(text) - len(text.encode("ascii", "ignore"))
    if 2 * unfit <= others and block.count(0) < min(8, len(block) / 4):
        return "utf-8"
    import chardet

    sample = block if block.startswith(head) else head + b"\n" + block
    choices = None if b"charset=" in head.lower() else ENCODINGS  # a web page may name any
    found = chardet.detect(sample, include_encodings=choices, compat_names=False)["encoding"]
    if not found and b"\0" in block:
        raise BinaryFileError("not a text file", name)
    if not found:
        return "utf-8"  # so that the error names the line
    log.warning("%s: not UTF-8; reading it as %s, unless --encoding names another", name, found)
    return found


def _is_idle(source: Any) -> bool:
    try:
        return not select.select([source], [], [], PAUSE_SECONDS)[0]
    except (OSError, ValueError):  # Windows cannot tell
        return True
