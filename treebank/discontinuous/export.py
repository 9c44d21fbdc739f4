"""The NEGRA export format, versions 3 and 4 (Brants, 1997).

Between #BOS and #EOS, a line holds a word or a phrase such as #500, and then a lemma (version 4
only), tag, morphology, edge label and parent. Parent 0 is the root. Secondary edges are passed
over.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import count

from collins._core.base.errors import CollinsError
from collins._core.base.limits import MAX_TOKEN_LENGTH
from collins._core.treebank.discontinuous.trees import Annotated, in_order
from collins._core.treebank.reading.reader import Located
from collins._core.treebank.tree import TOP, Tree

FIRST_PHRASE = 500
PHRASE = re.compile(r"#([0-9]{3,9})")
OPENING = re.compile(r"#(BOS|FORMAT|BOT)\s")
BRACKETING = re.compile(r"\s*\(.*\)\s*\)\s*")
Row = tuple[int, list[str]]  # a line's number and fields


def is_export(lines: list[str]) -> bool:
    """Some files of bracketing keep #BOS lines as comments."""
    first = next((line for line in map(str.strip, lines) if line and not line.startswith("%%")), "")
    return bool(OPENING.match(first)) and not any(map(BRACKETING.fullmatch, lines))


def parse_export(lines: Iterable[str], source: str) -> Iterator[Located]:
    rows: list[Row] = []
    opened, in_table = None, False  # the line of the #BOS in force; whether a #BOT is
    for number, line in enumerate(lines, 1):
        fields = _fields(line)
        mark = fields[0] if fields else None
        if mark == "#BOS" and opened:
            break
        if mark == "#BOS":
            rows, opened = [], number
        elif mark == "#EOS" and opened:
            yield Located(_tree(rows, source), source, opened)
            opened = None
        elif opened and fields:
            rows.append((number, fields))
        elif mark in ("#BOT", "#EOT"):
            in_table = mark == "#BOT"
        elif fields and mark != "#FORMAT" and not in_table:
            raise CollinsError("expected #BOS, to begin a sentence", source, number)
    if opened:
        raise CollinsError("this sentence has no #EOS", source, opened)


def _fields(line: str) -> list[str]:
    """Tabs separate where there are enough, so that a word may hold a space."""
    line = line.partition("%%")[0].strip(" \t")
    by_tabs = re.split(r" *\t[ \t]*", line)
    if len(by_tabs) < 5:
        return re.findall(r"[^ \t]+", line)
    return [*by_tabs[:2], *(field for cell in by_tabs[2:] for field in cell.split(" ") if field)]


def _tree(rows: list[Row], source: str) -> Tree:
    phrases, links, positions = {0: Tree(TOP)}, [], count()
    for number, fields in rows:
        name, *columns = fields
        lemma = columns.pop(0) if len(fields) > 5 and len(fields) % 2 == 0 else None
        if (
            len(columns) < 4
            or not re.fullmatch("[0-9]{1,9}", columns[3])
            or max(map(len, fields)) > MAX_TOKEN_LENGTH
        ):
            raise CollinsError(
                "expected a word, tag, morphology, edge label and parent's number", source, number
            )
        node = Annotated(columns[0], lemma=lemma, morphology=columns[1], edge=columns[2])
        if not (phrase := PHRASE.fullmatch(name)) or int(phrase[1]) < FIRST_PHRASE:
            node.word = f"{next(positions)}={name}"
        elif phrases.setdefault(int(phrase[1]), node) is not node:
            raise CollinsError(f"phrase {name} is listed twice", source, number)
        links.append((number, node, int(columns[3])))
    for number, node, parent in links:
        if parent not in phrases:
            raise CollinsError(f"the sentence has no phrase #{parent}", source, number)
        phrases[parent].children.append(node)
    reached = set(map(id, phrases[0].nodes()))
    for number, node, _ in links:
        if id(node) not in reached or not (node.word or node.children):
            cause = (
                "this phrase has no children"
                if id(node) in reached
                else "its parents go round in a circle"
            )
            raise CollinsError(cause, source, number)
    return in_order(phrases[0])
