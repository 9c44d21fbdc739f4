"""Bracketing that looks like the Penn Treebank's, and means something else.

Each notation is known by its shape alone. A Penn tree has none of these shapes.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import chain, pairwise
from operator import ne

from collins._core.base.errors import CollinsError
from collins._core.treebank.clean import EMPTY_TAG
from collins._core.treebank.reading.scanner import Node, Scanned, quote, scan

# The CorpusSearch style of the Penn historical corpora, IcePaHC and Keyaki.
CORPUS_SEARCH_ROOTS = ("CODE", "METADATA", "IP-MAT", "IP-IMP", "IP-SUB", "CP-QUE", "CP-EXL")
MARKUP = frozenset({"ID", "CODE", "METADATA"})
TRACE = re.compile(r"\*(?:\S*\*)?(?:-\w+)*")
LEMMA_SHARE = 0.9  # of the words so far, that must have a hyphen for it to begin a lemma
# We wait for so many words before that guess. In a file that ends sooner, two must do.
ENOUGH_WORDS, FEWEST_WORDS = 20, 2
NUMBERED_LEAF = re.compile(r"(\d{1,9})=.+")

# A tree's first child that says where it is from: ( (META (ID-LOCAL a.1) (URL ...)) (S ...)).
HEADER = re.compile(
    r"\(\s*(\(META(?=[^)]*\((?:ID|URL|COMMENT)\b)(?:\s*\((?:[^()]|\([^()]*\))*\))+\s*\))\s*\("
)
# A word, and notes on it in lower case: (no Hundar (lemma hundur)).
NOTED_WORD = re.compile(r"(\([^\s()]+\s+[^\s()][^()]*)((?:\([a-z_]+\s[^()]*\)\s*)+)\)", re.ASCII)
BEFORE_LEMMA = re.compile(r"(\([^\s()]+\s)[^()]+(?=\(lemma ([^\s()][^()]*)\))", re.ASCII)
NO_WORD = re.compile(r"\([^\s()]+ *\)")
SEVERAL_WORDS = re.compile(r"(?!\A)\(([^\s()]+)\s+([^\s()]+(?:\s+[^\s()]+)+)(?=\s*\))", re.ASCII)
MORPHEMES = re.compile(r"\S+/[A-Z]+ \+ ")
UNTAGGED_WORD = re.compile(r"\)\s*[^\s()]|[^\s()]\s+[^\s()]+\s*\(|/[A-Z]+ \+ ", re.ASCII)
CAPITAL_LABEL = re.compile(r"\([A-Z]")
# The Indonesian treebank puts each word in a bracket of its own: (NN (nasi goreng)), (NP (*)).
ENCLOSED_SIGN = re.compile(r"\((?:NN[PD]?|VB|JJ|PRP|RB)\s*\([^\s()a-z]*[a-z][^()]*\)\s*\)")
ENCLOSED_WORD = re.compile(
    r"(?P<tag>\((?:C[CD]|OD|DT|FW|IN|JJ|MD|NEG|NN[PD]?|PRP?|R[BP]|SC|SYM|UH|VB|WH|X|Z)\s*)"
    r"\((?P<words>[^()]+)\)(?=\s*\))|\((?P<trace>0|\*[^\s()]*)\)"
)
PHRASE_LABEL = re.compile(r"\(([^\s()]+)\s*(?=\()", re.ASCII)
PENN_PHRASE = re.compile(r"(?:S|SBARQ?|SINV|SQ|(?:WH)?(?:NP|PP|ADJP|ADVP)|VP|QP|NML)(?:[-=].*)?")


class Notation:
    """What one treebank's trees are taken to mean, with a count of all that is changed."""

    def __init__(
        self, all_lines: Callable[[], Iterable[str]], any_bracketing: bool = False
    ) -> None:
        """`all_lines` reads the treebank once more, if that can be done."""
        self.changes: Counter[str] = Counter()
        self.any_bracketing = any_bracketing  # and so it takes plainer signs to change a tree
        self._all_lines, self._phrases_so_far = all_lines, set[str]()
        self._words = self._hyphenated = 0

    def mend(self, text: str, is_irregular: bool) -> str:
        """Bracketing in which each word has a tag of its own. Every line stays a line."""
        if "(META" in text and (header := HEADER.match(text)):
            self.changes["dropped {} headers"] += 1
            text = text[: header.start(1)] + _line_ends(header[1]) + text[header.end(1) :]
        if "(lemma " in text or (is_irregular and not self.any_bracketing):
            text, noted = NOTED_WORD.subn(_without_notes, text)
            if noted:  # such a treebank allows a bracket with nothing in it, or with several words
                self.changes["dropped the lemmas and other notes under {} words"] += noted
                return SEVERAL_WORDS.sub(self._joined, NO_WORD.sub(rf"({EMPTY_TAG} *)", text))
        if not is_irregular:
            return (
                ENCLOSED_WORD.sub(self._without_enclosure, text)
                if ENCLOSED_SIGN.search(text)
                else text
            )
        if self.any_bracketing and _has_no_tags(text):
            return text
        self._phrases_so_far.update(PHRASE_LABEL.findall(text))
        return SEVERAL_WORDS.sub(self._as_one_word, text)

    def _without_enclosure(self, match: re.Match[str]) -> str:
        if match["trace"]:
            return f"({EMPTY_TAG} {match['trace']})"
        self.changes["took {} words out of brackets of their own"] += 1
        return f"{match['tag']} {'_'.join(match['words'].split())}{_line_ends(match['words'])}"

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
        return self._joined(match)

    def _joined(self, match: re.Match[str]) -> str:
        label, words = match.groups()
        self.changes["joined the words of {} leaves with '_'"] += 1
        return f"({label} {'_'.join(words.split())}{_line_ends(match[0])}"

    @cached_property
    def _phrases(self) -> set[str]:
        lines = pairwise(chain(self._all_lines(), [""]))
        return {each for a, b in lines for each in PHRASE_LABEL.findall(a + b.lstrip()[:1])}

    def plain(self, trees: Iterable[Scanned]) -> Iterator[Scanned]:
        """CorpusSearch trees get the Penn tag for no word, and lose their lemmas."""
        waiting: list[Scanned] = []
        for tree in trees:
            if is_corpus_search := _is_corpus_search(tree.nodes):
                waiting.append(self._marked(tree))
            if is_corpus_search and self._has_lemmas(0) and self._words < ENOUGH_WORDS:
                continue
            while waiting:
                yield self._without_lemmas(waiting.pop(0))
            if not is_corpus_search:
                yield tree
        yield from map(self._without_lemmas, waiting)

    def _marked(self, tree: Scanned) -> Scanned:
        """With -NONE- for the tag of each ID, code and trace. The words are counted."""
        nodes, hidden, words, hyphenated = tree.nodes.copy(), [], 0, 0
        markup_depth = 0  # the brackets that are open, from the outermost markup in
        for index, (label, word, closes) in enumerate(nodes):
            if is_markup := markup_depth or label in MARKUP:
                markup_depth = max(markup_depth + 1 - closes, 0)
            if not (word and label):
                continue
            if is_markup or label == EMPTY_TAG or (word[0] in "*0" and _is_trace(label, word)):
                nodes[index] = EMPTY_TAG, word, closes
                hidden.append(label)
            else:
                words += 1
                hyphenated += "-" in word[1:-1]
        self._words, self._hyphenated = self._words + words, self._hyphenated + hyphenated
        if dropped := len(hidden) - hidden.count(EMPTY_TAG):
            self.changes["dropped {} IDs, codes and traces of CorpusSearch from the words"] += (
                dropped
            )
        return Scanned(nodes, tree.line, tree.text, hidden)

    def _has_lemmas(self, fewest_words: int) -> bool:
        return self._words >= fewest_words and self._hyphenated >= LEMMA_SHARE * self._words

    def _without_lemmas(self, tree: Scanned) -> Scanned:
        if not self._has_lemmas(FEWEST_WORDS):
            return tree
        nodes = [
            (label, _less_lemma(word) if word and label != EMPTY_TAG else word, closes)
            for label, word, closes in tree.nodes
        ]
        if changed := sum(map(ne, nodes, tree.nodes)):
            self.changes["read {} leaves as word-lemma, and kept the word"] += changed
        return Scanned(nodes, tree.line, tree.text, tree.hidden_labels, tree.nodes)

    def summary(self) -> str:
        return "; ".join(change.format(count) for change, count in self.changes.items())


def _without_notes(match: re.Match[str]) -> str:
    return match[1] + _line_ends(match[2]) + ")"


def _line_ends(text: str) -> str:
    return "\n" * text.count("\n")


def _has_no_tags(text: str) -> bool:
    """Whether it is other bracketing than a treebank's: (a (b 1 2)), or (S (XP big dogs) bark)."""
    return bool(UNTAGGED_WORD.search(text)) or not CAPITAL_LABEL.search(text)


def _is_corpus_search(nodes: list[Node]) -> bool:
    """Its trees end with their ID, and their clauses have labels of their own."""
    root = nodes[0][0] or nodes[min(1, len(nodes) - 1)][0]
    return root.startswith(CORPUS_SEARCH_ROOTS) or (not nodes[0][0] and nodes[-1][0] == "ID")


def _is_trace(label: str, word: str) -> bool:
    return bool(TRACE.fullmatch(word)) or (word == "0" and not label.startswith(("NUM", "CD")))


def _less_lemma(leaf: str) -> str:
    """A word's own hyphens are in its lemma too, so the middle one parts the two."""
    word, _, lemma = leaf.partition("-")
    if word and lemma and "-" not in lemma:
        return word
    hyphens = [at for at in range(1, len(leaf) - 1) if leaf[at] == "-"]
    return leaf[: hyphens[len(hyphens) // 2]] if hyphens else leaf


def written_lemmas(tree: Scanned) -> list[str]:
    """One for each word, if the treebank gives lemmas. A word that has none is its own."""
    if tree.with_lemmas:
        pairs = zip(words_in(tree.nodes), words_in(tree.with_lemmas), strict=True)
        return [leaf[len(word) + 1 :] or word for word, leaf in pairs]
    text, found = BEFORE_LEMMA.subn(r"\1\2 ", tree.text)
    if not found:
        return []
    notation = Notation(tuple, any_bracketing=True)
    return words_in(next(notation.plain(scan([(1, text)], "", notation.mend, True))).nodes)


def words_in(nodes: Iterable[Node]) -> list[str]:
    return [word for label, word, _ in nodes if word and label != EMPTY_TAG]


def has_numbered_leaves(nodes: list[Node]) -> bool:
    """Whether the words are 0=is, 2=rich and so on, with each position once."""
    if "=" not in nodes[-1][1]:
        return False
    leaves = [NUMBERED_LEAF.fullmatch(word) for _, word, _ in nodes if word]
    positions = sorted(int(leaf[1]) for leaf in leaves if leaf)
    return len(leaves) > 1 and len(set(positions)) == len(leaves)
