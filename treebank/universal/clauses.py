"""Dividing a sentence's words among its clauses, by the rules of `clauses.txt`."""

from collections.abc import Sequence
from typing import NamedTuple

from collins._core.treebank.brackets import Bracket
from collins._core.treebank.clean import bare_label
from collins._core.treebank.search.indexed import IndexedTree
from collins._core.treebank.universal.conversion import with_heads
from collins._core.treebank.universal.tables import pattern, table

# Each is asked of the children of a clause's spine: the phrases that its head word heads.
SUBJECT = "%SUBJECT | @NP $.. @VP > @S !$ %SUBJECT !== %ADVERBIAL"
FRONTED_SUBJECT = "@WHNP $ (@S|SQ !< (@VP < TO))"  # if there is no other
VERB = "%VERB|TO > @VP|SQ|SINV"
COMMAND = "@S|SQ [!> @VP|PP|NP|ADJP | $, /^(``|[,:])$/ | <, /^``$/]"
FINITE = f"MD|VBD|VBP|VBZ | VB >+(@VP) ({COMMAND})"
SPINE = frozenset("TOP FRAG UCP X RRC S SQ SINV SBAR SBARQ VP PP".split())


class ClauseNode(NamedTuple):
    kind: str
    parent: int | None  # its number among the clauses
    positions: list[int]
    head: int
    is_finite: bool
    subject: range | None
    verb: int | None


def find_clauses(
    words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]
) -> list[ClauseNode]:
    """Parents first. The brackets' labels should have their function tags."""
    if not words:
        return []
    tree, kind_of = with_heads(words, tags, brackets), table("clauses").answer
    kinds, owners = {0: "main"}, [0] * len(tree.labels)  # each clause's kind; each node's clause
    for node in range(1, len(owners)):
        if tree.is_phrase(node) and (kind := kind_of(tree, node)) != "-":
            kinds[node] = kind
        owners[node] = node if node in kinds else owners[tree.parents[node]]
    for node in [node for node, kind in kinds.items() if kind == "coordinate"]:
        sisters = tree.children(tree.parents[node])
        if pattern("%AND").holds(tree, joint := sisters[sisters.index(node) - 1]):
            owners[joint : tree.ends[joint]] = [node] * (tree.ends[joint] - joint)
    numbers = {node: number for number, node in enumerate(kinds)}
    positions: dict[int, list[int]] = {node: [] for node in kinds}
    for position, leaf in enumerate(tree.leaves(0)):
        positions[owners[leaf]].append(position)
    return [
        ClauseNode(
            kind,
            numbers[owners[tree.parents[node]]] if node else None,
            positions[node],
            *_parts(tree, node, kinds),
        )
        for node, kind in kinds.items()
    ]


def _parts(
    tree: IndexedTree, clause: int, kinds: dict[int, str]
) -> tuple[int, bool, range | None, int | None]:
    """Its head word, whether it is finite, its subject and its main verb."""
    node, children = clause, list[int]()
    while (not node or bare_label(tree.label(node)) in SPINE) and tree.is_phrase(node):
        children += tree.children(node)
        if (node := tree.heads[node]) in kinds:
            break

    def matching(text: str) -> list[int]:
        return [child for child in children if pattern(text).holds(tree, child)]

    verbs, subjects = sorted(matching(VERB)), matching(SUBJECT) or matching(FRONTED_SUBJECT)
    node = verbs[-1] if verbs and node in kinds else node
    while not tree.is_leaf(node):
        node = tree.heads[node]
    return (
        tree.span(node)[0],
        bool(verbs) and bool(pattern(FINITE).holds(tree, verbs[0])),
        range(*tree.span(subjects[0])) if subjects else None,
        tree.span(verbs[-1])[0] if verbs else None,
    )
