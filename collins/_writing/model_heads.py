"""The columns of `--output conllu`: Model 1's heads, with the nearest Universal names."""

import re
from collections.abc import Sequence

from collins._core.treebank.brackets import Bracket, attachments, families
from collins._parsing.result.analysis import Analysis

Columns = tuple[str, int | None, str, str]
Link = tuple[int | None, tuple[str, str, str]]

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
AUXILIARY = re.compile(r"(?i)ha(?:ve|s|d|ving)|do|does|did|['’](?:ve|d)")
BE = re.compile(r"(?i)be|am|is|are|was|were|been|being|ai|['’](?:s|m|re)")


def model_columns(parse: Analysis) -> list[Columns]:
    """Each word's UPOS, head, relation, and a note of the labels that the relation comes from."""
    tags, brackets = parse.tags, _headed_by_words(parse)
    links, columns = attachments(tags, brackets), []
    functions = functions_by_head(brackets[1:], parse.functions or [()] * len(brackets[1:]))
    for position, (head, (parent, _, label)) in enumerate(links):
        name = "root" if head is None else "punct" if UPOS.get(label) == "PUNCT" else "dep"
        if name == "dep" and head is not None and parse.functions is not None:
            name = relation_name(parent, label, functions.get(position, ()), position > head)
        note = "Relation=" + "/".join(links[position][1]).replace("|", "_")
        columns.append((UPOS.get(tags[position], "X"), head, name, note))
    return _in_context(columns, links, parse.words)


def _headed_by_words(parse: Analysis) -> list[Bracket]:
    """The brackets under a root. A mark heads a phrase only if there is nothing else in it."""
    tags, brackets = parse.tags, parse.rooted_brackets
    heads = {(tag, at, at + 1, at): at for at, tag in enumerate(tags)}
    for bracket, children in reversed([*zip(brackets, families(tags, brackets), strict=True)]):
        choices = [heads[child] for child in sorted(children, key=lambda c: c[3] != bracket[3])]
        heads[bracket] = next((at for at in choices if UPOS.get(tags[at]) != "PUNCT"), choices[0])
    return [(*bracket[:3], heads[bracket]) for bracket in brackets]


def _in_context(columns: list[Columns], links: list[Link], words: Sequence[str]) -> list[Columns]:
    """An auxiliary, a subordinator and the first of two objects show only in their surroundings."""
    complements = {(head, parent, label) for head, (parent, _, label) in links}
    last_objects = {head: at for at, (_, head, name, _) in enumerate(columns) if name == "obj"}
    for at, (upos, head, name, note) in enumerate(columns):
        helps = {(at, parent, "VP") for parent in ("VP", "SQ", "SINV")} & complements
        if upos == "VERB" and (
            BE.fullmatch(words[at]) or (helps and AUXILIARY.fullmatch(words[at]))
        ):
            upos = "AUX"
        elif upos == "ADP" and {(at, "SBAR", "S"), (at, "PP", "S")} & complements:
            upos = "SCONJ"
        columns[at] = (
            upos,
            head,
            "iobj" if name == "obj" and at < last_objects[head] else name,
            note,
        )
    return columns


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
