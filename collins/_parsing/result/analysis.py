"""All that is known of one sentence. A `Result` is its public face, and the writers read it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING

from collins._core.base.errors import CollinsError, log
from collins._core.treebank.binary import MARK, binarized, format_binarized
from collins._core.treebank.brackets import Bracket, build_tree, sentence_head
from collins._core.treebank.heads import HeadRules
from collins._core.treebank.tree import TOP, Tree
from collins._core.treebank.writer import format_brackets
from collins._parsing.settings import BUNDLED_MODELS
from collins._reading.sentence import Sentence

if TYPE_CHECKING:
    from collins._core.training.functions.tagger import FunctionTagger
    from collins._core.treebank.search.indexed import IndexedTree

Functions = Sequence[tuple[str, ...]]

PENN_TAGS = frozenset(
    """
    CC CD DT EX FW IN JJ JJR JJS LS MD NN NNS NNP NNPS PDT POS PRP PRP$ RB RBR RBS RP SYM TO UH VB
    VBD VBG VBN VBP VBZ WDT WP WP$ WRB ADD AFX GW HYPH NFP . , : `` '' -LRB- -RRB- $ #
    """.split()
)
ENOUGH_TAGS = 5  # to tell their tag set by


def are_penn(tags: Sequence[str]) -> bool:
    """Most will do, since treebanks add their own."""
    return 2 * sum(tag in PENN_TAGS for tag in tags) > len(tags)


class Analysis:
    """A tree that was decoded, given or binarised. Each part is built when it is first read."""

    sentence: Sentence
    tags: Sequence[str]
    brackets: Sequence[Bracket]
    head_rules: HeadRules
    # One for each bracket, if they were asked for.
    functions: Functions | None = None
    confidences: Sequence[float] | None = None
    # A given tree has no scores.
    logprob: float | None = None
    score: float | None = None
    fallback = False
    difference: str | None = None  # how a reading differs from the first
    is_of_penn_model = True

    @property
    def words(self) -> Sequence[str]:
        return self.sentence.words

    @property
    def text(self) -> str:
        return " ".join(self.words) if self.sentence.text is None else self.sentence.text

    @cached_property
    def lemmas(self) -> Sequence[str]:
        from collins._core.treebank.lemmas import lemmas

        return lemmas(self.words, self.tags)

    @cached_property
    def places(self) -> Sequence[tuple[int, int]] | None:
        """Each word's place in `text`."""
        return self.sentence.in_text()

    @cached_property
    def head(self) -> int:
        return sentence_head(self.tags, self.plain.brackets, self.head_rules)

    @property
    def plain(self) -> Analysis:
        """Without the nodes that binarising added. Dependencies and chunks come from this."""
        return self

    @property
    def rooted_brackets(self) -> list[Bracket]:
        return [(TOP, 0, len(self.tags), self.head), *self.brackets]

    @property
    def written_brackets(self) -> Sequence[Bracket]:
        """With any function tags in their labels."""
        return self.brackets if self.functions is None else self.brackets_with(self.functions)

    def brackets_with(self, functions: Functions) -> list[Bracket]:
        pairs = zip(self.brackets, functions, strict=True)
        return [("-".join((each[0], *tags)), *each[1:]) if tags else each for each, tags in pairs]

    @cached_property
    def guessed_functions(self) -> Functions:
        """For what needs function tags when the tree has none."""
        return _default_function_tagger().find(self.words, self.tags, self.brackets)

    def with_function_tags(self) -> Analysis:
        """As if they had been asked for. A given tree has only those that it came with."""
        return self

    def tree(self) -> Tree:
        return build_tree(self.words, self.tags, self.written_brackets)

    def plain_tree(self) -> Tree:
        """As Model 1 scores it."""
        return build_tree(self.words, self.tags, self.plain.brackets)

    def bracketing(self) -> str:
        return format_brackets(self.words, self.tags, self.written_brackets)

    def svg(self) -> str:
        from collins._core.treebank.drawing.svg import draw_svg

        return draw_svg(self.words, self.tags, self.written_brackets, self.head, self.confidences)

    def indexed(self) -> IndexedTree | None:
        """As it is searched, under one root as its brackets are, and with plain spellings too."""
        from collins._core.training.model1.symbols import plain_spelling
        from collins._core.treebank.search.indexed import indexed

        if not self.words:
            return None
        tree = indexed(self.tree())
        tree.head_rules = self.head_rules
        tree.add_spellings(plain_spelling, tree.leaves(0))
        return tree

    def check_labels(self, labels: Sequence[str]) -> None:
        """Warn of any that no phrase of such a tree can have."""

    def check_penn_tags(self, purpose: str) -> None:
        """A model is refused. One given tree is too little to be sure by, so it gets a notice."""
        cause = f"the rules for {purpose} are for English with Penn Treebank tags"
        if not self.plain.is_of_penn_model:
            raise CollinsError(f"{cause}, and this model has other tags")
        if self.score is None and len(self.tags) >= ENOUGH_TAGS and not are_penn(self.tags):
            place = self.sentence.source, self.sentence.line
            notice = CollinsError(f"{cause}, and this tree has other tags", *place)
            log.warning("%s", notice, extra={"once": cause})

    def binarized(self) -> Analysis:
        return Binarized(self)


class Binarized(Analysis):
    """An added node has no functions, and the confidence of the phrase that it is part of."""

    def __init__(self, plain: Analysis) -> None:
        self._plain, self.sentence, self.tags = plain, plain.sentence, plain.tags
        self.head_rules, self.score, self.fallback = plain.head_rules, plain.score, plain.fallback
        found = binarized(plain.tags, plain.rooted_brackets)[1:]
        self.brackets = [each.bracket for each in found]
        if plain.functions is not None:
            functions = [(), *plain.functions]
            self.functions = [() if each.is_added else functions[each.phrase] for each in found]
        if plain.confidences is not None:
            confidences = [1.0, *plain.confidences]
            self.confidences = [confidences[each.phrase] for each in found]

    @property
    def logprob(self) -> float | None:  # type: ignore[override]
        return self._plain.logprob

    @property
    def plain(self) -> Analysis:
        return self._plain

    def bracketing(self) -> str:
        is_given = self.score is None  # and so may have empty elements and indices, which stay
        if not self.words:
            return self._plain.bracketing()
        tree = self._plain.indexed() if is_given else None
        return format_binarized(tree) if tree else super().bracketing()

    def check_labels(self, labels: Sequence[str]) -> None:
        self._plain.check_labels([label.lstrip(MARK) for label in labels])

    def with_function_tags(self) -> Analysis:
        return Binarized(self._plain.with_function_tags())

    def binarized(self) -> Analysis:
        return self


@cache
def _default_function_tagger() -> FunctionTagger:
    from collins._core.training.modelfile import load_model

    tagger = load_model(BUNDLED_MODELS["default"]).functions
    assert tagger
    return tagger
