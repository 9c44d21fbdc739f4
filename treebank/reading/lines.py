"""Making a tree file's lines plain bracketing, or naming the format that they are in instead."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from collins._core.base.errors import CollinsError, NotTextError

DISCONTINUOUS = (
    "discontinuous trees, which Model 1 cannot take; `collins induce` reads them, and so does "
    "`collins score`, but they must be in a file and not a pipe"
)
EXPORT_PHRASE = re.compile(r"#500(\s+\S+){3,4}\s+\d+\s*")
XML = {
    "TIGER": re.compile(r"<graph\b|<terminals>|<corpus\b[^>]*>\s*<(?:head|body)>"),
    "Alpino": re.compile(r"<alpino_ds\b"),
}
# Document, part, number, word, tag, and the brackets around the word, which "*" stands for.
CONLL_2012 = re.compile(r"\S+\s+\d+\s+\d+\s+(\S+)\s+(\S+)\s+((?:\([^\s()*]+)*)\*(\)*)(?:\s|$)")
OUR_JSON = '{"version": 1, "source": '
# Some parsers write a bracket as itself, under a tag that tells it from the tree's own.
BARE_BRACKET = re.compile(r"\((-[LR]RB-|\$?\(|\)|SYM|(?i:pu(?:nct?)?)) ([()])\)")


def bracketed(lines: Iterable[str], source: str) -> Iterator[tuple[int, str]]:
    """Each line with its number."""
    has_escapes = False
    for number, line in enumerate(lines, 1):
        if line.lstrip()[:1] not in "()":
            line = _from_another_format(line, source, number)
        has_escapes = has_escapes or "(lemma " in line or ("\\" in line and _shows_escapes(line))
        if has_escapes:
            line = _with_names(line, "\\(", "\\)")
        if " ()" in line or " ))" in line:
            line = BARE_BRACKET.sub(lambda found: _leaf(found[1], found[2]), line)
        yield number, line


def _from_another_format(line: str, source: str, number: int) -> str:
    if EXPORT_PHRASE.fullmatch(line):
        raise CollinsError(f"#500 marks the export format of {DISCONTINUOUS}", source, number)
    for name, marks in XML.items():
        if line.lstrip().startswith("<") and marks.search(line[:10_000]):
            cause = f"{name} XML; convert it to Penn bracketing, or to the export format for gaps"
            raise NotTextError(cause, source, number)
    if row := CONLL_2012.match(line):
        return row[3] + _leaf(row[2], row[1]) + row[4]
    if line.startswith(OUR_JSON):
        with suppress(ValueError, KeyError, RecursionError):
            return str(json.loads(line)["tree"])
        raise CollinsError("a damaged line of --output json", source, number)
    return line


def _leaf(tag: str, word: str) -> str:
    return "(" + _with_names(f"{tag} {word}", "(", ")") + ")"


def _shows_escapes(line: str) -> bool:
    """Otherwise (SYM \\) is the word "\\", as in the Penn Treebank."""
    unmatched = line.count(")") - line.count("(")
    return "\\(" in line or (line.startswith("(") and 0 < unmatched == line.count("\\)"))


def _with_names(text: str, opening: str, closing: str) -> str:
    return text.replace(opening, "-LRB-").replace(closing, "-RRB-")
