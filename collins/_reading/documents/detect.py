"""Telling a document or a table by its name or its first lines, and naming what we cannot read."""

import json
import re
from contextlib import suppress
from pathlib import PurePath

from collins._reading.documents.records import DELIMITERS, TITLE_LINES, cells_in

SUFFIXES = {
    **dict.fromkeys([".md", ".markdown", ".mdown", ".rmd", ".qmd"], "markdown"),
    **dict.fromkeys([".html", ".htm", ".xhtml"], "html"),
    **dict.fromkeys([".jsonl", ".ndjson"], "jsonl"),
    **dict.fromkeys([".tsv", ".tab"], "tsv"),
    ".csv": "csv",
}
COMPRESSED = frozenset({".gz", ".bz2", ".xz"})
PAGE = re.compile(
    r"(?is)\s*(?:<\?xml[^>]*>\s*|<!--.*?-->\s*)?"
    r"<(?:!doctype html|(?:html|head|body|p|div|h[1-6]|[ou]l|li|table|article|section|main|nav"
    r"|style|script|title|meta|span|blockquote)(?:\s[^<>]*)?>)"
)
MARKDOWN_BLOCK = re.compile(r"#{1,6} +[^\W\d]|#{2,6} +\S|```\w*$|\|? *:?-{3,}:? *\|[-:| ]*$")
MARKDOWN_INLINE = re.compile(
    r"(?<![\w*\\])(\*\*?|__?)[^\W\d_](?:[^*_]{0,200}[^\s*_])?\1(?![\w*])"  # emphasis
    r"|\[[^\[\]]{1,200}\]\([^\s()]{0,500}[./#][^\s()]{1,500}\)"  # a link
    r"|(?<![\w`])`[^\s`](?:[^`']{0,200}[^\s`'])?`(?![\w`])"  # code, and no TeX quote
    r"|<(a|b|i|em|strong|code|span|p)\b[^<>]{0,500}>[^<>]{1,500}</\2>"
)
COLUMN_NAME = re.compile(r"|[^\W\d][\w()/#.-]{0,40}(?: [\w()/#-]{1,20}){0,3}")
# Each with what to do about it.
UNREAD = {
    r"(?:@UTF8\s+)?(?:@\w+:.*\s+)*@Begin\b": "a CHAT transcript; give its utterances, one a line",
    r"WEBVTT\b|\d+\s+\d+:\d\d:\d\d[,.]\d+ +--> ": "subtitles; give their text without the times",
    r"(?:%%.*\s+)*#(?:BOS \d|FORMAT \d|BOT )": (
        "trees in the export format, for `collins induce` and `collins grammar`; "
        "to parse their words, give those as --input tokens or conll"
    ),
    r"<\?xml\b|<corpus\b|<alpino_ds\b": "XML; give its text, or read it with --input html",
    r"\{\\rtf\d": "an RTF document; save it as plain text",
    r"(?:%.*\s+)*\\documentclass\b": "LaTeX source; convert it to plain text or Markdown",
    r"\[\s*\{\s*\"|\{\s*\n\s*\"": "one JSON value; give JSON lines, with an object on each",
}


def form_by_name(name: str) -> str | None:
    suffixes = [each for each in PurePath(name.lower()).suffixes if each not in COMPRESSED]
    return SUFFIXES.get(suffixes[-1]) if suffixes else None


def form_by_start(lines: list[str]) -> str | None:
    """The forms that nothing else could be taken for."""
    if PAGE.match("\n".join(lines)[:10_000]):
        return "markdown" if any(map(MARKDOWN_BLOCK.match, lines)) else "html"
    first = next((line for line in lines if line.strip()), "")
    with suppress(ValueError, RecursionError):
        if first.lstrip().startswith("{") and json.loads(first):
            return "jsonl"
    return None


def unread_format(lines: list[str]) -> str | None:
    start = "\n".join(line[:200] for line in lines).lstrip()
    return next((UNREAD[opening] for opening in UNREAD if re.match(opening, start)), None)


def table_form(lines: list[str], column: str) -> str | None:
    """A table has a line of short names, and then rows as wide."""
    for form, mark in ((name, each) for name in ("tsv", "csv") for each in DELIMITERS[name]):
        rows = [cells_in(line, mark) for line in lines if line.strip()]
        for at, names in enumerate(rows[:TITLE_LINES]):
            if sum(map(bool, names)) > 1 and _is_header(names, rows[at + 1 :], column, at == 0):
                return form
    return None


def _is_header(names: list[str], rows: list[list[str]], column: str, is_first: bool) -> bool:
    if not all(map(COLUMN_NAME.fullmatch, names)):
        return False
    fitting = [row for row in rows if len(row) == len(names)]
    if column.casefold() in map(str.casefold, names):
        return is_first or bool(fitting)
    has_text = any(" " in cell.strip() for row in fitting for cell in row)
    is_prose = any(cell.startswith(" ") for row in fitting for cell in row[1:])
    return is_first and has_text and not is_prose and 5 * len(fitting) >= 4 * len(rows)


def is_markdown(lines: list[str]) -> bool:
    """One sign in a long text may be chance, unless it is a heading or a fence of its own."""
    filled = [line[:2000] for line in lines if line.strip()]
    blocks = sum(bool(MARKDOWN_BLOCK.match(line)) for line in filled)
    inline = sum(bool(MARKDOWN_INLINE.search(line)) for line in filled)
    is_indented = any(line.startswith(("    ", "\t")) for line in filled)  # which would be code
    if not blocks:
        return 10 * inline > len(filled) and not is_indented
    return 10 * (blocks + inline) >= len(filled) or len(filled) < len(lines)
