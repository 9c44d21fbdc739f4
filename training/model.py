"""A trained Model 1: its symbols, head rules and event counts."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from collins._core.base.errors import CollinsError
from collins._core.training.eventfile import unpack_all_words
from collins._core.training.functions.tagger import FunctionTagger
from collins._core.training.model1.choices import Choices
from collins._core.training.model1.events import Traits, events_of
from collins._core.training.model1.probabilities import (
    EVENT,
    HEAD_EVENT,
    Counts,
    count_table,
    score_events,
)
from collins._core.training.model1.symbols import (
    UNKNOWN_WORD,
    Numbering,
    Roles,
    Symbols,
    directed_quotes,
)
from collins._core.training.packed import pack_trees
from collins._core.training.readers import WHOLE_SENTENCE
from collins._core.training.readers.guide import Guide
from collins._core.training.tagger.tagger import Tagger
from collins._core.treebank.heads import HeadRules
from collins._core.treebank.transforms import to_model_tree
from collins._core.treebank.tree import Tree
from collins._core.treebank.writer import escape

MAX_HEAD_PAIRS = 20_000  # of a parent and its head child; the decoder keeps a table for each


class Corpus(NamedTuple):
    name: str
    trees: int
    tokens: int


class Ancestor(NamedTuple):
    name: str
    corpora: tuple[Corpus, ...]
    silver: tuple[Corpus, ...]


class Origin(NamedTuple):
    """What a model was made from, and on what terms. Parsing reads none of it."""

    corpora: tuple[Corpus, ...] = ()
    dev: tuple[Corpus, ...] = ()  # what the guide was tuned on, if not on held-out trees
    licence: str | None = None
    silver: tuple[Corpus, ...] = ()  # trees that another parser made
    descent: tuple[Ancestor, ...] = ()  # the model that it went on from, and so on back


@dataclass(eq=False)
class Model:
    symbols: Symbols
    head_rules: HeadRules
    choices: Choices
    events: np.ndarray  # the distinct events of the treebank, sorted
    times: np.ndarray  # how often each was seen
    guide: Guide | None = None
    tagger: Tagger | None = None
    origin: Origin = field(default_factory=Origin)
    functions: FunctionTagger | None = None
    all_words: bytes | None = None  # the counts for the whole vocabulary, if the search's is less

    def __post_init__(self) -> None:
        pairs = self.events["parent"] * len(self.symbols.labels) + self.events["label"]
        found = np.count_nonzero(np.bincount(pairs[self.events["kind"] == HEAD_EVENT]))
        if found > MAX_HEAD_PAIRS:
            raise CollinsError(f"{found} pairs of parent and head; the limit is {MAX_HEAD_PAIRS}")

    @property
    def lookahead(self) -> int:
        """How many words past its end the guide reads to judge a span."""
        return self.guide.lookahead if self.guide else 0

    @property
    def can_tag(self) -> bool:
        """A network that reads whole sentences is its own tagger."""
        return bool(self.tagger) or self.lookahead == WHOLE_SENTENCE

    @property
    def unabridged(self) -> Model:
        """The same with its whole vocabulary, which takes time and memory to unpack."""
        return self._unpacked if self.all_words else self

    @cached_property
    def _unpacked(self) -> Model:
        symbols, events, times = unpack_all_words(self.all_words or b"", self.symbols)
        return replace(self, symbols=symbols, events=events, times=times, all_words=None)

    @cached_property
    def roles(self) -> Roles:
        return Roles(self.symbols, self.choices.features)

    @cached_property
    def traits(self) -> Traits:
        return Traits.of(self.roles)

    @cached_property
    def counts(self) -> Counts:
        symbols = self.symbols
        table = count_table(self.events, self.times)
        sizes = len(symbols.labels), len(symbols.tags), len(symbols.words) + 1
        return Counts(table, np.array([self.choices.smoothing]), *sizes)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the fields alone: the table of counts is larger, and quick to build again."""
        return Model, tuple(getattr(self, each.name) for each in fields(self))

    def known_tag(self, tag: str) -> str | None:
        """The treebank's spelling of a tag, or None if it has no such tag."""
        if tag in self.symbols.tag_ids:
            return tag
        spellings = (escape(tag), tag.upper())
        return next((name for name in spellings if name in self.symbols.tag_ids), None)

    def tag_id(self, word: str, tag: str) -> int:
        """A tag's number. An unseen tag counts as the word's commonest one."""
        if number := self.symbols.tag_ids.get(tag):
            return number
        if known := self.known_tag(tag):
            return self.symbols.tag_ids[known]
        for word_id in (self.symbols.word_id(word), UNKNOWN_WORD):
            generated = (self.events["word"] == word_id) & (self.events["tag"] > 0)
            if generated.any():
                return int(
                    np.bincount(self.events["tag"][generated], self.times[generated]).argmax()
                )
        return self.symbols.first_tag

    def tree_events(self, tree: Tree) -> np.ndarray:
        """The decisions that generate a clean tree."""
        transformed = model_tree(tree, self.head_rules, self.choices)
        packed = pack_trees([transformed])
        nodes = Numbering(packed, self.symbols).renumber(packed.nodes)
        nodes["label"][nodes["children"] == 0] = [self.tag_id(*w) for w in transformed.tagged()]
        return events_of(nodes, packed.sizes, self.roles)

    def event_costs(self, events: np.ndarray | list[tuple[int, ...]]) -> np.ndarray:
        costs = np.empty(len(events))
        score_events(self.counts, np.asarray(events, EVENT), costs)
        return costs

    def logprob(self, tree: Tree) -> float:
        """The natural logarithm of a clean tree's probability."""
        return -float(self.event_costs(self.tree_events(tree)).sum())


def model_tree(tree: Tree, head_rules: HeadRules, choices: Choices) -> Tree:
    """A clean tree as the model generates it."""
    transformed = to_model_tree(tree, head_rules, choices.has_base_nps)
    leaves = transformed.leaves()
    words = directed_quotes([leaf.word for leaf in leaves], [leaf.label for leaf in leaves])
    for leaf, word in zip(leaves, words, strict=True):
        leaf.word = word
    return transformed
