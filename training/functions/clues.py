"""What the function tagger sees of a phrase: its labels, its heads and its neighbours."""

from collections.abc import Sequence
from functools import lru_cache

from training.model1.symbols import word_key
from training.tagger.features import offsets_of, text_code
from treebank.brackets import Bracket, families
from treebank.tree import TOP

# GUESS is written by the tagger. INNER is the head of the phrase's last child that is not its head,
# such as a PP's object. The VERB is the parent's head, or that of the last VP under it.
CLUES = (
    *("GUESS", "LABEL", "WORD", "TAG", "END", "FIRST", "FIRST_CHILD", "SIZE"),
    *("INNER", "INNER_TAG", "INNER_LABEL", "INNER_FIRST", "WORD_BEFORE"),
    *("PARENT", "PARENT_WORD", "PARENT_TAG", "VERB", "PLACE", "GRANDPARENT", "GRAND_WORD"),
    *("BEFORE", "BEFORE_WORD", "AFTER", "AFTER_NEXT", "SITE"),
)
# Files depend on this. SITE is the label with the parent's, and the side of the parent's head.
FEATURES = """
    LABEL  SITE  SITE,PLACE  SITE,BEFORE  SITE,AFTER  SITE,BEFORE,AFTER  SITE,AFTER,AFTER_NEXT
    LABEL,WORD  SITE,WORD  SITE,TAG  LABEL,END  LABEL,FIRST  LABEL,FIRST,WORD  SITE,FIRST_CHILD
    SITE,SIZE LABEL,INNER  WORD,INNER  WORD,INNER_TAG  LABEL,WORD,INNER_LABEL  WORD,INNER_FIRST
    LABEL,INNER_FIRST SITE,PARENT_WORD  SITE,PARENT_WORD,PLACE  SITE,PARENT_TAG  WORD,PARENT_WORD
    LABEL,VERB WORD,VERB,PLACE SITE,WORD,PLACE  SITE,WORD,BEFORE  SITE,WORD,PARENT_TAG
    SITE,WORD_BEFORE SITE,BEFORE_WORD SITE,GRANDPARENT  SITE,PARENT_WORD,GRANDPARENT SITE,GRAND_WORD
    SITE,TAG,BEFORE SITE,TAG,PARENT_WORD
""".split()  # noqa: SIM905
OFFSETS = offsets_of(FEATURES, CLUES)
NOTHING: Bracket = ("", 0, 0, -1)


_code = lru_cache(maxsize=1 << 16)(text_code)


def phrase_clues(
    words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]
) -> list[list[int]]:
    """A row for each bracket."""
    keys = [*map(word_key, words), ""]  # position -1 is no word
    word, tag = [*map(_code, keys)], [*map(_code, tags), 0]
    phrases = [(TOP, 0, len(words), -1), *brackets]
    children = {
        id(each): family for each, family in zip(phrases, families(tags, phrases), strict=True)
    }
    parents = {
        id(child): (each, at) for each in phrases for at, child in enumerate(children[id(each)])
    }

    def own_clues(phrase: Bracket) -> list[int]:
        (label, start, end, head), family = phrase, children[id(phrase)]
        inner = next((c for c in family[::-1] if c[3] != head and c[0][0].isalpha()), NOTHING)
        inner_first = word[inner[1]] if inner[0] else 0
        return [
            *(0, _code(label), word[head], tag[head], _code(keys[head][-3:]), word[start]),
            *(_code(family[0][0]), (end - start).bit_length(), word[inner[3]], tag[inner[3]]),
            *(_code(inner[0]), inner_first, word[start - 1]),
        ]

    def context_clues(phrase: Bracket) -> list[int]:
        parent, at = parents[id(phrase)]
        grandparent, siblings = parents.get(id(parent), (NOTHING, 0))[0], children[id(parent)]
        before, _, after, after_next = [NOTHING, *siblings, NOTHING, NOTHING][at : at + 4]
        head_at = next((i for i, each in enumerate(siblings) if each[3] == parent[3]), 0)
        verb = parent
        while lower := [c for c in children[id(verb)] if c[0] == "VP" and id(c) in children]:
            verb = lower[-1]
        site = f"{phrase[0]} {parent[0]} {(at > head_at) - (at < head_at)}"
        return [
            *(_code(parent[0]), word[parent[3]], tag[parent[3]], word[verb[3]]),
            *(max(min(at - head_at, 3), -3), _code(grandparent[0]), word[grandparent[3]]),
            *(
                _code(before[0]),
                word[before[3]],
                _code(after[0]),
                _code(after_next[0]),
                _code(site),
            ),
        ]

    return [own_clues(phrase) + context_clues(phrase) for phrase in brackets]
