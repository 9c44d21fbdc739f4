"""Contractions that are written with no apostrophe: "dont" is do nt, as in UD English EWT."""

import re
from collections.abc import Sequence

# Each ending, and the words that it follows. "well", "were", "shed" and the like are always words.
HOSTS = {
    "nt": "ai are ca could did do does had has have is must need should was were wo would",
    "s": "he here how it let she that there what where who",
    "m": "i",
    "re": "they you",
    "ve": "could i might must should they we would you",
    "ll": "i it that they you",
    "d": "i they you",
}
PAIRS = frozenset((host, ending) for ending, hosts in HOSTS.items() for host in hosts.split())
# In capitals a short one is an abbreviation, as IM and ID are.
HOST_LENGTHS = {
    spelling: len(host)
    for host, ending in PAIRS
    for word in [host + ending]
    for spelling in (word, word.capitalize(), word.upper() if len(word) > 3 else word)
}
ENDINGS = frozenset({*HOSTS, *map(str.upper, HOSTS)})

# Those that are words too are split only here. The "_" is the word, among its neighbours.
NO_NOUN = (
    r"(?!(?i:an?|the|his|her|its|my|our|your|their|such|of|is|was|are|were|be|.*s['’]|.*['’]s) _)"
)
AUXILIARY = rf"(?i:i|you|he|she|it|we|they) _ .*|{NO_NOUN}.* _ (?!(?:to|of|and|is|was)$)[^\W\d]+"
PLACES = {
    "cant": AUXILIARY,
    "wont": AUXILIARY,
    "its": r".* _ (?:an?|the|my|your|our|not|so|too|been|because|gonna|ok|okay|me)",
    "lets": r"(?:\W*|(?i:so|ok|okay|now)) _ (?:be|do|get|go|have|make|not|play|say|see|start|try)",
    "ill": rf"{NO_NOUN}.* _ (?:be|call|let|see|take|try)",
    "id": rf"{NO_NOUN}.* _ (?:like|love|prefer|rather)",
}
REACH = 30  # characters in which a neighbour is looked for
WORD = re.compile(r"[\w'’-]+|\S")


def host_length(text: str, start: int, end: int) -> int:
    """Where to split the word that the text has there, which is in `HOST_LENGTHS`; or else 0."""
    word = text[start:end]
    if word == "im" and text[start - 1 : start] in ("'", "’"):  # for "him"
        return 0
    if place := PLACES.get(word.lower()):
        before = WORD.findall(text, max(start - REACH, 0), start)[-1:]
        after = WORD.findall(text, end, end + REACH)[:1]
        if not re.fullmatch(place, f"{''.join(before)} _ {''.join(after)}"):
            return 0
    return HOST_LENGTHS[word]


def with_apostrophes(words: Sequence[str]) -> Sequence[str]:
    """The words as a model knows them: do nt is do n't. Each depends only on the one before it."""
    if ENDINGS.isdisjoint(words):
        return words
    read = list(words)
    for at in range(1, len(words)):
        ending = words[at]
        if ending in ENDINGS and (words[at - 1].lower(), ending.lower()) in PAIRS:
            read[at] = "n't" if ending.lower() == "nt" else f"'{ending.lower()}"
    return read
