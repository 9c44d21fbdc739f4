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


def phrase_clues(
    words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]
) -> list[Clues]:
    """A row for each bracket."""
    return [*map(_Tree(words, tags, brackets).clues, brackets)]


class _Tree:
    """Two brackets may be equal, so each is known by its id."""

    def __init__(
        self, words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]
    ) -> None:
        self._keys = [*map(word_key, words), ""]
        self._words, self._tags = [*map(_code, self._keys)], [*map(_code, tags), 0]
        phrases = [(TOP, 0, len(words), -1), *brackets]
        self._children = dict(zip(map(id, phrases), families(tags, phrases), strict=True))
        self._parents = {
            id(child): (each, at)
            for each in phrases
            for at, child in enumerate(self._children[id(each)])
        }

    def _lowest_vp(self, phrase: Bracket) -> Bracket:
        while lower := [each for each in self._children.get(id(phrase), ()) if each[0] == "VP"]:
            phrase = lower[-1]
        return phrase

    def clues(self, phrase: Bracket) -> Clues:
        (label, start, end, head), words, tags = phrase, self._words, self._tags
        family, (parent, at) = self._children[id(phrase)], self._parents[id(phrase)]
        inner = next((c for c in family[::-1] if c[3] != head and c[0][0].isalpha()), NOTHING)
        grandparent, _ = self._parents.get(id(parent), (NOTHING, 0))
        siblings = self._children[id(parent)]
        before, _, after, after_next = [NOTHING, *siblings, NOTHING, NOTHING][at : at + 4]
        place = at - next((i for i, each in enumerate(siblings) if each[3] == parent[3]), 0)
        return Clues(
            guess=0,
            label=_code(label),
            word=words[head],
            tag=tags[head],
            ending=_code(self._keys[head][-3:]),
            first=words[start],
            first_child=_code(family[0][0]),
            size=(end - start).bit_length(),
            inner=words[inner[3]],
            inner_tag=tags[inner[3]],
            inner_label=_code(inner[0]),
            inner_first=words[inner[1]] if inner[0] else 0,
            word_before=words[start - 1],
            parent=_code(parent[0]),
            parent_word=words[parent[3]],
            parent_tag=tags[parent[3]],
            stem=_code(self._keys[parent[3]][:4]),
            verb=words[self._lowest_vp(parent)[3]],
            place=max(min(place, 3), -3),
            site=_code(f"{label} {parent[0]} {(place > 0) - (place < 0)}"),
            grandparent=_code(grandparent[0]),
            grand_word=words[grandparent[3]],
            before=_code(before[0]),
            before_word=words[before[3]],
            after=_code(after[0]),
            after_next=_code(after_next[0]),
        )
