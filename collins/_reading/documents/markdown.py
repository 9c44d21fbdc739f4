"""The prose of a Markdown file: CommonMark, with tables, footnotes and front matter."""

from collections.abc import Iterable, Iterator
from typing import Any

import pyromark

from collins._reading.documents.html import HtmlReader
from collins._reading.documents.prose import Document, Prose
from treebank.errors import log

OPTIONS = (
    pyromark.Options.ENABLE_TABLES
    | pyromark.Options.ENABLE_FOOTNOTES
    | pyromark.Options.ENABLE_STRIKETHROUGH
    | pyromark.Options.ENABLE_TASKLISTS
    | pyromark.Options.ENABLE_GFM
    | pyromark.Options.ENABLE_YAML_STYLE_METADATA_BLOCKS
    | pyromark.Options.ENABLE_PLUSES_DELIMITED_METADATA_BLOCKS
)
INLINE = frozenset({"Emphasis", "Strong", "Strikethrough", "Link", "Image"})
NO_PROSE = frozenset({"CodeBlock", "MetadataBlock", "Image"})


def markdown_prose(lines: Iterable[str], source: str) -> list[Prose]:
    document = Document(lines, source)
    html, skipped, code_blocks = HtmlReader(document), 0, 0
    for kind, value, start, end in _events(document.text):
        if kind in ("Start", "End"):
            name = _parts(value)[0]
            skipped += (name in NO_PROSE) * (1 if kind == "Start" else -1)
            code_blocks += (kind, name) == ("Start", "CodeBlock")
            if name not in INLINE:
                document.end_block()
            if (kind, name) == ("Start", "HtmlBlock"):
                html.read(start, end)
        elif kind == "InlineHtml" and not skipped:
            html.read(start, end)
        elif not (skipped or html.is_skipping):
            _add_text(document, kind, value, start, end)
    document.end_block()
    if code_blocks:
        log.info("%s: blocks of code passed over: %d", source, code_blocks)
    return document.found


def _add_text(document: Document, kind: str, text: str, start: int, end: int) -> None:
    if kind == "Text":
        document.add(text, start, end)
    elif kind == "Code" and (code := text.strip()):
        at = document.text.find(code, start, end)
        document.add(code, *((at, at + len(code)) if at >= 0 else (start, end)), is_code=True)
    elif kind in ("SoftBreak", "HardBreak"):
        document.add(" ", start, end)


def _events(text: str) -> Iterator[tuple[str, Any, int, int]]:
    """With places in characters. The library's are in bytes."""
    events = [*pyromark.events_with_range(text, options=OPTIONS)]
    encoded, places, previous = text.encode(), {0: 0}, 0
    for place in sorted({place for _, span in events for place in span.values()}):
        places[place], previous = places[previous] + len(encoded[previous:place].decode()), place
    for event, span in events:
        yield *_parts(event), places[span["start"]], places[span["end"]]


def _parts(event: Any) -> tuple[str, Any]:
    """An event is a name, or a dictionary from one name to its value."""
    return (event, None) if isinstance(event, str) else next(iter(event.items()))
