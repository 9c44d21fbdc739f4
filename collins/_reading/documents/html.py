"""The prose of a web page."""

import html
import re
from collections.abc import Iterable
from html.parser import HTMLParser

from collins._reading.documents.prose import Document, Prose

# Any other element ends a sentence where it opens and where it closes.
INLINE = frozenset(
    """
    a abbr acronym b bdi bdo big cite code data del dfn em font i img ins kbd mark nobr q rp rt ruby
    s samp small span strike strong sub sup time tt u var wbr
    """.split()
)
NO_PROSE = frozenset({"script", "style", "pre", "template", "svg", "math", "textarea", "rt", "rp"})
CODE = frozenset({"code", "kbd", "samp", "tt"})
ENTITY = re.compile(r"&(?:#\d{1,8};?|#[xX][\da-fA-F]{1,8};?|\w{1,32};)")
TAG = r"""<[A-Za-z/!?](?:[^<>=]|=\s*"[^"]*"|=\s*'[^']*'|=(?!\s*["'])){0,20000}>"""
MARK = re.compile(f"<!--|{TAG}|<")


def html_prose(lines: Iterable[str], source: str) -> list[Prose]:
    document = Document(lines, source)
    HtmlReader(document).read(0, len(document.text))
    document.end_block()
    return document.found


def _without_strays(text: str) -> str:
    """A "<" that nothing closes is text. From each, Python's parser would search to the end."""
    last_comment_end = text.rfind("-->")

    def masked(mark: re.Match[str]) -> str:
        is_stray = mark[0] == "<" or (mark[0] == "<!--" and mark.end() > last_comment_end)
        return "?" * len(mark[0]) if is_stray else mark[0]

    return MARK.sub(masked, text)


class HtmlReader(HTMLParser):
    """Adds to a document the prose of one stretch of it after another."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._line_starts = document, [0]
        self._skipped: str | None = None  # the open element whose content is no prose
        self._code_depth = 0

    @property
    def is_skipping(self) -> bool:
        return self._skipped is not None

    def read(self, start: int, end: int) -> None:
        """The parser is shown no entities, so that its data is as long as the file's."""
        text = self._document.text[start:end]
        self._line_starts = [start, *(start + match.end() for match in re.finditer("\n", text))]
        self.reset()
        self.feed(_without_strays(text).replace("&", "?").replace("<![", "<!?"))
        self.close()

    def _place(self) -> int:
        line, column = self.getpos()
        return self._line_starts[line - 1] + column

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._code_depth += tag in CODE
        if tag in NO_PROSE and not self._skipped:
            self._skipped = tag
        self._part_words(tag)

    def handle_endtag(self, tag: str) -> None:
        self._code_depth -= tag in CODE and self._code_depth > 0
        if tag == self._skipped or (tag == "ruby" and self._skipped in ("rt", "rp")):
            self._skipped = None
        self._part_words(tag)

    def _part_words(self, tag: str) -> None:
        if tag == "br":
            self._document.add(" ", self._place(), self._place())
        elif tag not in INLINE:
            self._document.end_block()
            self._code_depth = 0

    def handle_data(self, data: str) -> None:
        if self._skipped:
            return
        document, start, is_code = self._document, self._place(), self._code_depth > 0
        end = start + len(data)
        for entity in ENTITY.finditer(document.text, start, end):
            document.add(document.text[start : entity.start()], start, entity.start(), is_code)
            document.add(html.unescape(entity[0]), *entity.span(), is_code)
            start = entity.end()
        document.add(document.text[start:end], start, end, is_code)
