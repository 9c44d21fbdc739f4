"""Dependencies that follow no bracket of a Penn tree. Each step moves words within a sound tree."""

from collections.abc import Iterator
from itertools import groupby, pairwise, product

from collins._core.treebank.universal.word import Word

FIXED = frozenset(
    tuple(each.split("_"))
    for each in """
    according_to as_for as_if as_of as_opposed_to as_though as_to as_well as_well_as because_of
    due_to each_other in_between in_case in_order instead_of kind_of less_than more_than of_course
    prior_to rather_than so_that sort_of such_as up_to let_alone one_another
    """.split()
)
FIXED_STARTS = frozenset(each[:2] for each in FIXED)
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


def mend(words: list[Word]) -> None:
    if any(word.tag == "GW" for word in words):
        _split_words(words)
    _fixed_expressions(words)
    _flat_names(words)
    _joined_prepositions(words)
    for step in (_raised_object, _fronted_phrase, _conjunction, _second_remnant):
        for word in words:
            if word.relation in ("xcomp", "cc", "orphan") or word.phrase[:2] == "WH":
                step(word)


def _split_words(words: list[Word]) -> None:
    """Penn tags all but the last part of "with out" GW. In UD the first stands for the word."""
    for is_split, run in groupby(words[:-1], lambda word: word.tag == "GW"):
        first, *others = run
        if not is_split or (last := words[first.position + len(others) + 1]).upos == "PUNCT":
            continue
        parts = [first, *others, last]
        top = min(reversed(parts), key=_depth)
        first.attach(top.head, top.relation)
        first.upos, first.tag = last.upos, last.tag
        for part in parts[1:]:
            for each in [*part.dependents]:
                each.attach(first, each.relation)
            part.attach(first, "goeswith")
            part.upos, part.tag = "X", "GW"


def _depth(word: Word) -> int:
    depth = 0
    while word.head:
        word, depth = word.head, depth + 1
    return depth


def _fixed_expressions(words: list[Word]) -> None:
    """The first word of "because of" stands for the whole, and the others are fixed to it."""
    texts = [word.text for word in words]
    starts = [at for at, pair in enumerate(pairwise(texts)) if pair in FIXED_STARTS]
    for start, size in product(starts, (3, 2)):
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
    """Or else part of a name, or of a split word, neither of which may be."""
    relations = {word.relation, *(each.relation for each in word.dependents)}
    return word.upos == "PROPN" or bool(relations & {"fixed", "goeswith"})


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


def _joined_prepositions(words: list[Word]) -> None:
    """In "to and from the port", the second is a conjunct of the first."""
    for first, joint, second in zip(words, words[1:], words[2:], strict=False):
        if first.tag in ("IN", "TO") and joint.relation == "cc" and second.tag in ("IN", "TO"):
            head = second.head
            if head and first.head is head and first.relation in ("case", "mark"):
                second.attach(first, "conj")
                joint.attach(second, "cc")


def _second_remnant(word: Word) -> None:
    """Where a verb is left out, all that remains of its clause hangs on one word."""
    if word.relation == "orphan" and word.head and word.head.relation == "orphan":
        word.attach(word.head.head, "orphan")
