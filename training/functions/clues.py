"""What the function tagger sees of a phrase: its labels, its heads and its neighbours."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from collins._core.training.model1.symbols import word_key
from collins._core.training.tagger.features import offsets_of, text_code
from collins._core.treebank.brackets import Bracket, families
from collins._core.treebank.tree import TOP

NOTHING: Bracket = ("", 0, 0, -1)  # position -1 is no word


class Clues(NamedTuple):
    """All but the numbers are hashes of text."""

    guess: int  # written by the tagger
    label: int
    word: int  # the head word
    tag: int
    ending: int
    first: int  # word
    first_child: int
    size: int
    inner: int  # the head word of the last child that is not the head, such as a PP's object
    inner_tag: int
    inner_label: int
    inner_first: int
    word_before: int
    parent: int
    parent_word: int
    parent_tag: int
    stem: int  # the start of the parent's head word, which its inflections share
    verb: int  # the parent's head word, or that of the last VP under it
    place: int  # among its siblings, counted from the head
    site: int  # its label, its parent's, and its side of the head
    grandparent: int
    grand_word: int
    before: int  # a sibling's label
    before_word: int
    after: int
    after_next: int


# Each feature is up to three clues. Files depend on this.
FEATURES = """
    label  site  site,place  site,before  site,after  site,before,after  site,after,after_next
    label,word  site,word  site,tag  label,ending  label,first  label,first,word  site,first_child
    site,size  label,inner  word,inner  word,inner_tag  label,word,inner_label  word,inner_first
    label,inner_first  site,parent_word  site,parent_word,place  site,parent_tag  word,parent_word
    label,verb  word,verb,place  site,word,place  site,word,before  site,word,parent_tag
    site,word_before  site,before_word  site,grandparent  site,parent_word,grandparent
    site,grand_word  site,tag,before  site,tag,parent_word  word,stem  site,stem,place
    word,stem,place  word,inner_tag,parent  word,inner_first,inner_tag
""".split()
OFFSETS = offsets_of(FEATURES, Clues._fields)

_code = lru_cache(maxsize=1 << 16)(text_code)


@lru_cache(maxsize=1 << 16)
def _word_codes(word: str) -> tuple[int, int, int]:
    """Of the word, its ending and its stem."""
    key = word_key(word)
    return text_code(key), text_code(key[-3:]), text_code(key[:4])


@lru_cache(maxsize=1 << 14)
def _site_codes(label: str, parent: str, place: int) -> tuple[int, int, int, int]:
    site = text_code(f"{label} {parent} {(place > 0) - (place < 0)}")
    return text_code(label), text_code(parent), max(min(place, 3), -3), site


def phrase_clues(
    words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]
) -> list[tuple[int, ...]]:
    """The fields of `Clues` for each bracket. Two may be equal, so each is known by its id."""
    word, ending, stem = zip(*map(_word_codes, [*words, ""]), strict=True)
    tag, code, phrases = [*map(_code, tags), 0], _code, [(TOP, 0, len(words), -1), *brackets]
    children = dict(zip(map(id, phrases), families(tags, phrases), strict=True))
    parents, rows = {id(phrases[0]): NOTHING}, {}
    for parent in phrases:
        siblings, grandparent, above = children[id(parent)], parents[id(parent)], parent[3]
        around = [NOTHING, *siblings, NOTHING, NOTHING]
        head_at, verb = _head_index(parent, siblings), word[_lowest_vp(parent, children)[3]]
        for at, phrase in enumerate(siblings):
            if not (family := children.get(id(phrase))):
                continue
            (name, start, end, head), inner = phrase, _inner(phrase, family)
            label, parent_label, place, site = _site_codes(name, parent[0], at - head_at)
            before, _, after, after_next = around[at : at + 4]
            parents[id(phrase)], rows[id(phrase)] = parent, (
                0, label, word[head], tag[head], ending[head],
                word[start], code(family[0][0]), (end - start).bit_length(),
                word[inner[3]], tag[inner[3]], code(inner[0]), word[inner[1]] if inner[0] else 0,
                word[start - 1], parent_label, word[above], tag[above], stem[above], verb,
                place, site, code(grandparent[0]), word[grandparent[3]],
                code(before[0]), word[before[3]], code(after[0]), code(after_next[0]),
            )  # fmt: skip
    return [rows[id(each)] for each in brackets]


def _head_index(phrase: Bracket, family: list[Bracket]) -> int:
    for at, child in enumerate(family):
        if child[3] == phrase[3]:
            return at
    return 0


def _inner(phrase: Bracket, family: list[Bracket]) -> Bracket:
    for child in reversed(family):
        if child[3] != phrase[3] and child[0][0].isalpha():
            return child
    return NOTHING


def _lowest_vp(phrase: Bracket, children: dict[int, list[Bracket]]) -> Bracket:
    while lower := [each for each in children.get(id(phrase), ()) if each[0] == "VP"]:
        phrase = lower[-1]
    return phrase
