"""A tree for LaTeX's `forest` package."""

import re
from collections.abc import Sequence

from treebank.brackets import Bracket
from treebank.drawing import printable
from treebank.tree import TOP

NAMES = {mark: rf"\{mark}" for mark in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
}
LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[!?])(?=`)|(?<=,)(?=,)")


def as_latex(text: str) -> str:
    """In braces, since `forest` gives a meaning to commas, equals signs and square brackets."""
    return "{" + LIGATURE.sub("{}", printable(text).translate(str.maketrans(NAMES))) + "}"


def draw_forest(words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]) -> str:
    if not words:
        return "% no words"
    pieces = [
        f"[{as_latex(tag)} [{as_latex(word)}]]" for word, tag in zip(words, tags, strict=True)
    ]
    for label, start, end, _ in reversed(brackets):
        pieces[start] = f"[{as_latex(label)} {pieces[start]}"
        pieces[end - 1] += "]"
    return f"\\begin{{forest}}\n[{TOP}\n  " + "\n  ".join(pieces) + "]\n\\end{forest}"
