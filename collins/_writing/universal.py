"""Penn tags and labels in the terms of Universal Dependencies, for CoNLL-U."""

from collections.abc import Sequence

from treebank.brackets import Bracket

PENN_TAGS = {
    "ADJ": "JJ JJR JJS AFX",
    "ADP": "IN RP",
    "ADV": "RB RBR RBS WRB",
    "AUX": "MD",
    "CCONJ": "CC",
    "DET": "DT PDT WDT",
    "INTJ": "UH",
    "NOUN": "NN NNS",
    "NUM": "CD",
    "PART": "POS TO",
    "PRON": "PRP PRP$ WP WP$ EX",
    "PROPN": "NNP NNPS",
    "PUNCT": ". , : `` '' -LRB- -RRB- HYPH NFP",
    "SCONJ": "",
    "SYM": "SYM $ #",
    "VERB": "VB VBD VBG VBN VBP VBZ",
}
UPOS = {tag: upos for upos, tags in PENN_TAGS.items() for tag in (upos, *tags.split())}

CLAUSES = frozenset({"S", "SBAR", "SBARQ", "SINV", "SQ"})
ADVERBIAL = frozenset({"ADV", "BNF", "CLR", "DIR", "DTV", "EXT", "LOC", "MNR", "PRP", "PUT", "TMP"})
NOMINALS = frozenset({"NP", "NML", "NX", "WHNP"})
BY_UPOS = {"PUNCT": "punct", "CCONJ": "cc"}
IN_A_NOMINAL = {
    "DT": "det",
    "CD": "nummod",
    "ADJP": "amod",
    "JJ": "amod",
    "JJR": "amod",
    "JJS": "amod",
}
IN_A_NOMINAL |= {"PP": "nmod", "PRP$": "nmod:poss", "SBAR": "acl"}


def functions_by_head(
    brackets: Sequence[Bracket], functions: Sequence[tuple[str, ...]]
) -> dict[int, tuple[str, ...]]:
    """For each head word, the functions of the largest phrase that it heads."""
    return {each[3]: tags for each, tags in zip(brackets[::-1], functions[::-1], strict=True)}


def relation_name(parent: str, label: str, functions: tuple[str, ...], follows_head: bool) -> str:
    """The relation of a modifier with this label or tag, or "dep" if these do not tell."""
    if "SBJ" in functions:
        return "csubj" if label in CLAUSES else "nsubj"
    if "PRD" in functions:
        return "xcomp"
    if "VOC" in functions:
        return "vocative"
    if UPOS.get(label) in BY_UPOS:
        return BY_UPOS[UPOS[label]]
    if parent in NOMINALS:
        return IN_A_NOMINAL.get(label, "dep")
    if label == "ADVP":
        return "advmod"
    if ADVERBIAL.intersection(functions):
        return "advcl" if label in CLAUSES else "obl"
    if parent == "VP" and follows_head and not functions:
        return {"NP": "obj", "SBAR": "ccomp", "PRT": "compound:prt"}.get(label, "dep")
    return "dep"
