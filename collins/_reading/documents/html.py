"""The prose of a web page: what its elements do to the text that they hold."""

import re
from collections.abc import Iterable, Iterator

from collins._reading.documents.prose import Document, Piece, Prose
from collins._reading.documents.tags import (
    COMMENT,
    DECLARATION,
    Tag,
    element_ends,
    tags_and_text,
    tags_in,
)

# These end a sentence where they open and where they close. No other element does.
BLOCKS = frozenset(
    """
    address article aside blockquote body caption center dd details dialog dir div dl dt fieldset
    figcaption figure footer form frameset h1 h2 h3 h4 h5 h6 head header hgroup hr html iframe
    legend li listing main menu nav noframes noscript ol optgroup option p pre search section
    summary table tbody td tfoot th thead title tr ul xmp
    """.split()
)
ENDED_BY = dict.fromkeys("p li dt dd td th option".split(), BLOCKS) | {
    "tr": frozenset({"tr", "table"})
}
# These are set apart in a line, so no word runs into one or out of it.
BOXES = frozenset(
    "audio button canvas del img input ins label math object select sup svg textarea video".split()
)
ORDINAL = re.compile(r"st|nd|rd|th")  # which is raised, but is part of its word
CODE = frozenset({"code", "kbd", "samp", "tt"})
# What is passed over, and what the notice calls it.
NO_PROSE = {
    COMMENT: "comment",
    "img": "image",
    "math": "formula",
    "pre": "code block",
    "rt": "ruby note",
    "rp": "ruby bracket",
    "script": "script",
    "style": "style sheet",
    "svg": "image",
    "template": "template",
    "textarea": "text area",
}
VOID = frozenset("br hr img wbr".split())
ELEMENTS = {*BLOCKS, *BOXES, *CODE, *NO_PROSE, *VOID, DECLARATION} | {
    *"a abbr acronym area b base bdi bdo big cite col colgroup data dfn em embed font i".split(),
    *"link map mark meta nobr param picture q rb ruby s small source span strike strong".split(),
    *"sub time track u var".split(),
}
HIDDEN = re.compile(
    r"""(?i)(?:[^"']|"[^"]*"|'[^']*')*?\s"""
    r"""(?:hidden(?![\w-])|style\s*=\s*["']?[^"']*"""
    r"""(?:display\s*:\s*none|visibility\s*:\s*hidden))"""
)
CUSTOM_ELEMENT = re.compile(r"\w+(?:[-:]\w+)+")
LOOSE_WORDS = re.compile(r"<[abipqsu](?: (?!hidden)\w+){2,}>")  # as in a<b and b>c


def html_prose(lines: Iterable[str], source: str) -> Iterator[Prose]:
    document = Document(lines, source)
    text = document.text
    hiding = {tag.name for tag in tags_in(text) if _is_hidden(text, tag)}
    wanted = {*NO_PROSE, *CODE, *hiding}
    ends = element_ends(tag for tag in tags_in(text) if tag.name in wanted)
    ends |= _implied_ends(text, ends) if hiding.intersection(ENDED_BY) else {}
    yield from prose_of(document, tags_and_text(document, text, 0, tags_in(text)), ends)
    document.passed_over.report()


def _implied_ends(text: str, ends: dict[int, int]) -> dict[int, int]:
    """Of the hidden elements that have no end tag, and need none."""
    implied, unclosed = {}, None
    for tag in tags_in(text):
        if unclosed and tag.name in ENDED_BY[unclosed.name]:
            implied[unclosed.start], unclosed = tag.start, None
        if (
            not unclosed
            and tag.name in ENDED_BY
            and tag.start not in ends
            and _is_hidden(text, tag)
        ):
            unclosed = tag
    return implied | ({unclosed.start: len(text)} if unclosed else {})


def prose_of(
    document: Document, parts: Iterable[Tag | Piece], ends: dict[int, int]
) -> Iterator[Prose]:
    """An element acts on its content only if `ends` has its end, so an open one hides nothing."""
    pieces: list[Piece] = []
    hidden_to = code_to = link_end = 0
    at_box = at_line_start = in_ruby = in_ruby_note = False
    for part in parts:
        if part.start < hidden_to:
            continue
        if isinstance(part, Piece):
            if in_ruby_note:
                continue
            if at_box and pieces and _would_join(pieces[-1].text, part.text):
                pieces += document.pieces(" ", part.start, part.start)
            pieces.append(part._replace(is_code=True) if part.start < code_to else part)
            at_box, at_line_start = False, at_line_start and part.text.isspace()
            continue
        if part.name in BLOCKS or (part.name == "br" and at_line_start):
            yield from Prose.of(pieces)
            pieces, code_to = [], 0
        elif part.name == "br":
            pieces += document.pieces(" ", part.start, part.start)
            at_line_start = True
        elif part.name in CODE:
            code_to = max(code_to, ends.get(part.start, 0))
        elif part.name == "ruby":
            in_ruby = not part.closes
        is_unknown = part.opens and _is_unknown(document.text, part)
        document.passed_over.add("unknown tag", is_unknown)
        follows_link = part.name == "a" and part.start == link_end
        at_box = at_box or part.name in BOXES or is_unknown or follows_link
        link_end = part.end if part.name == "a" else link_end
        # A ruby note needs no end tag, and then runs to the next tag.
        in_ruby_note = in_ruby and part.name in ("rt", "rp") and not part.closes
        is_whole = part.start in ends or (part.name == "img" and part.opens)
        is_prose = part.name not in NO_PROSE and not _is_hidden(document.text, part)
        if not is_prose and (is_whole or in_ruby_note):
            document.passed_over.add(NO_PROSE.get(part.name, "hidden element"))
            hidden_to = ends.get(part.start, 0)
            in_ruby_note = in_ruby_note and not hidden_to
    yield from Prose.of(pieces)


def _would_join(before: str, after: str) -> bool:
    is_ordinal = before[-1].isdecimal() and ORDINAL.fullmatch(after)
    return before[-1].isalnum() and after[0].isalnum() and not is_ordinal


def _is_hidden(text: str, tag: Tag) -> bool:
    return not tag.closes and bool(HIDDEN.match(text, tag.start, tag.end))


def _is_unknown(text: str, tag: Tag) -> bool:
    """A browser shows nothing of it, but it may have been meant as text: <ann@example.org>."""
    is_element = tag.name in ELEMENTS or CUSTOM_ELEMENT.fullmatch(tag.name)
    return not is_element or bool(LOOSE_WORDS.match(text, tag.start))
