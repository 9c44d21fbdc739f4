"""Bracketing that looks like the Penn Treebank's, and means something else."""

import re

from treebank.clean import EMPTY_TAG
from treebank.reading.scanner import Node

# The CorpusSearch style of the Penn historical corpora, IcePaHC and Keyaki.
CORPUS_SEARCH_ROOTS = ("CODE", "METADATA", "IP-MAT", "IP-IMP", "IP-SUB", "CP-QUE", "CP-EXL")
MARKUP = frozenset({"ID", "CODE", "METADATA"})
TRACE = re.compile(r"\*(?:\S*\*)?(?:-\d+)?")
MAY_BE_SILENT = re.compile(r"(?:W[A-Z]+|C)(?:[-=].*)?")  # under these, 0 is no word
NUMBERED_LEAF = re.compile(r"(\d{1,9})=.+")


def is_corpus_search(nodes: list[Node]) -> bool:
    """Its trees end with their ID, and their clauses have labels of their own."""
    root = nodes[0][0] or nodes[min(1, len(nodes) - 1)][0]
    return root.startswith(CORPUS_SEARCH_ROOTS) or (not nodes[0][0] and nodes[-1][0] == "ID")


def mark_empty_elements(nodes: list[Node]) -> int:
    """Give a CorpusSearch tree's IDs, markup and traces the Penn tag for no word; count them."""
    marked = depth = 0
    markup_depth = None  # of the markup that is open
    for index, (label, word, tail) in enumerate(nodes):
        if label in MARKUP and markup_depth is None:
            markup_depth = depth
        is_silent = TRACE.fullmatch(word) or (word == "0" and MAY_BE_SILENT.fullmatch(label))
        if word and (markup_depth is not None or is_silent):
            nodes[index] = EMPTY_TAG, word, tail
            marked += 1
        depth += 1 - tail.count(")")
        if markup_depth is not None and depth <= markup_depth:
            markup_depth = None
    return marked


def has_numbered_leaves(nodes: list[Node]) -> bool:
    """Whether the words are 0=is, 2=rich and so on, with each position once."""
    if "=" not in nodes[-1][1]:
        return False
    leaves = [NUMBERED_LEAF.fullmatch(word) for _, word, _ in nodes if word]
    positions = sorted(int(leaf[1]) for leaf in leaves if leaf)
    return len(leaves) > 1 and len(set(positions)) == len(leaves)
