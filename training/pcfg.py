"""Reading an unlexicalised PCFG off a treebank, with Markov orders and classes of unseen words.

A phrase's symbol is its label and those of its nearest `vertical` - 1 ancestors: NP^S. With a
`horizontal` order a phrase is built one child at a time, from the left, through symbols that
remember only that many of their last children: @NP^S|DT|JJ.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from treebank.errors import CollinsError
from treebank.tree import Tree

ANCESTOR, PARTIAL, SIBLING = "^", "@", "|"
UNSEEN = "<unk>"
ENDINGS = ("ing", "ed", "ly", "ion", "er", "est", "al", "ity", "ive", "ble", "ic", "y", "ss", "s")


class RuleCounts(NamedTuple):
    phrases: Counter[tuple[str, tuple[str, ...]]]  # parent and children
    words: Counter[tuple[str, str]]  # tag and word


def count_rules(trees: Iterable[Tree], vertical: int, horizontal: int | None) -> RuleCounts:
    """The rules of clean trees. A word seen once also counts for its class and for UNSEEN."""
    counts = RuleCounts(Counter(), Counter())
    for tree in trees:
        stack: list[tuple[Tree, tuple[str, ...]]] = [(tree, (tree.label,))]
        while stack:
            node, lineage = stack.pop()
            if node.word:
                counts.words[node.label, node.word] += 1
                continue
            if penn_label(node.label) != node.label:
                marks = f"{PARTIAL} or {ANCESTOR}"
                raise CollinsError(f"the label {node.label} has {marks}, which Markov symbols use")
            lineages = [
                (child.label,) if child.word else (child.label, *lineage)[:vertical]
                for child in node.children
            ]
            counts.phrases.update(_rules(ANCESTOR.join(lineage), lineages, horizontal))
            stack += zip(node.children, lineages, strict=True)
    _add_unseen_words(counts.words)
    return counts


def _rules(
    parent: str, lineages: list[tuple[str, ...]], horizontal: int | None
) -> Iterator[tuple[str, tuple[str, ...]]]:
    """A → B C D whole or, at order 1, as A → @A|C D and @A|C → @A|B C and @A|B → B."""
    children = [ANCESTOR.join(lineage) for lineage in lineages]
    if horizontal is None:
        yield parent, tuple(children)
        return
    symbol = parent
    for index in range(len(children) - 1, 0, -1):
        remembered = (lineage[0] for lineage in lineages[max(index - horizontal, 0) : index])
        rest = SIBLING.join((PARTIAL + parent, *remembered))
        yield symbol, (rest, children[index])
        symbol = rest
    yield symbol, (children[0],)


def _add_unseen_words(words: Counter[tuple[str, str]]) -> None:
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
