"""Parse with a CFG or PCFG, and write each best tree and its weight in bits."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from decimal import Decimal
from math import inf
from typing import TYPE_CHECKING, Any

from collins._cli.options import add_cache_options, add_encoding, cache_size
from treebank.errors import CollinsError, log
from treebank.reading.files import STDIN

if TYPE_CHECKING:
    from collins.grammars import GrammarParser


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("grammar", metavar="GRAMMAR", help="a .gr file, or NLTK's notation")
    parser.add_argument(
        "sentences", nargs="?", default=STDIN, metavar="SENTENCES", help="default: standard input"
    )
    parser.add_argument("--start", metavar="SYMBOL", help="the start symbol")
    parser.add_argument("--normalize", action="store_true", help="make each symbol's sum 1")
    parser.add_argument(
        "--input",
        choices=("tokens", "tagged", "trees"),
        default="tokens",
        help="words (the default), word/TAG, or the words and tags of Penn trees",
    )
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--count", action="store_true", help="write the number of parses")
    output.add_argument("--no-weights", action="store_true", help="write the trees alone")
    parser.add_argument("--trace", action="store_true", help="show the grammar after each word")
    add_cache_options(parser)
    parser.add_argument("--stats", action="store_true", help="report what the cache saved")
    add_encoding(parser)


def run(args: Namespace) -> None:
    from collins._reading.inputs import read_sentences
    from collins.grammars import GrammarParser, load

    if args.grammar == args.sentences == STDIN:
        raise CollinsError("the grammar and the sentences cannot both be standard input")
    grammar = load(args.grammar, start=args.start, normalize=args.normalize, encoding=args.encoding)
    tagged = args.input != "tokens"
    parser = GrammarParser(grammar, tagged=tagged, cache_size=cache_size(args))
    tags = frozenset(rule.parent for rule in grammar.rules)
    for words, given, source, line, *_ in read_sentences(
        args.sentences, args.input, args.encoding, tags
    ):
        if tagged and None in given:
            raise CollinsError(f"{words[given.index(None)]!r} has no tag", source, line)
        tokens = list(zip(words, given, strict=True) if tagged else words)
        if tokens and (failure := _answer(parser, tokens, args)):
            log.warning("%s", CollinsError(failure, source, line))
    if args.stats:
        stats = parser.cache_stats()
        message = "cache: %d of %d tokens saved in %d sentences; %d bytes held"
        log.info(message, stats.tokens_saved, stats.tokens, stats.sentences, stats.bytes_held)


def _answer(parser: GrammarParser, tokens: list[Any], args: Namespace) -> str | None:
    """Write one sentence's result. If it has no parse, return the reason."""
    derivatives = parser.derivatives(tokens)
    for derived in derivatives[1:] if args.trace else ():
        print(f"# after {' '.join(map(str, derived.tokens))}\n{derived}\n")
    if args.count:
        count = derivatives[-1].count()
        print("inf" if count == inf else Decimal(count), flush=True)  # str() limits the digits
        return None if count else parser._why_no_parse(derivatives)
    if parse := parser._best(derivatives[-1], tokens):
        print(parse if args.no_weights else f"{parse}\n{parse.cost:.5f}", flush=True)
        return None
    print("NONE", flush=True)
    return parser._why_no_parse(derivatives)
