"""What the verbs 's and 'd stand for, which only the words after them can tell."""

import re
from collections.abc import Sequence

CLITIC = re.compile(r"(?i)['’ʼ]?([sd])")
NOUN_PHRASE_STARTS = frozenset("DT PDT PRP PRP$ NN NNS NNP NNPS CD JJ JJR $".split())
TIME_WORDS = frozenset("every each next last today tonight tomorrow yesterday".split())
# Participles that are hardly ever passive; and those whose passive is followed by a noun phrase.
ACTIVE = frozenset(
    """
    appeared arrived become been begun come died disappeared fallen gone got gotten had happened
    lived managed risen seemed slept stayed tried wanted
    """.split()
)
NAMING = frozenset("called considered deemed dubbed entitled named rated spelled titled".split())


def spelt_out(words: Sequence[str], tags: Sequence[str]) -> list[str]:
    """The words, with have, do or would for each clitic that is surely one of those."""
    found = [*words]
    for at, (word, tag) in enumerate(zip(words, tags, strict=True)):
        if len(word) < 3 and tag in ("VBZ", "VBD", "MD") and (clitic := CLITIC.fullmatch(word)):
            found[at] = _full_form(clitic[1].lower(), words, tags, at) or word
    return found


def _full_form(letter: str, words: Sequence[str], tags: Sequence[str], at: int) -> str | None:
    verb = _skip(tags, at + 1, {"RB"})
    is_asked = at > 0 and tags[at - 1] in ("WP", "WRB")
    if is_inverted := is_asked and verb < len(tags) and tags[verb] in NOUN_PHRASE_STARTS:
        verb = _skip(tags, verb, {*NOUN_PHRASE_STARTS, "RB"})
    if verb == len(tags):
        return None
    if tags[verb] == "VBN":
        if letter == "d":
            return "have"
        has_fronted_object = (
            is_inverted and tags[at - 1] == "WP" and words[at + 1].lower() in ("he", "she")
        )
        return "have" if _is_perfect(words, tags, verb, has_fronted_object) else None
    if tags[verb] != "VB":
        return None
    if is_inverted and words[verb].lower() not in ("like", "be"):
        return "do"
    return "would" if letter == "d" else None


def _is_perfect(words: Sequence[str], tags: Sequence[str], verb: int, has_object: bool) -> bool:
    """A passive has no object."""
    after = _skip(tags, verb + 1, {"RP"})
    has_object |= (
        after < len(tags)
        and tags[after] in NOUN_PHRASE_STARTS
        and words[after].lower() not in TIME_WORDS
        and (tags[after] not in ("JJ", "JJR") or "NN" in "".join(tags[after + 1 : after + 3]))
    )
    participle = words[verb].lower()
    return participle in ACTIVE or (has_object and participle not in NAMING)


def _skip(tags: Sequence[str], at: int, skipped: set[str]) -> int:
    while at < len(tags) and tags[at] in skipped:
        at += 1
    return at
