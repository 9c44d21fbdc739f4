"""The syntactic complexity of English trees: L2SCA's counts and indices, and four means by word."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, compress
from pathlib import Path

from collins._core.treebank.brackets import Bracket, attachments, build_tree
from collins._core.treebank.measures import measure_words
from collins._core.treebank.search.indexed import indexed
from collins._core.treebank.search.matching import Condition, matches
from collins._core.treebank.search.syntax import read_pattern
from collins._core.treebank.tree import Tree

COUNTS = ("W", "S", "VP", "C", "T", "DC", "CT", "CP", "CN")
# Each index and mean, with what it divides by what.
RATIOS = {
    "MLS": ("W", "S"),
    "MLT": ("W", "T"),
    "MLC": ("W", "C"),
    **{
        name: (name.split("/")[0], name.split("/")[1])
        for name in "C/S VP/T C/T DC/C DC/T T/S CT/T CP/T CP/C CN/T CN/C".split()
    },
    **{name: (name, "tokens") for name in ("depth", "yngve", "frazier")},
    "distance": ("distance", "dependencies"),
}
NOT_WORDS = frozenset(". , : `` '' -LRB- -RRB- HYPH NFP SYM $ #".split())
SENTENCES = frozenset({"S", "SBARQ", "SINV", "SQ"})
HYPHENS = frozenset("-‐‑")

Places = Sequence[tuple[int, int]] | None


def count(
    words: Sequence[str],
    tags: Sequence[str],
    brackets: Sequence[Bracket],
    places: Places,
    is_parse: bool,
) -> Counter[str]:
    """One sentence's sums. The first bracket is the root, and `places` are those in its text."""
    found = Counter[str]()
    if not words:
        return found
    is_word = [
        tag not in NOT_WORDS and word not in HYPHENS for word, tag in zip(words, tags, strict=True)
    ]
    found["S"], found["tokens"] = 1, sum(is_word)
    found["W"] = found["tokens"] - _joining_hyphens(words, tags, is_word, places)
    root = build_tree([word.lower() for word in words], tags, brackets[1:])
    tree = indexed(_as_a_unit(root) if is_parse and any(is_word) else root)
    for name, pattern in _patterns():
        for _ in matches(pattern, tree):
            found[name] += 1
    measures = [*compress(measure_words(tags, brackets[1:]), is_word)]
    for name in ("depth", "yngve", "frazier"):
        found[name] = sum(getattr(each, name) for each in measures)
    ranks = [*accumulate(is_word)]  # so that punctuation adds no distance
    links = compress(enumerate(attachments(tags, brackets)), is_word)
    distances = [
        abs(ranks[at] - ranks[head])
        for at, (head, _) in links
        if head is not None and is_word[head]
    ]
    found["distance"], found["dependencies"] = sum(distances), len(distances)
    return found


def figures(sums: Counter[str]) -> dict[str, float | None]:
    """Of any number of sentences' sums. A ratio with nothing to divide by is None."""
    ratios = {name: sums[a] / sums[b] if sums[b] else None for name, (a, b) in RATIOS.items()}
    return {name: sums[name] for name in COUNTS} | ratios | {"fallback": sums["fallback"]}


def _as_a_unit(root: Tree) -> Tree:
    """Whatever is punctuated as a sentence is a T-unit, but the patterns need an S or a FRAG."""
    if any(child.label in {*SENTENCES, "FRAG"} for child in root.children):
        return root
    top, *rest = root.children
    if top.label == "UCP" and any(child.label in SENTENCES for child in top.children):
        unit = Tree("S", [*top.children, *rest])
    elif top.label == "SBAR" and (clauses := _with_main_clause_freed(top)):
        unit = Tree("S", [*clauses, *rest])
    else:
        unit = Tree("S" if top.label == "VP" else "FRAG", root.children)
    return Tree(root.label, [unit])


def _with_main_clause_freed(sbar: Tree) -> list[Tree]:
    """In "Although it rained, but we left", only the first of the joined clauses is dependent."""
    for at, child in enumerate(sbar.children):
        labels = [each.label for each in child.children]
        if child.label == "S" and labels[:1] == ["S"] and labels.count("S") > 1:
            first, *others = child.children
            return [Tree("SBAR", [*sbar.children[:at], first]), *others, *sbar.children[at + 1 :]]
    return []


def _joining_hyphens(
    words: Sequence[str], tags: Sequence[str], is_word: list[bool], places: Places
) -> int:
    """Those that make one word of two. The text shows which do, and without it the tag."""

    def joins(at: int) -> bool:
        if not places:
            return tags[at] == "HYPH"
        return (places[at - 1][1], places[at + 1][0]) == tuple(places[at])

    hyphens = (at for at in range(1, len(words) - 1) if words[at] in HYPHENS)
    return sum(is_word[at - 1] and is_word[at + 1] and joins(at) for at in hyphens)


@cache
def _patterns() -> list[tuple[str, Condition]]:
    names, found = dict[str, str](), []
    for line in Path(__file__).with_name("patterns.txt").read_text("utf-8").splitlines():
        if line and not line.startswith("#"):
            name, text = line.split(None, 1)
            text = re.sub(r"%[A-Z_]+", lambda match: names[match[0]], text)
            if name.startswith("%"):
                names[name] = text
            else:
                found.append((name, read_pattern(text)))
    return found
