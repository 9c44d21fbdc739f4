"""English lemmas from a word and its Penn tag, in the conventions of Universal Dependencies.

A word that `irregular.txt` lists has the lemma given there. Any other loses its ending in the way
that gives a lemma of `known.txt`, or else as `endings.txt` says.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from pathlib import Path
from unicodedata import normalize

from collins._core.treebank.lemmas.clitics import spelt_out

PLAIN_MARKS = str.maketrans("‘’ʼ“”", "'''\"\"")
# Ligatures and full-width forms; and the soft hyphen and word joiner, which are not seen.
PLAIN_LETTERS = {
    code: normalize("NFKC", chr(code)) for code in (*range(0xFB00, 0xFB07), *range(0xFF01, 0xFF5F))
} | {0xAD: "", 0x2060: ""}
# Each way in which a regular ending can have been added, as an ending and what it replaced.
ENDING = "(?:ed|ing)$"
SPELLINGS = [
    ("(?<!s)s$", ""),
    ("(?<=[sxzho])es$", ""),
    ("i(?:es|ed)$", "y"),
    ("ses$", "sis"),
    (ENDING, "e"),
    (rf"^(?![^aeiou]*[aeiou][^aeiouwxy]{ENDING})(.*){ENDING}", r"\1"),  # hop would double its p
    (rf"(.)\1{ENDING}", r"\1"),
]
AS_WRITTEN = frozenset({"NNP", "ADD", "SYM", "NFP", "LS", "$"})
PREFIX = re.compile(r"(?:fore|inter|mis|out|over|pre|re|under|un|up|with)+-?(?=...)")
# Capitals that belong to the word, wherever it stands: those of TVs, iPhone and Spanish.
ACRONYM = re.compile(r"[A-Z][A-Z\d&.]{1,2}s?|[^AEIOUYa-z]+s?|.*[a-z][A-Z].*")
NATIONALITY = re.compile(
    r"(?!Urban|Suburban|Human|Organ|Veteran|Median|Civilian|Woman|Cheese|Obese)"
    r"[A-Z][a-z]{2,}(?:(?<!le)an|ese|[lq]i|ani)s?|Arab(?:ic|s)?|Dutch|French"
    r"|Greeks?|Islamic|Latin|Muslims?|Soviets?|Swiss|Welsh"
    r"|(?:Brit|Dan|Engl|Finn|Ir|Jew|Kurd|Pol|Scott|Span|Swed|Turk)ish"
)


def lemmas(words: Sequence[str], tags: Sequence[str]) -> list[str]:
    """Those of a sentence, which shows what its 's and 'd stand for."""
    return [*map(lemma, spelt_out(words, tags), tags)]


@lru_cache(maxsize=1 << 16)
def lemma(word: str, tag: str) -> str:
    """lemma("gave", "VBD") is "give". A tag that is not Penn's gives the word in lower case."""
    word = word.translate(PLAIN_LETTERS) or word
    if tag in AS_WRITTEN:
        return word
    word = word.translate(PLAIN_MARKS)
    small = word.lower()
    found = _irregular().get((small, tag)) or _by_prefix(small, tag) or _by_ending(small, tag)
    return _with_capitals_of(word, found) if _keeps_capitals(word, tag) else found


def _by_prefix(word: str, tag: str) -> str | None:
    prefix = PREFIX.match(word) if tag in ("VBD", "VBN") else None
    base = prefix and _irregular().get((word[prefix.end() :], tag))
    return prefix[0] + base if prefix and base else None


def _by_ending(word: str, tag: str) -> str:
    """Of several known lemmas the rules' own wins, unless it has another past: singe, not sing."""
    if tag not in _endings():
        return word
    guess, known = by_rule(word, tag), _known()[tag]
    found = [each for each in (guess, *candidates(word)) if each in known]
    return min(found, key=lambda each: (each, tag) in _irregular_pasts(), default=guess)


def candidates(word: str) -> list[str]:
    """Whatever the word could be a regular form of."""
    return [re.sub(ending, stem, word) for ending, stem in SPELLINGS if re.search(ending, word)]


def by_rule(word: str, tag: str) -> str:
    for ending, replacement in _endings()[tag]:
        found, changes = ending.subn(replacement, word)
        if changes and found:
            return found
    return word


def _keeps_capitals(word: str, tag: str) -> bool:
    if tag in ("NN", "NNS") and ACRONYM.fullmatch(word):
        return True
    return tag == "NNPS" or (tag in ("JJ", "NN", "NNS") and bool(NATIONALITY.fullmatch(word)))


def _with_capitals_of(word: str, small: str) -> str:
    if word.isupper():
        return small.upper()
    changed = [own if own.lower() == each else each for own, each in zip(word, small, strict=False)]
    return "".join(changed) + small[len(changed) :]


@cache
def _irregular() -> dict[tuple[str, str], str]:
    found: dict[tuple[str, str], str] = {}
    for tags, line in _lines("irregular"):
        for base, *forms in (entry.split("=") for entry in line.split()):
            found |= {(form, tag): base for form in forms or [base] for tag in tags}
    return found


@cache
def _irregular_pasts() -> set[tuple[str, str]]:
    return {(base, tag) for (_, tag), base in _irregular().items() if tag in ("VBD", "VBN")}


@cache
def _known() -> dict[str, set[str]]:
    found = defaultdict(set)
    for tags, line in _lines("known"):
        for tag in tags:
            found[tag].update(line.split())
    return found


@cache
def _endings() -> dict[str, list[tuple[re.Pattern[str], str]]]:
    rules = defaultdict(list)
    for tags, line in _lines("endings"):
        ending, _, replacement = line.partition(" ->")
        for tag in tags:
            rules[tag].append((re.compile(f"(?:{ending.strip()})$"), replacement.strip()))
    return rules


def _lines(name: str) -> Iterator[tuple[list[str], str]]:
    """Each line of a table, with the tags that its section is for."""
    tags: list[str] = []
    for line in Path(__file__).with_name(f"{name}.txt").read_text("utf-8").splitlines():
        if line.startswith("for "):
            tags = line.split()[1:]
        elif line and not line.startswith("#"):
            yield tags, line
