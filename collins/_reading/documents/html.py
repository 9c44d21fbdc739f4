"""The prose of a web page: what its elements do to the text that they hold."""

from collections.abc import Iterable, Iterator

from collins._reading.documents.prose import Document, Piece, Prose
from collins._reading.documents.tags import COMMENT, Tag, element_ends, tags_and_text, tags_in

# These end a sentence where they open and where they close. No other element does.
BLOCKS = frozenset(
    """
    address article aside blockquote body caption center dd details dialog dir div dl dt fieldset
    figcaption figure footer form frameset h1 h2 h3 h4 h5 h6 head header hgroup hr html iframe
    legend li listing main menu nav noframes noscript ol optgroup option p pre search section
    summary table tbody td tfoot th thead title tr ul xmp
    """.split()
)
# These are drawn as boxes in a line, so no word runs into one or out of it.
BOXES = frozenset("audio button canvas img input math object select svg textarea video".split())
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


def html_prose(lines: Iterable[str], source: str) -> Iterator[Prose]:
    document = Document(lines, source)
    text = document.text
    ends = element_ends(tag for tag in tags_in(text) if tag.name in NO_PROSE or tag.name in CODE)
    yield from prose_of(document, tags_and_text(document, text, 0, tags_in(text)), ends)
    document.passed_over.report()


def prose_of(
    document: Document, parts: Iterable[Tag | Piece], ends: dict[int, int]
) -> Iterator[Prose]:
    """An element acts on its content only if `ends` has its end, so an open one hides nothing."""
    pieces: list[Piece] = []
    hidden_to = code_to = 0
    at_box = at_line_start = in_ruby = in_ruby_note = False
    for part in parts:
        if part.start < hidden_to:
            continue
        if isinstance(part, Piece):
            if in_ruby_note:
                continue
            if at_box and pieces and pieces[-1].text[-1].isalnum() and part.text[0].isalnum():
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
        at_box = at_box or part.name in BOXES
        # A ruby note needs no end tag, and then runs to the next tag.
        in_ruby_note = in_ruby and part.name in ("rt", "rp") and not part.closes
        is_whole = part.start in ends or (part.name == "img" and part.opens)
        if part.name in NO_PROSE and (is_whole or in_ruby_note):
            document.passed_over.add(NO_PROSE[part.name])
            hidden_to = ends.get(part.start, 0)
            in_ruby_note = in_ruby_note and not hidden_to
    yield from Prose.of(pieces)
