"""Parsing many sentences with one grammar, on whichever engine suits the question."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import astuple
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from collins._core.base.errors import CollinsError
from collins._core.decoding.deduction.lcfrs.grammar import Lcfrs
from collins._core.decoding.general.cache import StepCache, StepStats, size_of
from collins._core.decoding.general.derivative import derive
from collins._core.decoding.general.grammar import Grammar
from collins._core.decoding.general.rules import Token, Word
from collins._core.decoding.general.stepback import Parse
from collins._grammars.deduction import Deducer, Deduction
from collins._grammars.files import InducedGrammar, LatentGrammar, SplitGrammar, load
from collins._grammars.terminals import Terminals, listed, over_tags, restored
from collins._parsing.settings import DEFAULT_CACHE_SIZE

if TYPE_CHECKING:
    import nltk

    from collins._core.decoding.pcfg.engine import Engine
    from collins._core.decoding.pcfg.latent import LatentParser
    from collins._core.decoding.pcfg.surprisal import Prefixes

LARGE = 300  # rules above the words; a smaller grammar is quick enough in plain Python


class GrammarParser:
    """A grammar with a cache of its derivatives. Threads may share one.

    If `tagged`, sentences are (word, tag) pairs.
    """

    def __init__(
        self,
        grammar: Grammar | nltk.CFG,
        *,
        tagged: bool = False,
        cache_size: int = DEFAULT_CACHE_SIZE,
        exact: bool = False,
        algorithm: str | None = None,
        max_items: int | None = None,
    ) -> None:
        if cache_size < 0:
            raise CollinsError(f"the cache size must be 0 or more bytes, not {cache_size}")
        if not isinstance(grammar, Grammar | Lcfrs):
            grammar = load(grammar)
        if isinstance(grammar, Lcfrs):
            raise CollinsError("an Lcfrs needs an LcfrsParser")
        if grammar.tokens:
            raise CollinsError("a parser starts from an underived grammar")
        options: dict[str, Any] = {"exact": exact, "algorithm": algorithm, "max_items": max_items}
        self._rebuild = partial(
            GrammarParser, grammar, tagged=tagged, cache_size=cache_size, **options
        )
        self._tagged, self._cache_size = tagged, cache_size
        self._induced = isinstance(grammar, InducedGrammar)
        self._split = isinstance(grammar, SplitGrammar)
        self._prunes = isinstance(grammar, LatentGrammar) and not exact
        self._grammar = over_tags(grammar) if tagged else grammar
        rules = self._grammar.rules
        self._known = {
            c.token if isinstance(c, Word) else c
            for r in rules
            for c in r.children
            if not isinstance(c, str)
        }
        self._chooser = Terminals(self._known, tagged, self._induced, self._split)
        self._folded = next((rule for rule in rules if rule.is_folded), None)
        self._is_large = not self._folded and sum(not rule.is_lexical for rule in rules) >= LARGE
        self._deducer = Deducer(self._grammar, algorithm, max_items) if algorithm else None
        self._caches: list[StepCache] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return self._rebuild, ()

    def parse(self, sentence: Iterable[Any]) -> Parse | None:
        """The cheapest parse, or None."""
        return self._parse(listed(sentence, self._tagged), None)

    def _parse(self, tokens: list[Any], derived: list[Grammar] | None) -> Parse | None:
        """`derived` holds the sentence's derivatives, if the caller has them."""
        if self._deducer:
            found = self.deduce(tokens)
            if found.gave_up:
                raise CollinsError(found.gave_up)
            return found.parse
        terminals = self._terminals(tokens)
        if self._prunes and not self._known.issuperset(terminals):
            return None  # without the slow exact search, which follows other failures
        parse = self._latent.parse(terminals) if self._prunes else None
        if not parse and self._is_large:
            parse = self._best.parse(terminals)
        elif not parse:
            parse = (derived or self.derivatives(tokens))[-1].parse()
        return self._restored(parse, tokens)

    def deduce(self, sentence: Iterable[Any], *, trace: bool = False) -> Deduction:
        """What the parser's `algorithm` does with a sentence."""
        if not self._deducer:
            raise CollinsError("to deduce, make the parser with an algorithm")
        tokens = listed(sentence, self._tagged)
        found = self._deducer.deduce(self._terminals(tokens), trace)
        return found._replace(parse=self._restored(found.parse, tokens))

    def count(self, sentence: Iterable[Any]) -> int | float:
        """The number of parses: an integer, or infinity."""
        return self.derivatives(sentence)[-1].count()

    def inside(self, sentence: Iterable[Any]) -> float:
        """The total weight of all parses, in bits: infinite if there is none."""
        return self._sums.weight(self._sums.cache.steps(self._terminals(sentence)))

    def surprisal(self, sentence: Iterable[Any]) -> list[float]:
        """Each token's surprisal in bits, and then that of the sentence's end."""
        return self._prefixes.surprisals(self._terminals(sentence))

    def next_words(self, prefix: Iterable[Any]) -> dict[Any, float]:
        """What may come next, with its probability, likeliest first. None is the sentence's end."""
        found = self._prefixes.next_tokens(self._terminals(prefix))
        return dict(sorted(found.items(), key=lambda each: -each[1]))

    def derivatives(self, sentence: Iterable[Any]) -> list[Grammar]:
        """The grammar before the first token, and after each."""
        return [self._grammar._at(step) for step in self._cache.steps(self._terminals(sentence))]

    def cache_stats(self) -> StepStats:
        return StepStats(
            *map(sum, zip(*(astuple(each.stats()) for each in self._caches), strict=True))
        )

    # Each engine is made when it is first needed. Only the general one does without Numba.

    @cached_property
    def _cache(self) -> StepCache:
        self._caches.append(
            cache := StepCache(self._grammar._step, self._cache_size, derive, size_of)
        )
        return cache

    @cached_property
    def _best(self) -> Engine:
        return self._engine(is_sum=False)

    @cached_property
    def _sums(self) -> Engine:
        return self._engine(is_sum=True)

    def _engine(self, is_sum: bool) -> Engine:
        from collins._core.decoding.pcfg.engine import Engine

        if self._folded:
            raise CollinsError(f"sums need rules with no functions, unlike {self._folded}")
        engine = Engine(
            self._grammar.rules, self._grammar.start, is_sum, self._cache_size, self._is_large
        )
        self._caches.append(engine.cache)
        return engine

    @cached_property
    def _prefixes(self) -> Prefixes:
        from collins._core.decoding.pcfg.surprisal import Prefixes, check_sums

        if not self._folded:
            check_sums(self._grammar.rules, self._grammar.start)
        return Prefixes(self._sums)

    @cached_property
    def _latent(self) -> LatentParser:
        from collins._core.decoding.pcfg.latent import LatentParser

        return LatentParser(self._grammar.rules, self._grammar.start)

    def _terminals(self, sentence: Iterable[Any]) -> list[Token]:
        return self._chooser.of_all(listed(sentence, self._tagged))

    def _restored(self, parse: Parse | None, tokens: Sequence[Any]) -> Parse | None:
        if not parse or not (self._tagged or self._induced or self._terminals(tokens) != tokens):
            return parse
        words = (token[0] if self._tagged else token for token in tokens)
        return restored(parse, lambda _: next(words), self._induced, self._split)

    def _why_no_parse(self, tokens: Sequence[Any]) -> str:
        if unknown := self._chooser.first_unknown(tokens):
            return unknown
        start, terminals = self._grammar.start, self._terminals(tokens)
        if self._induced and self._is_large:  # finding the word would take far longer than parsing
            return f"no derivation: no {start} has just these {'tag' if self._tagged else 'word'}s"
        for place, step in enumerate(self._cache.steps(terminals, is_counted=False)[1:], 1):
            name = terminals[place - 1]
            if self._grammar._at(step).is_dead:
                return f"no derivation: no {start} can go on with {name!r} (word {place})"
        return f"no derivation: the {start} is unfinished after {name!r} (word {place})"
