"""The reference engine: the general parser, run on the U/F rules of `uf_grammar.py`.

It searches the same trees as the compiled decoder's exact search, and must find the same cost.
"""

from __future__ import annotations

from math import inf
from typing import Any, NoReturn

from decoding.general.stepback import Parse
from decoding.model1.derivative import Search
from decoding.reference.opinions import guide_opinions
from decoding.reference.uf_grammar import F, Model1, U, lexemes, uf_grammar
from decoding.search.cache import PrefixCache
from decoding.search.decoder import Decoder
from decoding.search.results import Decoding, as_fallback
from decoding.search.tokens import PackedTokens
from training.model import Model
from training.model1.probabilities import LEFT_SIDE, RIGHT_SIDE
from treebank.brackets import Bracket
from treebank.errors import CollinsError, log
from treebank.transforms import PENN_LABELS
from treebank.tree import TOP

SLOW_LENGTH, MAX_LENGTH = 8, 15  # words; time grows as the fifth power of the length


def untransform(parse: Parse, rules: Model1, labels: list[str]) -> Decoding:
    """Section 5.3.2: each F becomes its constituent and each U vanishes."""
    brackets: list[Bracket] = []
    tags, model_cost = [], 0.0
    stack: list[Any] = [parse]
    while stack:
        node = stack.pop()
        if not isinstance(node.children[0], Parse):
            tags.append(node.tag.label)
            continue
        if node.symbol == "F" and not node.tag.is_bare_np:  # a lone base NP stands for that NP
            f, label = node.tag, labels[node.tag.label]
            brackets.append((PENN_LABELS.get(label, label), f.start, f.end, f.lexeme.position))
        model_cost += _model_weight(node, rules)
        stack += reversed(node.children)
    if brackets and brackets[0][0] == TOP:
        del brackets[0]
    return Decoding(brackets, tags, parse.cost, model_cost)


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

    def __init__(self, model: Model, searches: list[Search]) -> None:
        super().__init__(model, searches)
        self.cache = _NoCache(0)

    def decode(self, tokens: PackedTokens) -> Decoding:
        model, search = self.model, self.searches[0]
        sentence = lexemes(tokens, search.tag_weight)
        if len(tokens) > SLOW_LENGTH:
            fate = "gives up on" if len(tokens) > MAX_LENGTH else "may take very long over"
            log.warning("the reference engine %s %d words", fate, len(tokens))
        if len(tokens) <= MAX_LENGTH:
            opinions = guide_opinions(model, tokens, search)
            if parse := uf_grammar(model, self.tables, opinions).parse(sentence):
                return untransform(parse, Model1(model, self.tables), model.symbols.labels)
        return as_fallback(Decoding([], [token[0].tag for token in sentence], inf, inf))

    def k_best(self, *arguments: Any, **options: Any) -> NoReturn:
        _refuse("k-best lists or constraints")

    def advance(self, *arguments: Any, **options: Any) -> NoReturn:
        _refuse("incremental parsing")

    finish = pieces = advance


class _NoCache(PrefixCache):
    def nodes(self, *arguments: Any, **options: Any) -> NoReturn:
        _refuse("cache file")

    refill = reset_counts = nodes


def _refuse(feature: str) -> NoReturn:
    raise CollinsError(f"the reference engine offers no {feature}; use the compiled engine")
