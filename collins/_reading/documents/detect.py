"""Telling a document or a table by its name or its first lines, and naming what we cannot read."""

import csv
import json
import re
from contextlib import suppress
from pathlib import PurePath

from collins._reading.documents.tables import DELIMITERS, Header, Table, named

SUFFIXES = {
    **dict.fromkeys([".md", ".markdown", ".mdown", ".rmd", ".qmd"], "markdown"),
    **dict.fromkeys([".html", ".htm", ".xhtml"], "html"),
    **dict.fromkeys([".jsonl", ".ndjson"], "jsonl"),
    **dict.fromkeys([".tsv", ".tab"], "tsv"),
    ".csv": "csv",
}
GUESSED_MARKDOWN = "markdown?"  # a form of its own, since its reader passes over less
COMPRESSED = frozenset({".gz", ".bz2", ".xz"})
PAGE = re.compile(
    r"(?is)\s*(?:<\?xml[^>]*>\s*|<!--.*?-->\s*)?"
    r"(?!<(?:script|style)> [a-z]+ [a-z]+[ .,])"  # a sentence about the tag
    r"<(?:!doctype html|(?:html|head|body|p|div|h[1-6]|[ou]l|li|table|article|section|main|nav"
    r"|style|script|title|meta|span|blockquote)(?:\s[^<>]*)?>)"
)
MARKDOWN_BLOCK = re.compile(r"# +(?!of )[^\W\d]|#{2,6} +\S|```\w*$|\|? *:?-{3,}:? *\|[-:| ]*$")
MARKDOWN_INLINE = re.compile(
    r"(?<![\w*\\])(\*\*?|__?)[^\W\d_](?:[^*_]{0,200}[^\s*_])?\1(?![\w*])"  # emphasis
    r"|\[[^\[\]]{1,200}\]\([^\s()]{0,500}[./#][^\s()]{1,500}\)"  # a link
    r"|(?<![\w`])`[^\s`](?:[^`']{0,200}[^\s`'])?`(?![\w`])"  # code, and no TeX quote
    r"|<(a|b|i|em|strong|code|span|p)\b[^<>]{0,500}>[^<>]{1,500}</\2>"
)
JSON_ARRAY = re.compile(r'\s*\[\s*\{\s*"')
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
    r"\{\s*\n\s*\"": "one JSON object; give an array of objects, or an object on each line",
}


def _suffix(name: str) -> str:
    suffixes = [each for each in PurePath(name.lower()).suffixes if each not in COMPRESSED]
    return suffixes[-1] if suffixes else ""


def form_by_name(name: str) -> str | None:
    return SUFFIXES.get(_suffix(name))


def form_by_start(lines: list[str], name: str) -> str | None:
    """The forms that nothing else could be taken for. A .txt file has no markup."""
    start = "\n".join(lines)[:10_000]
    if PAGE.match(start) and _suffix(name) != ".txt":
        return GUESSED_MARKDOWN if any(map(MARKDOWN_BLOCK.match, lines)) else "html"
    if JSON_ARRAY.match(start):
        return "jsonl"
    first = next((line for line in lines if line.strip()), "")
    with suppress(ValueError, RecursionError):
        if first.lstrip().startswith("{") and json.loads(first):
            return "jsonl"
    return None


def unread_format(lines: list[str]) -> str | None:
    start = "\n".join(line[:200] for line in lines).lstrip()
    return next((UNREAD[opening] for opening in UNREAD if re.match(opening, start)), None)


def table_form(lines: list[str], column: str, is_guess: bool = True) -> str | None:
    """A table has a line of names, and then rows as wide."""
    for form in ("tsv", "csv"):
        header = Table(lines, "").header(DELIMITERS[form], column)
        if header and header.width > 1:
            is_told = not is_guess and named(column, header.names)
            if is_told or _is_table(lines, header, column):
                return form
    return None


def _is_table(lines: list[str], header: Header, column: str) -> bool:
    """Prose too has commas, and only a spreadsheet pads a title to the table's width."""
    mark, body = header.delimiter, [line for line in lines[header.last_line :] if line.strip()]
    if not all(line.rstrip(" ").endswith(mark) for line in lines[: header.line - 1] if line):
        return False
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):
        with suppress(csv.Error):
            rows = [*csv.reader(body, delimiter=mark, quoting=quoting, skipinitialspace=True)]
            fitting = [row for row in rows if len(row) == len(header.names)]
            if fitting and 5 * len(fitting) >= 4 * len(rows):
                break
    else:
        return False
    is_numbered = all(any(map(str.isdecimal, row)) for row in fitting)
    if named(column, header.names):
        return is_numbered or (header.has_plain_names and not header.is_spaced)
    has_text = any(" " in cell.strip() for row in fitting for cell in row)
    is_prose = not is_numbered and any(line.partition(mark)[2][:1] == " " for line in body)
    return header.has_plain_names and has_text and not (is_prose or header.is_spaced)


def is_markdown(lines: list[str], name: str) -> bool:
    """One sign in a long text may be chance, unless it is a heading or a fence of its own."""
    if _suffix(name) == ".txt":
        return False
    filled = [line[:2000] for line in lines if line.strip()]
    blocks = sum(bool(MARKDOWN_BLOCK.match(line)) for line in filled)
    inline = sum(bool(MARKDOWN_INLINE.search(line)) for line in filled)
    if not blocks:
        return 10 * inline > len(filled)
    return 10 * (blocks + inline) >= len(filled) or len(filled) < len(lines)
