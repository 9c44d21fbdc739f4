"""Filling in spaCy's own attributes. Dependencies are in the scheme of its English pipelines."""

from collections.abc import Collection
from typing import Any

import numpy as np
from spacy.tokens import Doc, Span

from collins._core.treebank.universal.word import Word
from collins._parsing.result.analysis import Analysis
from collins._parsing.result.dependencies import universal_words

ATTRIBUTES = ("tag", "pos", "lemma", "dep")
NAMES = dict(
    pair.split("=")
    for pair in """
    root=ROOT obj=dobj iobj=dative nsubj:pass=nsubjpass aux:pass=auxpass nmod:poss=poss
    acl:relcl=relcl compound:prt=prt det:predet=predet cc:preconj=preconj discourse=intj
    obl=npadvmod obl:unmarked=npadvmod nmod:unmarked=npadvmod vocative=npadvmod
    nmod:desc=compound flat=compound
    """.split()
)
OF_A_CLAUSE = "nsubj", "csubj", "expl", "aux", "mark", "advcl", "obl", "punct", "parataxis", "cc"


def annotate(
    doc: Doc, parses: list[tuple[Span, Analysis]], wanted: Collection[str], overwrite: bool
) -> None:
    """A token keeps each value that it has. Dependencies are filled in for all tokens or none."""
    heads = np.arange(len(doc))
    fills_deps = "dep" in wanted and (overwrite or not doc.has_annotation("DEP"))
    for sentence, parse in parses:
        if set(wanted) != {"tag"}:
            parse.check_penn_tags("lemmas and dependencies")
        tokens = [token for token in sentence if not token.is_space]
        words = _in_spacys_scheme(universal_words(parse))
        for token in sentence:
            if token.is_space:  # it hangs on the word before it, if there is one
                heads[token.i] = max(token.i - 1, tokens[0].i if tokens else sentence.start)
                values = {"tag": "_SP", "pos": "SPACE", "lemma": token.text, "dep": "dep"}
                _fill(token, values, wanted, overwrite, fills_deps)
        for token, word, tag, lemma in zip(tokens, words, parse.tags, parse.lemmas, strict=True):
            heads[token.i] = tokens[(word.head or word).position].i
            relation = NAMES.get(word.relation, word.kind)
            values = {"tag": tag, "pos": word.upos, "lemma": lemma, "dep": relation}
            _fill(token, values, wanted, overwrite, fills_deps)
    if fills_deps and len(doc):
        steps = (heads - np.arange(len(doc))).astype(np.uint64)
        doc.from_array(["HEAD", "DEP"], np.stack([steps, doc.to_array("DEP")], axis=1))


def _fill(
    token: Any, values: dict[str, str], wanted: Collection[str], overwrite: bool, fills_deps: bool
) -> None:
    for name in wanted:
        if fills_deps if name == "dep" else overwrite or not getattr(token, name):
            setattr(token, f"{name}_", values[name])


def _in_spacys_scheme(words: list[Word]) -> list[Word]:
    """There a name's last word, a copula and a preposition are heads, unlike in UD."""
    for word in words:
        if names := word.having("flat"):
            names[-1].replace(word, "compound")
    for word in words:
        for joint in word.having("cc", "punct") if word.kind in ("conj", "appos") else ():
            if joint.position < word.position:
                joint.attach(word.head, joint.relation)
        if copulas := word.having("cop"):
            _hang_under(word, copulas[0], "acomp" if word.upos == "ADJ" else "attr")
            earlier = [each for each in word.dependents if each.position < copulas[0].position]
            for each in word.having(*OF_A_CLAUSE) + earlier:
                each.attach(copulas[0], each.relation)
        if markers := [each for each in word.having("case") if each.tag != "POS"]:
            is_adjunct, marker = word.kind in ("obl", "nmod", "attr"), markers[-1]
            _hang_under(word, marker, "pobj")
            marker.relation = "prep" if is_adjunct else marker.relation
            for each in [each for each in word.dependents if each.position < marker.position]:
                each.attach(marker, each.relation)
    return words


def _hang_under(word: Word, dependent: Word, relation: str) -> None:
    dependent.attach(word.head, word.relation)
    word.attach(dependent, relation)
