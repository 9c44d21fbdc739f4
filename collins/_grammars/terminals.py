"""Between a user's tokens and a grammar's terminals: tagged input, unseen words and Penn labels."""

from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from unicodedata import normalize

from collins._core.base.errors import CollinsError
from collins._core.decoding.general.grammar import Grammar
from collins._core.decoding.general.rules import ANY, Rule, Token, Word
from collins._core.decoding.general.stepback import Parse, fold
from collins._core.training.pcfg.counting import UNSEEN, penn_label, word_class
from collins._core.treebank.writer import escape
from collins._grammars.files import SplitGrammar

ANY_WORD_COST = 30.0  # bits, for a word that a split tag has no rule for, even by its class


def listed(sentence: Iterable[Any], tagged: bool) -> list[Any]:
    if isinstance(sentence, str):
        raise CollinsError("give a sentence as a list of tokens, not as one string")
    tokens = list(sentence)
    for index, token in enumerate(tokens if tagged else ()):
        if not (isinstance(token, tuple | list) and len(token) == 2 and isinstance(token[1], str)):
            raise CollinsError(f"token {index} is {token!r}, not a (word, tag) pair")
    return tokens


@dataclass
class Terminals:
    """Which of a grammar's terminals stands for each token."""

    known: Set[Token]
    is_tagged: bool
    is_induced: bool
    is_split: bool = False

    def of_all(self, tokens: list[Any]) -> list[Token]:
        """A grammar that has only Penn's quotes gets each straight one facing its way."""
        if '"' in tokens and '"' not in self.known and "``" in self.known:
            from collins._core.training.model1.symbols import directed_quotes

            directed = directed_quotes([*map(str, tokens)], [None] * len(tokens))
            tokens = [new if old == '"' else old for old, new in zip(tokens, directed, strict=True)]
        return [*map(self.of, tokens)]

    def of(self, token: Any) -> Token:
        """The word or its class; the tag; or, where tags are split, a pair of those."""
        if not self.is_tagged:
            return next((each for each in self._spellings(token) if each in self.known), token)
        word, tag = token
        choices: list[Token] = [tag, escape(tag)] if self.is_induced else []
        if self.is_split:
            choices = [(each, name) for name in choices for each in self._spellings(word)] + choices
        return next((each for each in choices if each in self.known), tag)

    def is_unseen(self, word: str) -> bool:
        """Whether the grammar lacks a word, though it may have a class for it."""
        return ANY not in self.known and self.known.isdisjoint(self._own_spellings(word))

    def first_unknown(self, tokens: Iterable[Any]) -> str | None:
        """A message that names it, if there is one."""
        for place, name in enumerate(self.of_all([*tokens]), 1):
            if name not in self.known and ANY not in self.known:
                kind = "tag" if self.is_tagged else "word"
                return f"unknown {kind}: {name!r} (word {place}) is not in the grammar"
        return None

    def _spellings(self, word: Any) -> Iterator[Any]:
        """Best first."""
        if not isinstance(word, str):
            yield word
            return
        yield from self._own_spellings(word)
        yield from [word_class(normalize("NFC", word)), UNSEEN] if self.is_induced else []

    def _own_spellings(self, word: str) -> Iterator[str]:
        """In a grammar that someone wrote, ASCII marks such as [ and { stay apart."""
        yield from (word, normalize("NFC", word), normalize("NFD", word))
        yield from ["``"] * (word == '"')
        if self.is_induced or not word.isascii():
            from collins._core.training.model1.symbols import plain_spelling

            yield from [escape(word)] * self.is_induced
            yield (plain := plain_spelling(word))
            yield self._by_plain_spelling.get(plain, plain)

    @cached_property
    def _by_plain_spelling(self) -> dict[str, str]:
        from collins._core.training.model1.symbols import plain_spelling

        words = (each[0] if isinstance(each, tuple) and each else each for each in self.known)
        return {plain_spelling(w): w for w in sorted(w for w in words if isinstance(w, str))}


def over_tags(grammar: Grammar) -> Grammar:
    """The grammar in which each symbol that had words under it has just its own name, for free.

    A split tag keeps its words, as pairs with the plain tag, since they tell the splits apart.
    """
    rules, tags = [], {}
    for rule in grammar.rules:
        if rule.is_folded:
            raise CollinsError(f"tagged input needs rules with no functions, unlike {rule}")
        if len(rule.children) != 1 or not isinstance(word := rule.children[0], Word):
            rules.append(rule)
        elif isinstance(grammar, SplitGrammar):
            tag = penn_label(rule.parent)
            rules.append(Rule(rule.parent, [Word((word.token, tag))], rule.weight))
            tags[rule.parent] = Word(tag), ANY_WORD_COST
        else:
            tags[rule.parent] = Word(rule.parent), 0.0
    return Grammar(
        [*rules, *(Rule(name, [word], cost) for name, (word, cost) in tags.items())], grammar.start
    )


def restored(parse: Parse, leaf: Callable[[Any], Any], is_induced: bool, is_split: bool) -> Parse:
    """The parse with other leaves and, if induced, with Penn labels."""

    def restore(node: Any, parts: list[list[Any]]) -> list[Any]:
        if not isinstance(node, Parse):
            return [leaf(node)]
        children = [child for part in parts for child in part]
        is_phrase = any(isinstance(child, Parse) for child in children)
        label = penn_label(node.symbol) if is_split or (is_induced and is_phrase) else node.symbol
        if label is None and node is not parse:
            return children
        return [Parse(label or node.symbol, node.tag, node.cost, tuple(children))]

    return fold(parse, lambda node: node.children if isinstance(node, Parse) else (), restore)[0]
