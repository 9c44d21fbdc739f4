"""HTML inside Markdown, where what looks like a tag is often a word: <name>, or List<String>.

A tag's effect ends with its block.
"""

import re
from collections.abc import Iterator

from collins._reading.documents.html import ELEMENTS, VOID, prose_of
from collins._reading.documents.prose import Document, Piece, Prose
from collins._reading.documents.tags import Tag, element_ends, tags_and_text, tags_in

# These are markup even in a paragraph that never closes them, unless they stand as a word does.
UNPAIRED = frozenset("a b em font i li p s small span strong sub sup u".split())
AS_A_WORD = re.compile(r"(?<=\w )<\w+>(?=[ .,;:?!]|$)", re.MULTILINE)
BARE_TAG = re.compile(r"<(?:[a-z]|\w\w+)(?:\s+[\w-]+=\S+)*\s*>")  # but not <U>, or <b and c>
QUOTED_ATTRIBUTE = re.compile(r"""=\s*["']""")

# At the start of a line these open a block of HTML that only their own end closes.
RAW_OPENER = re.compile(
    r"(?im)^[ \t>*+.)\d-]*(<(?:(?:script|pre|style|textarea)\b|!--|\?|!\[CDATA\[))"
)
RAW_CLOSERS = {"<!--": "-->", "<?": "?>", "<![cdata[": "]]>"}
MASK = "\x01"  # stands for a "<" that opens nothing


def without_false_openers(text: str) -> str:
    """Mask each opener whose closer does not come next, or it would take in the file's rest."""
    kept, position = [], 0
    text = text.replace(MASK, "\x02")  # neither is part of a token
    for found in RAW_OPENER.finditer(text):
        opener = found[1].lower()
        closer = RAW_CLOSERS.get(opener, f"</{opener[1:]}>")
        either = re.compile(f"(?i)({re.escape(closer)})|{re.escape(opener)}")
        if not ((following := either.search(text, found.end())) and following[1]):
            kept.append(text[position : found.start(1)])
            position = found.start(1) + 1
    return MASK.join([*kept, text[position:]])


def inline_prose(document: Document, parts: list[Tag | Piece]) -> Iterator[Prose]:
    """Of a paragraph, heading or cell."""
    tags = [part for part in parts if isinstance(part, Tag)]
    ends = element_ends(tags)
    words, kept = _words_among(document, tags, ends), list[Tag | Piece]()
    for part in parts:
        if isinstance(part, Tag) and part in words:
            kept += document.pieces(document.text[part.start : part.end], part.start)
        else:
            kept.append(part)
    return prose_of(document, kept, ends)


def block_prose(document: Document, lines: list[tuple[int, int]]) -> Iterator[Prose]:
    """Of a block of HTML. Between its lines lie the marks of the lists and quotes that it is in."""
    offset = position = lines[0][0]
    kept = []
    for start, end in lines:
        kept.append(" " * (start - position) + document.text[start:end])
        position = end
    text = "".join(kept)
    tags = [*tags_in(text, offset, has_raw_text=False)]
    ends = element_ends(tags)
    words = _words_among(document, tags, ends)
    markup = (tag for tag in tags if tag.name in ELEMENTS or tag not in words)
    return prose_of(document, tags_and_text(document, text, offset, markup), ends)


def _words_among(document: Document, tags: list[Tag], ends: dict[int, int]) -> set[Tag]:
    """The tags that have no partner, and no other sign of being markup."""
    closed = {*ends.values()}
    return {
        tag
        for tag in tags
        if not (
            tag.start in ends
            or tag.end in closed
            or (tag.closes and tag.name in ELEMENTS)
            or _is_unpaired_markup(document.text, tag)
            or QUOTED_ATTRIBUTE.search(document.text, tag.start, tag.end)
        )
    }


def _is_unpaired_markup(text: str, tag: Tag) -> bool:
    needs_no_end = tag.name in VOID or (
        tag.name in UNPAIRED and not AS_A_WORD.match(text, tag.start)
    )
    return needs_no_end and bool(BARE_TAG.fullmatch(text, tag.start, tag.end))
