"""Dependencies that follow no bracket of a Penn tree. Each step moves words within a sound tree."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

FIXED = frozenset(
    tuple(each.split("_"))
    for each in """
    according_to as_for as_if as_of as_opposed_to as_though as_to as_well as_well_as because_of
    due_to each_other in_between in_case in_order instead_of kind_of less_than more_than of_course
    prior_to rather_than so_that sort_of such_as up_to let_alone one_another
    """.split()
)
FUNCTION_WORDS = frozenset({"case", "mark", "cc", "advmod"})
TITLES = frozenset(
    "mr mrs ms miss dr prof professor president senator sen gov governor judge gen sir".split()
)
# A name that ends in one of these is built like any noun phrase, and is no person's.
NAME_HEADS = frozenset(
    """
    academy act agency airlines airport america area army association authority avenue bank bay
    beach board building cafe center centre church city club co college commission committee company
    conference corp corporation council county court day department east energy gas grill group hall
    hospital hotel house inc institute international island kingdom lake library ltd market museum
    news office park party power republic restaurant river road room school service services shop
    square state station store street system team times university valley war west york zealand
    """.split()
)
PAIRS = {"``": "''", "-LRB-": "-RRB-"}


@dataclass(eq=False)
class Word:
    position: int
    text: str  # in lower case
    tag: str
    upos: str
    head: Word | None = None
    relation: str = "root"
    phrase: str = ""  # the label of the largest node that it heads
    span: tuple[int, int] = (0, 0)  # and that node's words
    dependents: list[Word] = field(default_factory=list, repr=False)

    def attach(self, head: Word | None, relation: str) -> None:
        if self.head:
            self.head.dependents.remove(self)
        if head:
            head.dependents.append(self)
        self.head, self.relation = head, relation

    def having(self, *relations: str) -> list[Word]:
        return [each for each in self.dependents if each.relation.partition(":")[0] in relations]

    def replace(self, old_head: Word, relation: str) -> None:
        """Take the place of the word that heads this one, and all its other dependents."""
        self.attach(old_head.head, old_head.relation)
        self.phrase, self.span = old_head.phrase, old_head.span
        for each in [*old_head.dependents]:
            each.attach(self, each.relation)
        old_head.attach(self, relation)
        old_head.span = old_head.position, old_head.position + 1


def mend(words: list[Word]) -> None:
    _fixed_expressions(words)
    _flat_names(words)
    for step in (_raised_object, _fronted_phrase, _conjunction, _within_the_rules):
        for word in words:
            step(word)
    _punctuation(words)


def _fixed_expressions(words: list[Word]) -> None:
    """The first word of "because of" stands for the whole, and the others are fixed to it."""
    texts = [word.text for word in words]
    for start, size in ((start, size) for start in range(len(words)) for size in (3, 2)):
        first, *others = parts = words[start : start + size]
        if tuple(texts[start : start + size]) not in FIXED or any(map(_is_fixed, parts)):
            continue
        outer = [each for each in parts if each.head not in parts]
        is_whole = len(outer) == 1 and all(set(each.dependents) <= set(parts) for each in parts)
        if is_whole and outer[0] is not first and first.head is outer[0]:
            first.replace(outer[0], "fixed")
        elif not is_whole and any(e.dependents or e.relation not in FUNCTION_WORDS for e in parts):
            continue
        elif not is_whole:
            first.attach(parts[-1].head, parts[-1].relation)
        if first.head not in parts:
            for each in others:
                each.attach(first, "fixed")
            first.relation = "advmod" if first.relation == "obl" else first.relation


def _is_fixed(word: Word) -> bool:
    return word.relation == "fixed" or bool(word.having("fixed"))


def _flat_names(words: list[Word]) -> None:
    """The first word of a person's name heads the rest. A title is no part of it."""
    for last in words:
        if last.tag != "NNP" or last.text.rstrip(".") in NAME_HEADS or last.having("det", "amod"):
            continue
        name = [last]
        while (before := words[name[0].position - 1]) in last.having("compound"):
            if before.text.rstrip(".") in TITLES:
                before.relation = "nmod:desc"
            elif before.tag != "NNP" or before.dependents or before.position > name[0].position:
                break
            else:
                name.insert(0, before)
        if len(name) > 1:
            name[0].replace(last, "flat")
            for each in name[1:]:
                each.relation = "flat"


def _raised_object(word: Word) -> None:
    """In "I want him to go" and "made it clear", the Penn subject is the upper verb's object."""
    if word.relation == "xcomp" and word.head:
        for subject in word.having("nsubj"):
            subject.attach(word.head, "obj")


def _fronted_phrase(word: Word) -> None:
    """A question word or relative pronoun goes to its gap."""
    if not (word.phrase.startswith("WH") and (verb := word.head)):
        return
    if verb.upos == "AUX" and verb.tag != "MD" and verb.having("nsubj") and _is_be(verb):
        word.replace(verb, "cop")
        return
    if word.relation != "obj":
        return
    *_, lowest = verbs = [*_complements(verb)]
    stranded = (each for v in verbs for each in v.having("obl") if each.tag in ("IN", "TO"))
    if preposition := next((each for each in stranded if not each.dependents), None):
        word.attach(preposition.head, "obl")
        preposition.attach(word, "case")
    else:
        lacks_subject = lowest.relation == "ccomp" and not lowest.having("nsubj", "expl")
        word.attach(lowest, "nsubj" if lacks_subject else "obj")


def _is_be(verb: Word) -> bool:
    return not verb.text.startswith(("d", "h"))


def _complements(verb: Word) -> Iterator[Word]:
    while True:
        yield verb
        if not (lower := [each for each in verb.having("xcomp", "ccomp") if each.upos == "VERB"]):
            return
        verb = lower[0]


def _conjunction(word: Word) -> None:
    """It belongs to the conjunct after it."""
    if word.relation == "cc" and word.head and word.head.position < word.position:
        later = [each for each in word.head.having("conj") if each.position > word.position]
        if later:
            word.attach(min(later, key=lambda each: each.position), "cc")


def _within_the_rules(word: Word) -> None:
    """What Universal Dependencies forbid, and an odd tree may have led to."""
    for outer in sorted(word.having("nsubj", "csubj"), key=lambda each: each.position)[:-1]:
        outer.relation = outer.relation.partition(":")[0] + ":outer"
    for first in sorted(word.having("obj"), key=lambda each: each.position)[:-1]:
        first.relation = "obl" if first.phrase.startswith("WH") else "iobj"
    if not word.head:
        return
    if word.upos == "PUNCT" or word.relation == "punct":
        word.upos, word.relation = "PUNCT", "punct"
    if word.relation in ("conj", "appos") and word.position < word.head.position:
        word.relation = "parataxis"
    if word.relation in ("punct", "cc", "aux", "cop", "mark", "case"):
        for each in [each for each in word.dependents if each.relation != "fixed"]:
            each.attach(word.head, each.relation)


def _punctuation(words: list[Word]) -> None:
    """A mark belongs to the phrase that it sets off from its head, and a pair to what it holds."""
    opened: list[Word] = []
    for mark in (word for word in words if word.relation == "punct" and not word.dependents):
        if phrase := _set_off(mark):
            mark.attach(phrase, "punct")
        if mark.tag in PAIRS:
            opened.append(mark)
        elif opened and PAIRS[opened[-1].tag] == mark.tag:
            start, end = (opening := opened.pop()).position, mark.position
            inside = (each for each in words[start + 1 : end] if each.relation != "punct")
            tops = (e for e in inside if not (e.head and start < e.head.position < end))
            if top := next(tops, None):
                opening.attach(top, "punct")
                mark.attach(top, "punct")


def _set_off(mark: Word) -> Word | None:
    head, at = mark.head, mark.position
    assert head
    sisters = [each for each in head.dependents if each.relation != "punct"]
    if at < head.position:
        before = [each for each in sisters if each.position < at]
        return max(before, key=lambda each: each.position, default=None)
    after = [each for each in sisters if each.position > at]
    return None if mark.tag == "." else min(after, key=lambda each: each.position, default=None)
