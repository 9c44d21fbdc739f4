"""The two notations of a grammar file, one line at a time.

0.8   NP   Det N                              .gr
NP -> Det N [0.8] | 'Papa' [0.2]              NLTK's, where the weights may be left out
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.decoding.general.rules import Word

NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
ARROW = re.compile(r"([^\s]+?)\s*(?:->|→)(.*)")
NLTK_PIECE = re.compile(
    r"""\s*(?:
        (?P<symbol>''(?!\S)|[^\s'"\[\]|\#][^\s"\[\]|]*)     # the Penn tag '' may be one
      | (?P<escaped>(?P<mark>['"])(?:[^\s'"\\]*\\['"])+[^\s'"]*(?P=mark)(?![^\s|\[]))  # 'cook\'s'
      | (?P<word>"[^"]*"|'[^']*')
      | \[(?P<weight>[^\]]*)\]
      | (?P<bar>\|)
      | (?P<comment>\#.*)
      | (?P<stray>\S)
    )""",
    re.VERBOSE,
)
PIECE_OR_HASH = re.compile(NLTK_PIECE.pattern.replace(">''(", r">(?:''|\#)("), re.VERBOSE)


class Entry(NamedTuple):
    """A rule as it was written."""

    parent: str
    children: tuple[str | Word, ...]
    probability: float | None
    line: int | None = None
    shape: object = None  # in an LCFRS, how the children's strings are put together


def fields(text: str) -> list[str]:
    """Only spaces and tabs separate, so a word may hold a no-break space."""
    return re.findall(r"[^ \t]+", text)


def is_nltk_rule(text: str) -> bool:
    return bool(ARROW.match(text)) and not NUMBER.fullmatch(text.partition("\t")[0])


def gr_entry(text: str) -> Entry:
    """A line of a .gr file. Which children are words is not known until all the lines are read."""
    probability, *symbols = fields(text)
    if not symbols:
        raise CollinsError("expected a probability, a parent and its children")
    if symbols[1:2] in (["->"], ["→"]) and len(symbols) > 2 and "\t" not in text:
        raise CollinsError("a rule that begins with its probability has no arrow")
    return Entry(symbols[0], tuple(symbols[1:]), probability_in(probability))


def gr_children(children: tuple[str | Word, ...], parents: set[str]) -> tuple[str | Word, ...]:
    """A child is a word if it is in double quotes or is no rule's parent."""
    if "#" in children[1:] and "#" not in parents:
        children = children[: children.index("#", 1)]  # a comment
    return tuple(
        child if child in parents else Word(child[1:-1] if _is_quoted(child) else child)
        for child in map(str, children)
    )


def gr_line(entry: Entry, parents: set[str]) -> str:
    """The inverse of `gr_entry` and `gr_children`."""
    names = [entry.parent]
    for child in entry.children:
        name = child.token if isinstance(child, Word) else child
        if not isinstance(name, str):
            raise CollinsError(f"a .gr file cannot hold the token {name!r}, which is no string")
        if isinstance(child, Word) and (name in parents or name == "#" or _is_quoted(name)):
            name = f'"{name}"'
        if (name in parents) == isinstance(child, Word):
            raise CollinsError(f"in a .gr file {name} would change between symbol and word")
        names.append(name)
    for name in names:
        if not re.fullmatch(r"[^ \t\r\n]+", name):
            raise CollinsError(f"a .gr file cannot hold {name!r}: it is empty or has white space")
    return f"{entry.probability:.15g}\t{names[0]}\t{' '.join(names[1:])}"


def _is_quoted(name: str) -> bool:
    return len(name) > 2 and name[0] == name[-1] == '"'


def nltk_entries(text: str, parents: set[str]) -> Iterator[Entry]:
    """The alternatives on a line in NLTK's notation.

    The Penn tags # and '' are symbols if they have rules, and otherwise a comment and no word.
    """
    if not (rule := ARROW.match(text)):
        raise CollinsError("expected a rule of the form PARENT -> CHILDREN")
    children: list[str | Word] = []
    probability = None
    for piece in (PIECE_OR_HASH if "#" in parents else NLTK_PIECE).finditer(rule[2]):
        if probability is not None and piece[0].strip() == "#":
            break
        if piece["stray"]:
            raise CollinsError(f"unmatched {piece['stray']}")
        if piece["symbol"] in ("->", "→"):
            raise CollinsError("a second arrow; write one parent a line")
        if piece["bar"]:
            yield Entry(rule[1], tuple(children), probability)
            children, probability = [], None
        elif probability is not None and not piece["comment"]:
            raise CollinsError(f"expected | or the end of the line, not {piece[0].strip()}")
        elif piece["weight"] is not None:
            probability = probability_in(piece["weight"].strip())
        elif piece["escaped"]:
            children.append(Word(re.sub(r"\\(['\"])", r"\1", piece["escaped"][1:-1])))
        elif not piece["comment"] and piece[0].strip() not in {"''", '""'} - parents:
            children.append(piece["symbol"] or Word(piece["word"][1:-1]))
    yield Entry(rule[1], tuple(children), probability)


def probability_in(text: str) -> float:
    if not NUMBER.fullmatch(text):
        hint = "; write a decimal point, not a comma" if re.fullmatch(r"\d+,\d+", text) else ""
        raise CollinsError(f"expected a probability, not {text[:40]!r}{hint}")
    if not 0 <= float(text) < math.inf:
        raise CollinsError(f"the probability {text} is negative or too large")
    return float(text)
