"""What Universal Dependencies forbid, and an odd tree or a wrong tag may have led to."""

from collins._core.treebank.lemmas import lemma
from collins._core.treebank.universal.word import Word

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
        _fit_dependents(word)


def _fit_tag(word: Word) -> None:
    if word.upos == "AUX" or word.kind in ("aux", "cop"):
        is_auxiliary = lemma(word.text, word.tag) in AUXILIARIES
        word.upos = "AUX" if is_auxiliary else "VERB"
        if word.kind in ("aux", "cop") and not is_auxiliary:
            word.relation = "dep"
    if word.upos == "PUNCT" and word.head:
        word.relation = "punct"
    acts_as, tags = EXPRESSIONS.get(word.kind, ("PRON", "DET"))
    if word.having("fixed") and word.upos in tags.split():
        word.acts_as = acts_as
        return
    word.relation = RELATIONS.get((word.kind, word.upos), word.relation)
    if (allowed := TAGS.get(word.kind, "").split()) and word.upos not in allowed:
        word.upos = allowed[0]


def _leave_function_word(word: Word) -> None:
    while word.head and word.kind not in DEPENDENTS.get(word.head.kind, [word.kind]):
        word.attach(word.head.head, word.relation)


def _fit_dependents(word: Word) -> None:
    """One subject, one object, no oblique on a plain noun, and conjuncts after their head."""
    for outer in sorted(word.having("nsubj", "csubj"), key=lambda each: each.position)[:-1]:
        outer.relation = f"{outer.kind}:outer"
    for first in sorted(word.having("obj"), key=lambda each: each.position)[:-1]:
        first.relation = "obl" if first.phrase.startswith("WH") else "iobj"
    is_nominal = word.upos in ("NOUN", "PROPN", "PRON") and word.kind in NOMINAL_KINDS
    for each in word.having("obl") if is_nominal and not word.having("cop", "nsubj") else ():
        each.relation = "nmod:unmarked" if each.relation == "obl:unmarked" else "nmod"
    for each in word.having("conj", "appos", "flat"):
        each.relation = each.relation if each.position > word.position else "parataxis"
