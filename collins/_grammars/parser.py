"""Parsing many sentences with one grammar: the prefix cache, tagged input and unseen words."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from collins._grammars.files import InducedGrammar, load
from collins._parsing.settings import DEFAULT_CACHE_SIZE
from decoding.general.cache import CacheStats, StepCache
from decoding.general.grammar import Grammar
from decoding.general.rules import ANY, Rule, Token, Word
from decoding.general.stepback import Parse, fold
from training.pcfg import UNSEEN, penn_label, word_class
from treebank.errors import CollinsError
from treebank.writer import escape

if TYPE_CHECKING:
    import nltk


class GrammarParser:
    """A grammar with a cache of its derivatives. Threads may share one.

    If `tagged`, sentences are (word, tag) pairs and the tags alone are parsed.
    """

    def __init__(
        self,
        grammar: Grammar | nltk.CFG,
        *,
        tagged: bool = False,
        cache_size: int = DEFAULT_CACHE_SIZE,
    ) -> None:
        if cache_size < 0:
            raise CollinsError(f"the cache size must be 0 or more bytes, not {cache_size}")
        grammar = grammar if isinstance(grammar, Grammar) else load(grammar)
        if grammar.tokens:
            raise CollinsError("a parser starts from an underived grammar")
        self._arguments = grammar, tagged, cache_size
        self._tagged, self._induced = tagged, isinstance(grammar, InducedGrammar)
        self._grammar = _over_tags(grammar) if tagged else grammar
        self._symbols = {child for rule in self._grammar.rules for child in rule.children}
        self._cache = StepCache(self._grammar._step, cache_size)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, self._arguments

    def parse(self, sentence: Iterable[Any]) -> Parse | None:
        """The cheapest parse, or None."""
        tokens = self._listed(sentence)
        return self._best(self.derivatives(tokens)[-1], tokens)

    def count(self, sentence: Iterable[Any]) -> int | float:
        """The number of parses: an integer, or infinity."""
        return self.derivatives(sentence)[-1].count()

    def derivatives(self, sentence: Iterable[Any]) -> list[Grammar]:
        """The grammar before the first token, and after each."""
        terminals = [self._terminal(token) for token in self._listed(sentence)]
        return [self._grammar._at(step) for step in self._cache.steps(terminals)]

    def cache_stats(self) -> CacheStats:
        return self._cache.stats()

    def _listed(self, sentence: Iterable[Any]) -> list[Any]:
        if isinstance(sentence, str):
            raise CollinsError("give a sentence as a list of tokens, not as one string")
        tokens = list(sentence)
        for index, token in enumerate(tokens):
            if self._tagged and not _is_pair(token):
                raise CollinsError(f"token {index} is {token!r}, not a (word, tag) pair")
        return tokens

    def _terminal(self, token: Any) -> Token:
        """What the grammar is derived by: the tag, the word, or the class of an unseen word."""
        name = token[1] if self._tagged else token
        if not self._induced or Word(name) in self._symbols:
            return name
        spellings = [escape(name)] + [word_class(name), UNSEEN] * (not self._tagged)
        return next((each for each in spellings if Word(each) in self._symbols), name)

    def _best(self, derived: Grammar, tokens: Sequence[Any]) -> Parse | None:
        """The parse with the user's words as leaves and, if induced, with Penn labels."""
        parse = derived.parse()
        if not (parse and (self._tagged or self._induced)):
            return parse
        words = (token[0] if self._tagged else token for token in tokens)

        def restore(node: Any, parts: list[list[Any]]) -> list[Any]:
            if not isinstance(node, Parse):
                return [next(words)]
            children = [child for part in parts for child in part]
            is_phrase = any(isinstance(child, Parse) for child in children)
            label = penn_label(node.symbol) if self._induced and is_phrase else node.symbol
            if label is None and node is not parse:
                return children
            return [Parse(label or node.symbol, node.tag, node.cost, tuple(children))]

        return fold(parse, lambda node: node.children if isinstance(node, Parse) else (), restore)[
            0
        ]

    def _why_no_parse(self, derivatives: list[Grammar]) -> str:
        terminals, kind = derivatives[-1].tokens, "tag" if self._tagged else "word"
        for place, name in enumerate(terminals, 1):
            if Word(name) not in self._symbols and ANY not in self._symbols:
                return f"unknown {kind}: {name!r} (word {place}) is not in the grammar"
        for place, name in enumerate(terminals, 1):
            if derivatives[place].is_dead:
                start = self._grammar.start
                return f"no derivation: no {start} can go on with {name!r} (word {place})"
        last = f"{terminals[-1]!r} (word {len(terminals)})"
        return f"no derivation: the {self._grammar.start} is unfinished after {last}"


def _is_pair(token: Any) -> bool:
    return isinstance(token, tuple | list) and len(token) == 2 and isinstance(token[1], str)


def _over_tags(grammar: Grammar) -> Grammar:
    """The grammar in which each symbol that had words under it has just its own name, for free."""
    rules, tags = [], {}
    for rule in grammar.rules:
        if rule.is_folded:
            raise CollinsError(f"tagged input needs rules with no functions, unlike {rule}")
        if len(rule.children) == 1 and isinstance(rule.children[0], Word):
            tags[rule.parent] = Rule(rule.parent, [Word(rule.parent)])
        else:
            rules.append(rule)
    return Grammar([*rules, *tags.values()], grammar.start)


def _rebuild(grammar: Grammar, tagged: bool, cache_size: int) -> GrammarParser:
    return GrammarParser(grammar, tagged=tagged, cache_size=cache_size)
