"""Bracketing that looks like the Penn Treebank's, and means something else.

Each notation is known by its shape alone. A Penn tree has none of these shapes.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import chain, pairwise

from treebank.clean import EMPTY_TAG
from treebank.errors import CollinsError
from treebank.reading.scanner import Node, quote

# The CorpusSearch style of the Penn historical corpora, IcePaHC and Keyaki.
CORPUS_SEARCH_ROOTS = ("CODE", "METADATA", "IP-MAT", "IP-IMP", "IP-SUB", "CP-QUE", "CP-EXL")
MARKUP = frozenset({"ID", "CODE", "METADATA"})
TRACE = re.compile(r"\*(?:\S*\*)?(?:-\w+)*")
LEMMA_SHARE = 0.9  # of the words so far, that must have a hyphen for it to begin a lemma
NUMBERED_LEAF = re.compile(r"(\d{1,9})=.+")

# A tree's first child that says where it is from: ( (META (ID-LOCAL a.1) (URL ...)) (S ...)).
HEADER = re.compile(
    r"\(\s*(\(META(?=[^)]*\((?:ID|URL|COMMENT)\b)(?:\s*\((?:[^()]|\([^()]*\))*\))+\s*\))\s*\("
)
# A word, and notes on it in lower case: (no Hundar (lemma hundur)).
NOTED_WORD = re.compile(r"(\([^\s()]+\s+[^\s()][^()]*)((?:\([a-z_]+\s[^()]*\)\s*)+)\)", re.ASCII)
NO_WORD = re.compile(r"\([^\s()]+ *\)")
SEVERAL_WORDS = re.compile(r"(?!\A)\(([^\s()]+)\s+([^\s()]+(?:\s+[^\s()]+)+)(?=\s*\))", re.ASCII)
MORPHEMES = re.compile(r"\S+/[A-Z]+ \+ ")
PHRASE_LABEL = re.compile(r"\(([^\s()]+)\s*(?=\()", re.ASCII)
PENN_PHRASE = re.compile(r"(?:S|SBARQ?|SINV|SQ|(?:WH)?(?:NP|PP|ADJP|ADVP)|VP|QP|NML)(?:[-=].*)?")


class Notation:
    """What one treebank's trees are taken to mean, with a count of all that is changed."""

    def __init__(self, all_lines: Callable[[], Iterable[str]]) -> None:
        """`all_lines` reads the treebank once more, if that can be done."""
        self.changes: Counter[str] = Counter()
        self._all_lines, self._phrases_so_far = all_lines, set[str]()
        self._words = self._hyphenated = 0

    def mend(self, text: str, is_irregular: bool) -> str:
        """Bracketing in which each word has a tag of its own. Every line stays a line."""
        if "(META" in text and (header := HEADER.match(text)):
            self.changes["dropped {} headers"] += 1
            text = text[: header.start(1)] + _line_ends(header[1]) + text[header.end(1) :]
        if is_irregular:
            self._phrases_so_far.update(PHRASE_LABEL.findall(text))
            text, noted = NOTED_WORD.subn(self._without_notes, text)
            if noted:  # such a treebank allows a bracket with nothing in it
                text = NO_WORD.sub(rf"({EMPTY_TAG} *)", text)
            text = SEVERAL_WORDS.sub(self._as_one_word, text)
        return text

    def _without_notes(self, match: re.Match[str]) -> str:
        self.changes["dropped the lemmas and other notes under {} words"] += 1
        return match[1] + _line_ends(match[2]) + ")"

    def _as_one_word(self, match: re.Match[str]) -> str:
        """Under a phrase's label, several words are a mistake."""
        label, words = match.groups()
        if MORPHEMES.match(words):
            raise CollinsError(
                f"{quote(words)} and so on are tagged morphemes joined by '+', as in the Sejong "
                "treebank; give each morpheme a bracket of its own, as in (TAG morpheme)"
            )
        if PENN_PHRASE.fullmatch(label) or label in self._phrases_so_far or label in self._phrases:
            return match[0]
        self.changes["joined the words of {} leaves with '_'"] += 1
        return f"({label} {'_'.join(words.split())}{_line_ends(match[0])}"

    @cached_property
    def _phrases(self) -> set[str]:
        lines = pairwise(chain(self._all_lines(), [""]))
        return {each for a, b in lines for each in PHRASE_LABEL.findall(a + b.lstrip()[:1])}

    def plain(self, nodes: list[Node]) -> list[Node]:
        """A CorpusSearch tree with the Penn tag for no word, and with no lemmas."""
        if not _is_corpus_search(nodes):
            return nodes
        marked = _with_empty_elements(nodes)
        if dropped := sum(old != new for old, new in zip(nodes, marked, strict=True)):
            self.changes["dropped {} IDs, codes and traces of CorpusSearch trees"] += dropped
        words = [word for label, word, _ in marked if word and label != EMPTY_TAG]
        self._words += len(words)
        self._hyphenated += (hyphenated := sum("-" in word[1:-1] for word in words))
        if not hyphenated or self._hyphenated < LEMMA_SHARE * self._words:
            return marked
        self.changes["read {} leaves as word-lemma, and kept the word"] += hyphenated
        return [(a, word if a == EMPTY_TAG else _less_lemma(word), c) for a, word, c in marked]

    def summary(self) -> str:
        return "; ".join(change.format(count) for change, count in self.changes.items())


def _line_ends(text: str) -> str:
    return "\n" * text.count("\n")


def _is_corpus_search(nodes: list[Node]) -> bool:
    """Its trees end with their ID, and their clauses have labels of their own."""
    root = nodes[0][0] or nodes[min(1, len(nodes) - 1)][0]
    return root.startswith(CORPUS_SEARCH_ROOTS) or (not nodes[0][0] and nodes[-1][0] == "ID")


def _with_empty_elements(nodes: list[Node]) -> list[Node]:
    marked, depth = [], 0
    markup_depth = None  # of the markup that is open
    for label, word, closes in nodes:
        if label in MARKUP and markup_depth is None:
            markup_depth = depth
        is_silent = TRACE.fullmatch(word) or (word == "0" and not label.startswith(("NUM", "CD")))
        is_empty = word and (markup_depth is not None or is_silent)
        marked.append((EMPTY_TAG if is_empty else label, word, closes))
        depth += 1 - closes
        if markup_depth is not None and depth <= markup_depth:
            markup_depth = None
    return marked


def _less_lemma(leaf: str) -> str:
    """A word's own hyphens are in its lemma too, so the middle one parts the two."""
    hyphens = [at for at in range(1, len(leaf) - 1) if leaf[at] == "-"]
    return leaf[: hyphens[len(hyphens) // 2]] if hyphens else leaf


def has_numbered_leaves(nodes: list[Node]) -> bool:
    """Whether the words are 0=is, 2=rich and so on, with each position once."""
    if "=" not in nodes[-1][1]:
        return False
    leaves = [NUMBERED_LEAF.fullmatch(word) for _, word, _ in nodes if word]
    positions = sorted(int(leaf[1]) for leaf in leaves if leaf)
    return len(leaves) > 1 and len(set(positions)) == len(leaves)
