"""What Universal Dependencies forbid, and an odd tree or a wrong tag may have led to."""

from functools import cache

from collins._core.treebank.lemmas import lemma
from collins._core.treebank.universal.word import Word, kind_of

AUXILIARIES = frozenset(
    "be can could dare do get have may might must need ought shall should will would".split()
)
# Function words, and the only dependents that they may have.
PARTS = frozenset({"fixed", "goeswith"})
DEPENDENTS = {
    **dict.fromkeys(["punct", "goeswith", "fixed"], frozenset[str]()),
    **dict.fromkeys(["cc", "aux", "cop"], PARTS),
    **dict.fromkeys(["case", "mark"], PARTS | {"conj"}),
    "det": PARTS | {"advmod", "case", "cc", "compound", "conj", "det", "obl", "punct"},
}
# The tags that a relation allows. A word with any other gets the first.
TAGS = {
    "advmod": "ADV ADJ CCONJ DET PART SYM",
    "case": "ADP ADV CCONJ INTJ NOUN PART SCONJ SYM VERB X",
    "cc": "CCONJ ADP ADV PART SCONJ SYM X",
    "det": "DET PRON",
    "expl": "PRON DET PART",
    "mark": "SCONJ ADP ADV CCONJ PART SYM VERB X",
    "nummod": "NUM NOUN SYM",
    "punct": "PUNCT",
}
# But where the tag is the surer of the two, the relation gives way.
RELATIONS = {
    **{("advmod", upos): "obl:unmarked" for upos in ("NOUN", "NUM", "PRON", "PROPN")},
    ("advmod", "INTJ"): "discourse",
    ("advmod", "VERB"): "advcl",
    ("nummod", "ADJ"): "amod",
    ("nummod", "ADV"): "advmod",
    ("nummod", "DET"): "det",
    ("nummod", "PROPN"): "compound",
}
# What a fixed expression acts as, and the tags that its first word may then have.
EXPRESSIONS = {
    "advmod": ("ADV", "ADJ ADP ADV DET NOUN"),
    "case": ("ADP", "ADJ ADP ADV SCONJ VERB"),
    "cc": ("CCONJ", "ADP ADV VERB"),
    "mark": ("SCONJ", "ADJ ADP ADV SCONJ"),
}
NOMINAL_KINDS = frozenset({"nsubj", "obj", "iobj", "obl", "vocative", "expl", "nmod"})


def make_valid(words: list[Word]) -> None:
    waiting = [word for word in words if not word.head]
    while waiting:  # heads first, so that a word rises only to one that is settled
        word = waiting.pop()
        waiting += word.dependents
        _fit_tag(word)
        _leave_function_word(word)
    for word in words:
        if word.dependents:
            _fit_dependents(word)


def _fit_tag(word: Word) -> None:
    is_helper = word.kind in ("aux", "cop")
    if is_helper or word.upos == "AUX":
        is_auxiliary = lemma(word.text, word.tag) in AUXILIARIES
        word.upos = "AUX" if is_auxiliary else "VERB"
        if is_helper and not is_auxiliary:
            word.relation = "dep"
    if word.upos == "PUNCT" and word.head:
        word.relation = "punct"
    if word.dependents and word.having("fixed"):
        acts_as, tags = EXPRESSIONS.get(word.kind, ("PRON", "DET"))
        if word.upos in tags.split():
            word.acts_as = acts_as
            return
    word.relation, word.upos = _agreeing(word.relation, word.upos)


@cache
def _agreeing(relation: str, upos: str) -> tuple[str, str]:
    relation = RELATIONS.get((kind_of(relation), upos), relation)
    allowed = TAGS.get(kind_of(relation), upos).split()
    return relation, upos if upos in allowed else allowed[0]


def _leave_function_word(word: Word) -> None:
    while word.head and (allowed := DEPENDENTS.get(kind_of(word.head.relation))) is not None:
        if word.kind in allowed:
            break
        word.attach(word.head.head, word.relation)


def _fit_dependents(word: Word) -> None:
    """One subject, one object, no oblique on a plain noun, and conjuncts after their head."""
    kinds = [kind_of(each.relation) for each in word.dependents]
    if kinds.count("nsubj") + kinds.count("csubj") > 1:
        for outer in sorted(word.having("nsubj", "csubj"), key=lambda each: each.position)[:-1]:
            outer.relation = f"{outer.kind}:outer"
    if kinds.count("obj") > 1:
        for first in sorted(word.having("obj"), key=lambda each: each.position)[:-1]:
            first.relation = "obl" if first.phrase.startswith("WH") else "iobj"
    if word.upos in ("NOUN", "PROPN", "PRON") and word.kind in NOMINAL_KINDS:
        for each in word.having("obl") if "cop" not in kinds and "nsubj" not in kinds else ():
            each.relation = "nmod:unmarked" if each.relation == "obl:unmarked" else "nmod"
    for each, kind in zip(word.dependents, kinds, strict=True):
        if kind in ("conj", "appos", "flat") and each.position < word.position:
            each.relation = "parataxis"
