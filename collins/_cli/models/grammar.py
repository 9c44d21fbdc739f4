"""Parse with a CFG, PCFG or LCFRS, and write each best tree and its weight in bits."""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from decimal import Decimal
from math import inf
from typing import TYPE_CHECKING, Any

from collins._cli.options import add_cache_options, add_encoding, cache_size, positive
from collins._core.base.errors import CollinsError, log
from collins._core.base.files import STDIN
from collins._parsing.settings import DEFAULT_CACHE_SIZE
from collins._writing.surprisal import HEADER, surprisal_rows

if TYPE_CHECKING:
    from collins.grammars import Deduction, GrammarParser, LcfrsParser, Parse

ALGORITHMS = ("cky", "earley", "shift-reduce", "top-down", "cyk", "naive", "active")
UNTOKENISED, UNSEEN_NAMED = re.compile(r"\w{2}(?:[.,;:?!]|n['’]t|['’]s)[\"”)]?$"), 5


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("grammar", metavar="GRAMMAR", help="a .gr file, NLTK's notation, or an LCFRS")
    add("sentences", nargs="?", default=STDIN, metavar="SENTENCES", help="default: standard input")
    add("--start", metavar="SYMBOL", help="the start symbol")
    add("--normalize", action="store_true", help="make each symbol's sum 1")
    add(
        "--input",
        choices=("tokens", "text", "lines", "tagged", "trees"),
        default="tokens",
        help="as for `collins parse` (default: tokens)",
    )
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--count", action="store_true", help="write the number of parses")
    output.add_argument(
        "--inside", action="store_true", help="write the total weight of all parses"
    )
    output.add_argument("--surprisal", action="store_true", help="write each word's, as a table")
    output.add_argument("--no-weights", action="store_true", help="write the trees alone")
    add("--algorithm", choices=ALGORITHMS, help="a classic one; the last three are for an LCFRS")
    add("--max-items", type=positive, metavar="N", help="where such an algorithm gives up")
    search = parser.add_mutually_exclusive_group()
    search.add_argument("--beam", type=positive, metavar="N", help="for an LCFRS; wider is surer")
    search.add_argument(
        "--exact", action="store_true", help="do not prune a latent grammar or an LCFRS"
    )
    add("--mark-unseen", action="store_true", help="give --surprisal a column for unseen words")
    add("--trace", action="store_true", help="show the work")
    add_cache_options(parser)
    add("--stats", action="store_true", help="report what the cache saved, or count the items")
    add_encoding(parser)


def run(args: Namespace) -> None:
    from collins.grammars import Lcfrs, load

    if args.grammar == args.sentences == STDIN:
        raise CollinsError("the grammar and the sentences cannot both be standard input")
    grammar = load(args.grammar, start=args.start, normalize=args.normalize, encoding=args.encoding)
    has_gaps = isinstance(grammar, Lcfrs)
    parser, deduces = _parser(grammar, has_gaps, args), has_gaps or args.algorithm
    _report_idle_flags(grammar, has_gaps, args)
    unseen: dict[str, str] = {}  # where each is first
    if args.surprisal:
        parser.surprisal([])  # so that a grammar's fault comes before any output
        print(HEADER + "\tunseen" * args.mark_unseen)
    number = items = words = 0
    for number, (tokens, source, line) in enumerate(_sentences(grammar, has_gaps, args), 1):
        words += len(tokens)
        if deduces:
            found = parser.deduce(tokens, trace=args.trace)
            failure, items = _write_deduction(parser, found, tokens, args), items + found.items
        else:
            failure = _answer(parser, number, tokens, args)
        if args.surprisal and not _is_tagged(args):
            for word in filter(parser._chooser.is_unseen, tokens):
                unseen.setdefault(word, f"{source}:{line}")
        if failure:
            log.warning("%s", CollinsError(failure, source, line))
    _report_unseen(unseen)
    if args.stats and deduces:
        log.info("%s: %d items in %d sentences", args.algorithm or "active", items, number)
    elif args.stats:
        stats = parser.cache_stats()
        message = "cache: %d of %d tokens saved in %d sentences; %d bytes held"
        log.info(message, stats.tokens_saved, words, number, stats.bytes_held)


def _is_tagged(args: Namespace) -> bool:
    return args.input in ("tagged", "trees")


def _report_idle_flags(grammar: Any, has_gaps: bool, args: Namespace) -> None:
    from collins._grammars.files import LatentGrammar

    sums = args.count or args.inside or args.surprisal
    is_pruned = isinstance(grammar, LatentGrammar) and not (sums or args.algorithm)
    if args.exact and not (is_pruned or (has_gaps and grammar._is_induced)):
        log.warning("--exact has no effect here, since this search prunes nothing")
    is_uncached = has_gaps or args.algorithm or (is_pruned and not args.exact)
    if is_uncached and (args.no_cache or args.cache_size != DEFAULT_CACHE_SIZE):
        flag = "--no-cache" if args.no_cache else "--cache-size"
        log.warning("%s has no effect here, since this search uses no cache", flag)
    if args.mark_unseen and not args.surprisal:
        log.warning("--mark-unseen has no effect without --surprisal")


def _report_unseen(places: dict[str, str]) -> None:
    if places:
        named = ", ".join(f"{word!r} ({places[word]})" for word in [*places][:UNSEEN_NAMED])
        message = "%d unseen words, whose surprisal is not their own: %s; --mark-unseen marks all"
        log.warning(message, len(places), named)
    if word := next(filter(UNTOKENISED.search, places), None):
        log.warning("%s: %r looks untokenised; --input text splits it", places[word], word)


def _parser(grammar: Any, has_gaps: bool, args: Namespace) -> Any:
    from collins.grammars import GrammarParser, LcfrsParser

    if (has_gaps or args.algorithm) and (args.count or args.inside or args.surprisal):
        raise CollinsError(
            "--count, --inside and --surprisal go with neither --algorithm nor an LCFRS"
        )
    if args.surprisal and args.trace:
        raise CollinsError("--trace would break the table of --surprisal")
    shared = {"tagged": _is_tagged(args), "exact": args.exact, "max_items": args.max_items}
    if has_gaps:
        return LcfrsParser(grammar, algorithm=args.algorithm or "active", beam=args.beam, **shared)
    if args.beam or (args.max_items and not args.algorithm):
        raise CollinsError("--beam needs an LCFRS, and --max-items needs one or --algorithm")
    return GrammarParser(grammar, cache_size=cache_size(args), algorithm=args.algorithm, **shared)


def _sentences(
    grammar: Any, has_gaps: bool, args: Namespace
) -> Iterator[tuple[list[Any], Any, Any]]:
    """Those that have words, with their files and lines."""
    from collins._core.training.pcfg.counting import penn_label
    from collins._core.treebank.discontinuous.reading import read_gapped
    from collins._core.treebank.discontinuous.trees import leaves_in_order, word_of
    from collins._reading.inputs import InputOptions, read_sentences

    if has_gaps and args.input == "trees":
        for tree, *place in read_gapped(args.sentences, args.encoding):
            if tokens := [(word_of(leaf), leaf.label) for leaf in leaves_in_order(tree)]:
                yield tokens, place[0], place[1]
        return
    symbols = {rule.parent for rule in grammar.rules}
    tags = frozenset(symbols | {penn_label(symbol) or symbol for symbol in symbols})
    for words, given, source, line, *_ in read_sentences(
        args.sentences, InputOptions(args.input, args.encoding, tags)
    ):
        if _is_tagged(args) and None in given:
            raise CollinsError(f"{words[given.index(None)]!r} has no tag", source, line)
        if words:
            yield (
                list(words if not _is_tagged(args) else zip(words, given, strict=True)),
                source,
                line,
            )


def _answer(parser: GrammarParser, number: int, tokens: list[Any], args: Namespace) -> str | None:
    """Write one sentence's result. If it has no parse, return the reason."""
    grammars = parser.derivatives(tokens) if args.trace or args.count else []
    for derived in grammars[1:] if args.trace else ():
        print(f"# after {' '.join(map(str, derived.tokens))}\n{derived}\n")
    if args.count:
        count = grammars[-1].count()
        text, found = (
            "inf" if count == inf else str(Decimal(count)),
            count > 0,
        )  # str() limits digits
    elif args.inside:
        found = (bits := parser.inside(tokens)) < inf
        text = f"{round(bits, 5) + 0.0:.5f}" if found else "NONE"
    elif args.surprisal:
        words = [t if not _is_tagged(args) else t[0] for t in tokens]
        surprisals = parser.surprisal(tokens)
        rows = [*surprisal_rows(number, words, surprisals)]
        if args.mark_unseen:
            marks = [not _is_tagged(args) and parser._chooser.is_unseen(word) for word in words]
            rows = [f"{row}\t{mark:d}" for row, mark in zip(rows, [*marks, False], strict=True)]
        text, found = "\n".join(rows), surprisals[-1] < inf
    else:
        text, found = _tree(parse := parser._parse(tokens, grammars), args), bool(parse)
    print(text, flush=True)
    return None if found else parser._why_no_parse(tokens)


def _write_deduction(
    parser: GrammarParser | LcfrsParser, found: Deduction, tokens: list[Any], args: Namespace
) -> str | None:
    print(*[found.trace + "\n"] * args.trace, _tree(found.parse, args), sep="\n", flush=True)
    if found.parse and found.parse.cost == inf:
        return f"{found.gave_up or 'no parse was found'}, so this is a fallback tree"
    return None if found.parse else found.gave_up or parser._why_no_parse(tokens)


def _tree(parse: Parse | None, args: Namespace) -> str:
    if not parse:
        return "NONE"
    return str(parse) if args.no_weights else f"{parse}\n{parse.cost:.5f}"
