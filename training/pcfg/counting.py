"""Reading an unlexicalised PCFG off a treebank, with Markov orders and classes of unseen words.

A phrase's symbol is its label and those of its nearest `vertical` - 1 ancestors: NP^S. With a
`horizontal` order a phrase is built one child at a time, from the left, through symbols that
remember only that many of their last children: @NP^S|DT|JJ.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.treebank.tree import Tree

ANCESTOR, PARTIAL, SIBLING = "^", "@", "|"
UNSEEN = "<unk>"
ENDINGS = ("ing", "ed", "ly", "ion", "er", "est", "al", "ity", "ive", "ble", "ic", "y", "ss", "s")

Marks = dict[int, list[str]]


class RuleCounts(NamedTuple):
    phrases: Counter[tuple[str, tuple[str, ...]]]  # parent and children
    words: Counter[tuple[str, str]]  # tag and word


def count_rules(trees: Iterable[Tree]) -> RuleCounts:
    """The rules of trees from `markovized`. A rare word counts for its class too."""
    counts = RuleCounts(Counter(), Counter())
    for node in (node for tree in trees for node in tree.nodes()):
        if node.word:
            counts.words[node.label, node.word] += 1
        else:
            counts.phrases[node.label, tuple(child.label for child in node.children)] += 1
    add_unseen_words(counts.words)
    return counts


def markovized(
    tree: Tree, vertical: int, horizontal: int | None, marks: Marks | None = None
) -> Tree:
    """A clean tree with symbols for labels. `marks`, by each node's id, go on the end of those."""
    root = Tree("")
    stack: list[tuple[Tree, tuple[str, ...], Tree]] = [(tree, (), root)]
    while stack:
        node, ancestors, copy = stack.pop()
        if (marks is not None or not node.word) and penn_label(node.label) != node.label:
            cause = f"has {PARTIAL} or {ANCESTOR}, which Markov symbols use"
            raise CollinsError(f"the label {node.label} {cause}")
        lineage = (node.label, *ancestors)[: 1 if node.word else vertical]
        copy.label = ANCESTOR.join((*lineage, *(marks or {}).get(id(node), ())))
        copy.word = node.word
        copy.children = [Tree("") for _ in node.children]
        stack += (
            (child, lineage, new) for child, new in zip(node.children, copy.children, strict=True)
        )
        if horizontal is not None and node.children:
            _build_from_the_left(copy, [child.label for child in node.children], horizontal)
    return root


def is_needless(node: Tree) -> bool:
    """Whether it is the @A → B at the foot of a phrase. Without those, first children pair up."""
    return node.label.startswith(PARTIAL) and len(node.children) == 1


def _build_from_the_left(node: Tree, labels: list[str], horizontal: int) -> None:
    """At order 1, A → B C D becomes A → @A|C D and @A|C → @A|B C and @A|B → B."""
    parent, children = node.label, node.children
    for index in range(len(children) - 1, 0, -1):
        rest = Tree(SIBLING.join((PARTIAL + parent, *labels[max(index - horizontal, 0) : index])))
        node.children, node = [rest, children[index]], rest
    node.children = children[:1]


def add_unseen_words(words: Counter[tuple[str, str]]) -> None:
    """The rarest words are the best guide to those that were never seen."""
    totals: Counter[str] = Counter()
    for (_, word), times in words.items():
        totals[word] += times
    fewest = min(totals.values(), default=0)
    for tag, word in list(words):
        if totals[word] == fewest:
            words[tag, word_class(word)] += 1
            words[tag, UNSEEN] += 1


def word_class(word: str) -> str:
    """The terminal for an unseen word: "Re-running" is <unk-cap-dash-ing>."""
    marks = ["cap" if word[:1].isupper() else "low"]
    marks += ["digit"] * any(map(str.isdigit, word)) + ["dash"] * ("-" in word)
    marks += [ending for ending in ENDINGS if word.lower().endswith(ending)][:1]
    return f"<unk-{'-'.join(marks)}>"


def penn_label(symbol: str) -> str | None:
    """The label that a phrase's symbol stands for, or None if it is only a part of a phrase."""
    if symbol.startswith(PARTIAL) and len(symbol) > 1:
        return None
    return symbol[:1] + symbol[1:].partition(ANCESTOR)[0]
