"""The annotations of Klein and Manning's "Accurate Unlexicalized Parsing" (2003)."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from collins._core.training.pcfg.counting import ANCESTOR, Marks, markovized, penn_label
from collins._core.treebank.heads import english_head_rules, find_heads
from collins._core.treebank.tree import Tree

AUXILIARIES = dict.fromkeys("be being been am is are was were 'm 're 's".split(), "BE")
AUXILIARIES |= dict.fromkeys(("have", "having", "has", "had", "'ve"), "HAVE")
OWN_TAGS = {("CC", "but"): "BUT", ("CC", "&"): "AND", ("NN", "%"): "PERCENT"}
FINITE = frozenset({"VBD", "VBP", "VBZ", "MD"})
PRIOR_WORDS = 1.0  # how many of a word's tokens are taken to follow its tag's other words


def with_splits(tree: Tree, vertical: int, horizontal: int | None) -> Tree:
    """What `markovized` gives, with the annotations too."""
    tree = find_heads(tree, english_head_rules())
    return markovized(tree, vertical, horizontal, _marks(tree))


def _marks(tree: Tree) -> Marks:
    marks: Marks = {}
    nodes = tree.bottom_up()
    parents = {id(child): node for node in nodes for child in node.children}
    head_tags, has_verb = dict[int, str](), dict[int, bool]()
    for node in nodes[:-1]:
        if node.word:
            head_tags[id(node)] = node.label
            has_verb[id(node)] = node.label.startswith(("VB", "MD"))
            parent = parents[id(node)]
            marks[id(node)] = [*_tag_marks(node, parent, parents.get(id(parent), parent))]
        else:
            head_tags[id(node)] = head_tags[id(node.children[node.head])]
            has_verb[id(node)] = any(has_verb[id(child)] for child in node.children)
            marks[id(node)] = [*_phrase_marks(node, head_tags[id(node)], has_verb[id(node)])]
    return marks


def _tag_marks(leaf: Tree, parent: Tree, grandparent: Tree) -> Iterator[str]:
    tag, word = leaf.label, leaf.word.lower()
    yield parent.label
    if tag == "IN":  # subordinators, complementisers, and prepositions under nouns or verbs
        yield grandparent.label[0] if grandparent.label[0] in "NSV" else "X"
    if tag in ("DT", "RB") and len(parent.children) == 1:
        yield "U"
    if tag.startswith("VB") and word in AUXILIARIES:
        yield AUXILIARIES[word]
    if (tag, word) in OWN_TAGS:
        yield OWN_TAGS[tag, word]


def _phrase_marks(node: Tree, head_tag: str, has_verb: bool) -> Iterator[str]:
    if len(node.children) == 1 and not node.children[0].word:
        yield "U"
    if node.label == "NP" and node.children[-1].label == "POS":
        yield "POS"
    if node.label == "NP" and all(child.word for child in node.children):
        yield "B"
    if node.label == "VP":
        yield "VBF" if head_tag in FINITE else head_tag
    elif has_verb:
        yield "V"


def shared_among_splits(words: Counter[tuple[str, str]]) -> dict[tuple[str, str], float]:
    """Counts of (split tag, word) in which a word may take any split of a tag that it has had."""
    splits: dict[str | None, Counter[str]] = defaultdict(Counter)
    by_tag: Counter[tuple[str | None, str]] = Counter()
    for (split, word), times in words.items():
        by_tag[penn_label(split), word] += times
        if split.rpartition(ANCESTOR)[2] not in (*AUXILIARIES.values(), *OWN_TAGS.values()):
            splits[penn_label(split)][split] += times
    shared = {key: float(times) for key, times in words.items()}
    for tag, word in by_tag:
        total = splits[tag].total()
        for split, times in splits[tag].items():
            shared[split, word] = words[split, word] + PRIOR_WORDS * times / total
    return shared
