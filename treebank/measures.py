"""What a tree says of each word: its depth, its load on memory, and its chunk."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from collins._core.treebank.brackets import Bracket, families
from collins._core.treebank.clean import bare_label

CLAUSES = frozenset({"S", "SBAR", "SBARQ", "SINV", "SQ"})
CHUNKS = frozenset({"NP", "VP", "PP", "ADJP", "ADVP", "PRT", "SBAR", "CONJP", "INTJ", "LST"})
# A phrase that stands before its parent's head is part of the parent's chunk, in these cases.
INNER = {"NP": {"ADJP", "ADVP", "UCP", "NAC"}, "ADJP": {"ADJP", "ADVP"}, "VP": {"ADVP"}}
ALWAYS_INNER = frozenset({"NML", "NX", "QP"})
OUTSIDE = frozenset({",", ":", ".", "``", "''", "-LRB-", "-RRB-", "CC"})  # at a chunk's edge


class Measures(NamedTuple):
    depth: int  # the phrases above it
    opens: list[str]  # outermost first
    closes: list[str]  # innermost first
    yngve: int  # the sisters still to come, of it and of each phrase above it (Yngve, 1960)
    frazier: float  # the phrases that it opens, with 1.5 for a clause (Frazier, 1985)
    corners: int  # the phrases whose first child ends with it


def measure_words(tags: Sequence[str], brackets: Sequence[Bracket]) -> Iterator[Measures]:
    opens: list[list[str]] = [[] for _ in tags]
    closes: list[list[str]] = [[] for _ in tags]
    to_come, corners = [0] * (len(tags) + 1), [0] * len(tags)  # the first's change at each word
    for label, start, end, _ in brackets:
        opens[start].append(label)
        closes[end - 1].append(label)
    children = families(tags, [("", 0, len(tags), 0), *brackets]) if tags else []
    for first, *_ in children[1:]:
        corners[first[2] - 1] += 1
    for first, *later in children:
        to_come[first[1]] += len(later)
        for sister in later:
            to_come[sister[1]] -= 1
    depth = yngve = 0
    for position in range(len(tags)):
        depth, yngve = depth + len(opens[position]), yngve + to_come[position]
        frazier = sum(1.5 if bare_label(label) in CLAUSES else 1.0 for label in opens[position])
        labels = opens[position], closes[position][::-1]
        yield Measures(depth, *labels, yngve, float(frazier), corners[position])
        depth -= len(closes[position])


def chunk_tags(tags: Sequence[str], brackets: Sequence[Bracket]) -> Iterator[str]:
    """A chunk is a run of words that one phrase owns, in the manner of CoNLL-2000."""
    owners = [None, *_owners(len(tags), brackets), None]
    previous = None
    for before, owner, after, tag in zip(owners, owners[1:], owners[2:], tags, strict=False):
        if (
            not owner
            or _kind(owner) not in CHUNKS
            or (tag in OUTSIDE and not before == owner == after)
        ):
            owner = None
        yield "O" if not owner else f"{'I' if owner == previous else 'B'}-{_kind(owner)}"
        previous = owner


def _owners(length: int, brackets: Sequence[Bracket]) -> list[Bracket | None]:
    owners: list[Bracket | None] = [None] * length
    above: list[tuple[Bracket, Bracket]] = []  # each open phrase, and the one that owns its words
    for bracket in brackets:
        while above and above[-1][0][2] <= bracket[1]:
            above.pop()
        owner = above[-1][1] if above and _is_inner(bracket, above[-1][0]) else bracket
        owners[bracket[1] : bracket[2]] = [owner] * (bracket[2] - bracket[1])
        above.append((bracket, owner))
    return owners


def _is_inner(child: Bracket, parent: Bracket) -> bool:
    kind, parent_kind = _kind(child), _kind(parent)
    if kind in ALWAYS_INNER or kind == parent_kind == "VP":
        return True
    is_early = child[2] <= parent[3] or (parent_kind == "VP" and child[2] < parent[2])
    return (
        kind in INNER.get(parent_kind, ())
        and is_early
        and (parent_kind != "VP" or child[1] > parent[1])
    )


def _kind(bracket: Bracket) -> str:
    return bare_label(bracket[0]).removeprefix("WH")
