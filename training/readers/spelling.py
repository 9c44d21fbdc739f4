"""What a reader can tell from a word's letters alone. Model files depend on all of this."""

from functools import lru_cache
from itertools import groupby
from zlib import crc32


def hashed(text: str) -> int:
    return crc32(text.encode("utf-8", "replace"))


def shape_of(word: str) -> str:
    """ "McCoy-3" is "XxXx": kinds of character, without repeats, up to four."""
    return "x" if word.islower() and word.isalpha() else _shape(word.translate(ASCII_KINDS))


@lru_cache(maxsize=1 << 12)
def _shape(word: str) -> str:
    return "".join([kind for kind, _ in groupby(word, _kind)][:4])


def _kind(character: str) -> str:
    if character.isupper():
        return "X"
    return "x" if character.isalpha() else "9" if character.isdigit() else character


# Words that differ only in their letters and digits share a shape, which is then found just once.
ASCII_KINDS = "".join(_kind(chr(code)) for code in range(128))
