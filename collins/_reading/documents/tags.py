"""Cutting HTML into tags and text, each with its place in the file.

Python's `html.parser` differs between its patch releases, and takes quadratic time over stray
marks. The HTML5 parsers join and move text, and so cannot say where each word is spelt.
"""

import html
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from html.entities import html5
from typing import NamedTuple

from collins._reading.documents.prose import Document, Piece

COMMENT, DECLARATION = "!--", "!"  # as names of tags
# A "<" that nothing closes before the next one is text.
ATTRIBUTES = r"""[^<>=]*(?:=(?:\s*"[^"]*"|\s*'[^']*'|(?!\s*["']))[^<>=]*){0,200}"""
MARK = re.compile(
    rf"<(?P<slash>/?)(?P<name>[A-Za-z][^\s/<>=]*)(?=[\s/>]){ATTRIBUTES}>"
    r"|(?P<comment><!--)"
    r"|<(?P<declaration>(?i:!doctype|\?xml|!\[if|!\[endif))[^<>]*>"
    r"|<[!?][^<>]*>"  # which a browser takes for a comment
)
COMMENT_END = re.compile(r"--!?>")
# In these a "<" opens no tag.
RAW_TEXT_ENDS = {
    name: re.compile(rf"(?i)</{name}(?:[\s/][^<>]*)?>|\Z")
    for name in ("script", "style", "textarea")
}
TITLE = re.compile(r"(?is).{0,1000}?(?=</title)")
OLD_ENTITIES = sorted((name for name in html5 if name[-1] != ";"), reverse=True)  # need no ";"
ENTITY = re.compile(
    rf"&(?:#\d{{1,8}};?|#[xX][\da-fA-F]{{1,8}};?|\w{{1,32}};|{'|'.join(OLD_ENTITIES)})", re.ASCII
)


class Tag(NamedTuple):
    name: str
    start: int
    end: int
    opens: bool
    closes: bool  # with `opens`, it is a whole element: <br/>, a comment, or a script


def tags_in(text: str, offset: int = 0, has_raw_text: bool = True) -> Iterator[Tag]:
    """Of a text that starts at `offset`. An unclosed comment is text."""
    position, has_comment_end = 0, True
    while mark := MARK.search(text, position):
        position, opens, closes = mark.end(), True, True
        if name := (mark["name"] or "").lower():
            opens = not mark["slash"]
            closes = not opens or mark[0].endswith("/>")
        elif mark["comment"]:
            if not (end := has_comment_end and COMMENT_END.search(text, position - 2)):
                has_comment_end = False
                continue
            name, position = COMMENT, end.end()
        else:
            name = DECLARATION if mark["declaration"] else COMMENT
        if has_raw_text and name in RAW_TEXT_ENDS and not closes:
            position, closes = next(RAW_TEXT_ENDS[name].finditer(text, position)).end(), True
        yield Tag(name, offset + mark.start(), offset + position, opens, closes)
        if name == "title" and not closes and (title := TITLE.match(text, position)):
            position = title.end()


def whole_tag(text: str) -> Tag | None:
    """The tag that the text is, if it is just one."""
    tag = next(tags_in(text, has_raw_text=False), None)
    return tag if tag and tag.end - tag.start == len(text) else None


def element_ends(tags: Iterable[Tag]) -> dict[int, int]:
    """From where each element starts to where it ends. One that is never closed is left out."""
    ends, unclosed = {}, defaultdict(list)
    for tag in tags:
        if tag.opens:
            unclosed[tag.name].append(tag.start)
        if tag.closes and unclosed[tag.name]:
            ends[unclosed[tag.name].pop()] = tag.end
    return ends


def tags_and_text(
    document: Document, text: str, offset: int, tags: Iterable[Tag]
) -> Iterator[Tag | Piece]:
    """The tags of a stretch of the document, and the text around them."""
    position = 0
    for tag in tags:
        yield from _decoded(document, text[position : tag.start - offset], offset + position)
        yield tag
        position = tag.end - offset
    yield from _decoded(document, text[position:], offset + position)


def _decoded(document: Document, text: str, offset: int) -> Iterator[Piece]:
    position = 0
    for entity in ENTITY.finditer(text):
        yield from document.pieces(text[position : entity.start()], offset + position)
        position = entity.end()
        yield from document.pieces(
            html.unescape(entity[0]), offset + entity.start(), offset + position
        )
    yield from document.pieces(text[position:], offset + position)
