"""The reference engine: the general parser, run on the U/F rules of `uf_grammar.py`.

It searches the same trees as the compiled decoder's exact search, and must find the same cost.
"""

from __future__ import annotations

from math import inf
from typing import Any, NoReturn

import numpy as np

from collins._core.base.errors import CollinsError, log
from collins._core.decoding.cache.prefixes import PrefixCache
from collins._core.decoding.general.stepback import Parse
from collins._core.decoding.model1.derivative import Search
from collins._core.decoding.readers.reader import Reader, Readout
from collins._core.decoding.reference.opinions import guide_opinions
from collins._core.decoding.reference.uf_grammar import F, Model1, U, lexemes, uf_grammar
from collins._core.decoding.search.decoder import Decoder
from collins._core.decoding.search.results import Decoding, as_outline
from collins._core.training.model import Model
from collins._core.training.model1.probabilities import LEFT_SIDE, RIGHT_SIDE

SLOW_LENGTH, MAX_LENGTH = 8, 15  # words; time grows as the fifth power of the length


def untransform(parse: Parse, rules: Model1, top_label: int) -> Decoding:
    """Section 5.3.2: each F becomes its constituent and each U vanishes."""
    marks, model_cost = [], 0.0
    stack: list[Any] = [parse]
    while stack:
        node = stack.pop()
        if isinstance(node, int) or not isinstance(node.children[0], Parse):
            marks.append(node if isinstance(node, int) else node.tag.label)
            continue
        # A lone base NP stands for the NP above it.
        if (
            node.symbol == "F"
            and not node.tag.is_bare_np
            and (marks or node.tag.label != top_label)
        ):
            marks.append(node.tag.label)
            stack.append(~node.tag.lexeme.position)
        model_cost += _model_weight(node, rules)
        stack += reversed(node.children)
    return Decoding(as_outline(marks), parse.cost, model_cost)


def _model_weight(node: Any, rules: Model1) -> float:
    """Model 1's part of the weight of the rule at a node."""
    match node.symbol, *(child.tag for child in node.children):
        case "U", F() as f, U() as u:
            return rules.join_weight(LEFT_SIDE, u, f)
        case "U", U() as u, F() as f:
            return rules.join_weight(RIGHT_SIDE, u, f)
        case "U", F() as f:
            return rules.head_weight(node.tag.label, f)
        case "F", U() as u:
            return rules.finish_weight(u)
    return rules.root_weight(node.children[0].tag)


class ReferenceDecoder(Decoder):
    """Gives the best parse, and refuses whatever would take the compiled search."""

    def __init__(self, model: Model, searches: list[Search], reader: Reader) -> None:
        super().__init__(model, searches, reader, _NoCache(0))

    def search(self, reading: Readout, is_fed: bool = False) -> list[Decoding]:
        return [self._parse(each.tokens, each.vectors) for each in reading.each()]

    def _parse(self, tokens: np.ndarray, vectors: np.ndarray) -> Decoding:
        model, search = self.model, self.searches[0]
        sentence = lexemes(tokens, search.tag_weight)
        if len(tokens) > SLOW_LENGTH:
            fate = "gives up on" if len(tokens) > MAX_LENGTH else "may take very long over"
            log.warning("the reference engine %s %d words", fate, len(tokens))
        if len(tokens) <= MAX_LENGTH:
            opinions = guide_opinions(model, vectors, search)
            if parse := uf_grammar(model, self.tables, opinions).parse(sentence):
                return untransform(parse, Model1(model, self.tables), self.tables.top_label)
        bare_words = as_outline([token[0].tag for token in sentence])
        return self.outlines.as_fallback(Decoding(bare_words, inf, inf))

    def runner(self, *arguments: Any, **options: Any) -> NoReturn:
        _refuse("k-best lists, constraints, confidence or incremental parsing")


class _NoCache(PrefixCache):
    def entries(self, *arguments: Any, **options: Any) -> NoReturn:
        _refuse("cache file")

    keep = reset_counts = entries


def _refuse(feature: str) -> NoReturn:
    raise CollinsError(f"the reference engine offers no {feature}; use the compiled engine")
