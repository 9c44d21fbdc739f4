"""A tree for LaTeX's `forest` package."""

import re
import unicodedata
from collections.abc import Sequence

from collins._core.treebank.brackets import Bracket
from collins._core.treebank.drawing import printable
from collins._core.treebank.tree import TOP

NAMES = {mark: rf"\{mark}" for mark in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
}
GREEK = """
    αalpha βbeta γgamma δdelta εepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho
    σsigma τtau υupsilon φphi χchi ψpsi ωomega
    ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega
"""
SIGNS = "≤leq ≥geq ≠neq ≈approx ∼sim ≡equiv ∞infty √surd ∈in ∑sum ⇒Rightarrow ↔leftrightarrow"
QUOTES = "«guillemotleft »guillemotright ‹guilsinglleft ›guilsinglright „quotedblbase"
LETTERS = {each[0]: rf"\ensuremath{{\{each[1:]}}}" for each in GREEK.split()}
NAMES |= {each[0]: rf"\ensuremath{{\{each[1:]}}}" for each in SIGNS.split()}
NAMES |= {each[0]: rf"\UseTextSymbol{{T1}}{{\{each[1:]}}}" for each in QUOTES.split()}
NAMES |= {"−": r"\ensuremath{-}", "′": r"\ensuremath{'}", "″": r"\ensuremath{''}"}
LONE_LETTER = re.compile(f"(?<![Ά-Ͽἀ-῾])[{''.join(LETTERS)}](?![Ά-Ͽἀ-῾])")  # a symbol, and no word
# What is left that pdfLaTeX, with no package, cannot set.
UNSET = re.compile(r"[^\0-ž‐-―‘’“”†‡•…‰€™←-↓]|[ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų]")
# Shrinks a tree that is wider than the text. `forest` itself loads the package that has this.
FITTED = r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"
LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[!?])(?=`)|(?<=,)(?=,)")


def as_latex(text: str) -> str:
    """In braces, since `forest` gives a meaning to commas, equals signs and square brackets."""
    text = unicodedata.normalize("NFC", printable(text)).translate(str.maketrans(NAMES))
    return "{" + LIGATURE.sub("{}", LONE_LETTER.sub(lambda each: LETTERS[each[0]], text)) + "}"


def draw_forest(words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]) -> str:
    if not words:
        return "% no words"
    pieces = [
        f"[{as_latex(tag)} [{as_latex(word)}]]" for word, tag in zip(words, tags, strict=True)
    ]
    for label, start, end, _ in reversed(brackets):
        pieces[start] = f"[{as_latex(label)} {pieces[start]}"
        pieces[end - 1] += "]"
    tree = f"\\begin{{forest}}\n[{TOP}\n  " + "\n  ".join(pieces) + "]\n\\end{forest}"
    tree, unset = f"{FITTED}{{%\n{tree}}}", "".join(dict.fromkeys(UNSET.findall(tree)))
    return f"% use XeLaTeX or LuaLaTeX, with a font that has {unset}\n{tree}" if unset else tree
