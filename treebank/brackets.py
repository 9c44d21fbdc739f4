"""A tree as a flat list of brackets over its words, which is the form that a decoder gives."""

from collections.abc import Sequence

from treebank.tree import TOP, Tree

# A phrase's label, start, end, and the position of its head word. A tree's brackets are those under
# TOP, listed parents first and left to right.
Bracket = tuple[str, int, int, int]


def build_tree(words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]) -> Tree:
    root = Tree(TOP)
    open_phrases = [(root, len(words))]
    waiting = list(reversed(brackets))
    for position, (word, tag) in enumerate(zip(words, tags, strict=True)):
        while open_phrases[-1][1] <= position:
            open_phrases.pop()
        while waiting and waiting[-1][1] == position:
            label, _, end, _ = waiting.pop()
            phrase = Tree(label)
            open_phrases[-1][0].children.append(phrase)
            open_phrases.append((phrase, end))
        open_phrases[-1][0].children.append(Tree(tag, [], word))
    return root
