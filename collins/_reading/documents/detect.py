"""Telling a document or a table by its name, or a page or JSON by its start.

Formats that we cannot read are named.
"""

import json
import re
from contextlib import suppress
from pathlib import PurePath

from collins._reading.documents.tables import DELIMITERS, Table, named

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
    r"(?!<(?:script|style)> [a-z]+ [a-z]+[ .,])"  # a sentence about the tag
    r"<(?:!doctype html|(?:html|head|body|p|div|h[1-6]|[ou]l|li|table|article|section|main|nav"
    r"|style|script|title|meta|span|blockquote)(?:\s[^<>]*)?>)"
)
JSON_ARRAY = re.compile(r'\s*\[\s*(?:\{\s*"|"(?:[^"\\\n]|\\.)*"\s*(?:,\s*"|\]\s*$))')
# Each with what to do about it.
UNREAD = {
    r"(?:@UTF8\s+)?(?:@\w+:.*\s+)*@Begin\b": "a CHAT transcript; give its utterances, one a line",
    r"WEBVTT\b|\d+\s+\d+:\d\d:\d\d[,.]\d+ +--> ": "subtitles; give their text without the times",
    r"(?:%%.*\s+)*#(?:BOS \d|FORMAT \d|BOT )": (
        "trees in the export format, for `collins induce` and `collins grammar`; "
        "to parse their words, give those as --input tokens or conll"
    ),
    r"<\?xml\b|<corpus\b|<alpino_ds\b": "XML; give its text, or read it with --input html",
    r"(?:.*\n)*?(?:.* )?\[ \S+/[A-Z]{2}[^\]\n]* \]": (
        "a Penn .pos file, with chunks in brackets; give the .mrg file, or word/TAG on a line"
    ),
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
        return "html"
    if JSON_ARRAY.match(start) or (_suffix(name) == ".json" and start.lstrip().startswith("[")):
        return "jsonl"
    first = next((line for line in lines if line.strip()), "")
    with suppress(ValueError, RecursionError):
        if first.lstrip().startswith("{") and json.loads(first):
            return "jsonl"
    return None


def unread_format(lines: list[str]) -> str | None:
    start = "\n".join(line[:200] for line in lines).lstrip()
    return next((UNREAD[opening] for opening in UNREAD if re.match(opening, start)), None)


def has_column(lines: list[str], column: str) -> bool:
    header = Table(lines, "").header(DELIMITERS["tsv"], column)
    return bool(header and header.width > 1 and named(column, header.names))
