"""Drawing a tree in characters, as SVG or for LaTeX. This is what the three share."""

import html
import re
import unicodedata

# What XML cannot hold, and what would steer a terminal.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
DOUBTFUL = 0.7  # a phrase with less confidence


def printable(text: str) -> str:
    return UNPRINTABLE.sub(lambda match: " " if match[0].isspace() else "\ufffd", text)


def as_markup(text: str) -> str:
    """Text that stays text in SVG and HTML."""
    return html.escape(printable(text))


def is_wide(character: str) -> bool:
    return unicodedata.east_asian_width(character) in ("W", "F")
