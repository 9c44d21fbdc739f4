"""Java's regular expressions, which Tregex's patterns use, on the `regex` package.

That has nearly all of Java's syntax. The rest is respelt here, one escape or set at a time.
"""

import re
from contextlib import suppress
from typing import Any

import regex

from collins._core.base.errors import CollinsError

# To Java the POSIX classes are ASCII, and Punct has the symbols too.
CLASSES = {
    "Lower": "a-z",
    "Upper": "A-Z",
    "Alpha": "a-zA-Z",
    "Digit": "0-9",
    "Alnum": "a-zA-Z0-9",
    "Punct": r"!-/:-@\[-`{-~",
    "Graph": "!-~",
    "Print": " -~",
    "Blank": r" \t",
    "Cntrl": r"\x00-\x1f\x7f",
    "XDigit": "0-9a-fA-F",
    "Space": r" \t-\r",
    "javaLowerCase": r"\p{Lowercase}",
    "javaUpperCase": r"\p{Uppercase}",
    "javaLetter": r"\p{L}",
    "javaDigit": r"\p{Nd}",
    "javaLetterOrDigit": r"\p{L}\p{Nd}",
    "javaWhitespace": r"\s",
}
ESCAPES = {r"\e": r"\x1b", r"\H": r"[^\h]", r"\v": r"[\n-\r\x85\u2028\u2029]"}
ESCAPES[r"\V"] = "[^" + ESCAPES[r"\v"][1:]
PIECE = re.compile(
    r"""\\Q(?P<quoted>.*?)(?:\\E|\Z)
      | \\k<(?P<name>\w+)>
      | \\(?P<sign>[pP])\{(?P<property>\w+)\}
      | \\x\{(?P<hex>[0-9a-fA-F]{1,6})\}
      | (?P<doubled>\|\||~~)
      | \\.""",
    re.VERBOSE | re.DOTALL,
)
IN_A_SET = re.compile(r"\[(?:\\.|[^\]\\])*\Z")


def compile_java(text: str) -> Any:
    """Version 1 of `regex` has Java's nested sets and `&&`. Version 0 takes a bare "[" in a set."""
    try:
        with suppress(regex.error):
            return regex.compile(PIECE.sub(_respelt, text), regex.VERSION1)
        return regex.compile(text, regex.VERSION0)
    except (regex.error, ValueError, KeyError, OverflowError, RecursionError) as error:
        raise CollinsError(f"not a regular expression ({error})") from None


def _respelt(piece: re.Match[str]) -> str:
    if piece["quoted"] is not None:
        return re.escape(piece["quoted"])
    if piece["name"]:
        return f"(?P={piece['name']})"
    if piece["property"] in CLASSES:
        return f"[{'^' * (piece['sign'] == 'P')}{CLASSES[piece['property']]}]"
    if piece["property"]:
        return rf"\{piece['sign']}{{{piece['property'].removeprefix('Is')}}}"
    if piece["hex"]:
        return rf"\U{int(piece['hex'], 16):08x}"
    if piece["doubled"] and IN_A_SET.search(piece.string, 0, piece.start()):
        return piece["doubled"][0]  # twice, it would be an operator
    return ESCAPES.get(piece[0], piece[0])
