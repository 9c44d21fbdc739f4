"""Collins behind NLTK's parser interface."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from nltk import Tree
from nltk.parse.api import ParserI

from collins._core.base.errors import CollinsError
from collins._core.base.files import PathLike
from collins._parsing.parser import Parser, load
from collins._reading.sentence import GivenSentence

__all__ = ["CollinsParser"]


class CollinsParser(ParserI):
    """A `ParserI` that yields up to `k` trees a sentence, best first. By default, for English.

    As with NLTK's own parsers, a sentence with no parse yields no tree, unless `fallback` is set.
    """

    def __init__(
        self,
        parser: Parser | PathLike | None = None,
        *,
        k: int = 1,
        fallback: bool = False,
        encoder: PathLike | None = None,
    ) -> None:
        """In place of a parser, give what `collins.load` takes: a file, or "accurate"."""
        if k < 1:
            raise CollinsError(f"k must be 1 or more, not {k}")
        self._parser = parser if isinstance(parser, Parser) else load(parser, encoder=encoder)
        self._k = k
        self._fallback = fallback

    def parse(self, sent: GivenSentence) -> Iterator[Tree]:
        """The trees of a list of words or (word, tag) pairs, or of a string."""
        results = self._parser.kbest(sent, self._k) if self._k > 1 else [self._parser.parse(sent)]
        return (r.tree for r in results if r.words and (self._fallback or not r.fallback))

    def parse_sents(
        self, sents: Iterable[GivenSentence], verbose: bool = False
    ) -> Iterator[Iterator[Tree]]:
        return map(self.parse, sents)

    # NLTK's Stanford, CoreNLP and BLLIP interfaces have these names, so code for them runs on.
    # Their `verbose` shows a Java program's log, and we have none.
    def raw_parse(self, sent: GivenSentence, verbose: bool = False) -> Iterator[Tree]:
        return self.parse(sent)

    tagged_parse = raw_parse
    raw_parse_sents = tagged_parse_sents = parse_sents
