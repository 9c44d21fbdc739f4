"""Reading the tables of rules."""

import re
from functools import cache
from pathlib import Path

from collins._core.treebank.search.matching import Condition
from collins._core.treebank.search.rules import Rules
from collins._core.treebank.search.syntax import read_pattern

ANY_PHRASE = "*"


@cache
def table(name: str) -> Rules[str]:
    return Rules([(answer, pattern(text)) for answer, text in _rows(name, 2)])


@cache
def head_rules(category: str) -> Rules[tuple[int, int]]:
    """For one kind of phrase. An answer is a rule's number, and 1 for left or -1 for right."""
    rows = (row for row in _rows("heads", 3) if {category, ANY_PHRASE} & {*row[0].split("|")})
    return Rules(
        [
            ((n, 1 if side == "left" else -1), pattern(text))
            for n, (_, side, text) in enumerate(rows)
        ]
    )


@cache
def _rows(name: str, columns: int) -> list[list[str]]:
    lines = Path(__file__).with_name(f"{name}.txt").read_text("utf-8").splitlines()
    return [line.split(None, columns - 1) for line in lines if line and not line.startswith("#")]


@cache
def pattern(text: str) -> Condition:
    return read_pattern(_expanded(text))


def _expanded(text: str) -> str:
    names = {name: meaning for name, meaning in _rows("words", 2)}  # noqa: C416
    return re.sub(r"%([A-Z_]+)", lambda match: _expanded(names[match[1]]), text)
