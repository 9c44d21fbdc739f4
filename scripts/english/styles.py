"""Rewriting a few trees as people type: with no capitals or marks, run together, or as learners do.

The text is mostly edited prose, from which a parser learns to trust capitals, commas and stops.
"""

import random
from collections.abc import Callable, Iterable, Iterator
from copy import deepcopy

from collins._core.treebank.clean import bare_label
from collins._core.treebank.lemmas import lemma
from collins._core.treebank.tree import TOP, Tree

SHORT, MEDIUM = 14, 25  # words; longer sentences are seldom written in these ways
ARTICLES = frozenset({"a", "an", "the"})
LOWER_IN_TITLES = frozenset({"IN", "TO", "CC", "POS", "RP"})
QUESTIONS = frozenset({"SQ", "SBARQ"})
PAIRED = {"but": ("Although", "Though"), "so": ("Because", "Since")}  # as learners pair them

Style = Callable[[Tree], Tree]


def restyled(trees: Iterable[Tree], times: float = 1.0) -> Iterator[tuple[Tree, Tree | None]]:
    """Each tree under its TOP, and for some a rewritten copy. `times` multiplies the shares."""
    chance, earlier = random.Random(0), None
    for tree in trees:
        shares = {style: times * share for style, share in _shares(tree, earlier, chance).items()}
        [style] = chance.choices(
            [*shares, None], [*shares.values(), max(1 - sum(shares.values()), 0)]
        )
        yield tree, style(deepcopy(tree)) if style else None
        earlier = tree if _is_short_clause(tree) else earlier


def _shares(tree: Tree, earlier: Tree | None, chance: random.Random) -> dict[Style, float]:
    """The styles that suit a tree, and how often each is used."""
    shares: dict[Style, float] = {}
    length, parts = len(tree.leaves()), _labels(tree.children[0])
    if length <= SHORT:
        is_question = _labels(tree)[0] in QUESTIONS
        shares |= {as_chat: 0.25 if is_question else 0.05, as_shouted: 0.015, as_headline: 0.025}
        shares[as_learner] = 0.01
    if earlier and _is_short_clause(tree):
        shares[lambda tree: as_run_on(deepcopy(earlier), tree, chance.random() < 0.6)] = 0.015
    if length <= MEDIUM and parts[:2] == ["SBAR", ","]:
        shares[without_commas] = 0.25
    is_pair = length <= MEDIUM and parts[:2] == ["S", ","] and parts[3:4] == ["S"]
    if is_pair and (openers := PAIRED.get(tree.children[0].children[2].word)):
        shares[lambda tree: as_paired(tree, chance.choice(openers))] = 0.15
    return shares


def _labels(node: Tree) -> list[str]:
    return [bare_label(child.label) for child in node.children]


def _is_short_clause(tree: Tree) -> bool:
    parts = _labels(tree.children[0])
    is_clause = _labels(tree) == ["S"] and parts in (["NP", "VP", "."], ["VP", "."])
    return is_clause and len(tree.leaves()) <= SHORT


def as_chat(tree: Tree) -> Tree:
    tree = _without(tree, [leaf for leaf in tree.leaves()[-1:] if leaf.label == "."])
    for leaf in tree.leaves():
        leaf.word = leaf.word if leaf.word.startswith("-") else leaf.word.lower()  # as -LRB- does
    return tree


def as_shouted(tree: Tree) -> Tree:
    for leaf in tree.leaves():
        leaf.word = leaf.word.upper()
    return tree


def as_headline(tree: Tree) -> Tree:
    tree = _without(tree, [leaf for leaf in tree.leaves() if leaf.word.lower() in (*ARTICLES, ".")])
    for index, leaf in enumerate(tree.leaves()):
        if index == 0 or (leaf.label not in LOWER_IN_TITLES and leaf.word.lower() != "n't"):
            leaf.word = leaf.word[0].upper() + leaf.word[1:]
    return tree


def as_learner(tree: Tree) -> Tree:
    """With no agreement, and no articles after the first word."""
    for leaf in [leaf for leaf in tree.leaves() if leaf.label == "VBZ" and leaf.word.isalpha()]:
        if (plain := lemma(leaf.word, "VBZ")) != "be":
            leaf.label, leaf.word = "VBP", plain
    return _without(tree, [leaf for leaf in tree.leaves() if leaf.word in ARTICLES])


def without_commas(tree: Tree) -> Tree:
    return _without(tree, [child for child in tree.children[0].children if child.label == ","])


def as_run_on(first: Tree, second: Tree, has_comma: bool) -> Tree:
    one, other = first.children[0], _uncapitalised(second.children[0])
    one.children.pop()
    stop, comma = other.children.pop(), [Tree(",", word=",")] * has_comma
    return Tree(TOP, [Tree("S", [one, *comma, other, stop])])


def as_paired(tree: Tree, opener: str) -> Tree:
    """From "I was tired, but I finished" to "Although I was tired, but I finished"."""
    first, comma, conjunction, second, *rest = tree.children[0].children
    clause = Tree("SBAR", [Tree("IN", word=opener), _uncapitalised(first)])
    return Tree(TOP, [Tree("S", [clause, comma, conjunction, *second.children, *rest])])


def _uncapitalised(clause: Tree) -> Tree:
    if not (leaf := clause.leaves()[0]).label.startswith(("NNP", "-")) and leaf.word != "I":
        leaf.word = leaf.word.lower()
    return clause


def _without(tree: Tree, leaves: list[Tree]) -> Tree:
    """A phrase keeps the leaves that are all it has."""
    unwanted = set(map(id, leaves))
    for node in tree.nodes():
        node.children = [
            each for each in node.children if id(each) not in unwanted
        ] or node.children
    return tree
