"""Parse text or tokens, and write trees."""

from __future__ import annotations

import shutil
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from collins._cli.options import add_encoding, add_parser_options, load_parser
from collins._inputs import FORMS, read_sentences, stdin_is_idle
from collins._outputs import OUTPUTS, PAGE_END, PAGE_START, Notes, format_result
from collins._progress import progress_bar
from collins._sentence import Sentence
from treebank.errors import CollinsError, log
from treebank.files import STDIN

if TYPE_CHECKING:
    from collins._parser import Parser
    from collins._result import Result

FALLBACKS_NAMED = 3


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="files or directories (default: standard input)")
    add("--input", choices=FORMS, default="auto", help="the input's form (default: detect it)")
    add("--output", choices=OUTPUTS, default="ptb", help="the output's form (default: ptb)")
    add("--retag", action="store_true", help="ignore the input's tags")
    add("--kbest", type=_positive, metavar="K", help="up to K trees a sentence, best first")
    add("--explain", action="store_true", help="list each tree's decisions and their costs")
    add("--root", metavar="LABEL", help="require this label at the root")
    spans = parser.add_mutually_exclusive_group()
    spans.add_argument(
        "--span",
        action="append",
        default=[],
        metavar="START:END[:LABEL]",
        help="require a constituent over these tokens, counted from 0; may be repeated",
    )
    spans.add_argument("--spans", metavar="FILE", help="such spans, in a line for each sentence")
    add("-j", "--jobs", type=_positive, default=1, metavar="N", help="threads to use")
    add_parser_options(parser)
    add("--cache", metavar="FILE", help="keep the prefix cache in this file between runs")
    add("--stats", action="store_true", help="say what the prefix cache saved")
    add_encoding(parser)


def _positive(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def run(args: Namespace) -> None:
    from collins._kept_cache import format_stats, kept_cache

    files = args.files or [STDIN]
    _check_flags(args, files)
    parser = load_parser(args)
    if STDIN in files and sys.stdin.isatty():
        log.info("reading what you type; Ctrl-D ends")
    with kept_cache(parser, args.cache):
        groups = _parse(parser, _sentences(parser, files, args), files, args)
        if not sys.stdout.isatty():
            groups = progress_bar(groups, "parsing", "sentences")
        _write(parser, groups, args, flush=STDIN in files)
    if args.stats:
        log.info("%s", format_stats(parser.cache_stats()))


def _is_steered(args: Namespace) -> bool:
    return bool(args.kbest or args.span or args.spans or args.root is not None)


def _check_flags(args: Namespace, files: list[str]) -> None:
    if args.cache and (args.no_cache or not args.cache_size):
        raise CollinsError("--cache needs the prefix cache, which another flag turns off")
    if (args.cache or args.stats) and _is_steered(args):
        log.warning("--kbest, --root and required spans do not use the prefix cache")
    if args.spans == STDIN and STDIN in files:
        raise CollinsError("sentences and spans cannot both come from standard input")


def _sentences(parser: Parser, files: list[str], args: Namespace) -> Iterator[Sentence]:
    for file in files:
        for sentence in read_sentences(file, args.input, args.encoding, parser._tags):
            if args.retag and sentence.text is None:
                sentence = sentence._replace(tags=[None] * len(sentence.words))
            yield sentence


def _parse(
    parser: Parser, sentences: Iterator[Sentence], files: list[str], args: Namespace
) -> Iterable[list[Result]]:
    """Each sentence's results."""
    from collins._parallel import ordered_map
    from collins._required import with_spans

    def would_block() -> bool:
        return STDIN in files and stdin_is_idle()

    if not _is_steered(args):
        return ([result] for result in parser._parse_stream(sentences, args.jobs, would_block))
    return ordered_map(
        lambda task: parser.kbest(task.sentence, args.kbest or 1, spans=task.spans, root=args.root),
        with_spans(parser, sentences, args.span, args.spans, args.root),
        args.jobs,
        lambda task: task.sentence.words,
        would_block,
    )


def _write(parser: Parser, groups: Iterable[list[Result]], args: Namespace, flush: bool) -> None:
    write, number, fallbacks, places = sys.stdout.write, 0, 0, []
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    if args.output == "html":
        write(PAGE_START)
    for number, results in enumerate(groups, 1):
        for rank, result in enumerate(results, 1):
            decisions = (parser.explain(result) if result.words else []) if args.explain else None
            notes = Notes(number, args.kbest and rank, decisions, width)
            write(format_result(result, args.output, notes))
        if args.kbest and args.output == "ptb" and result.words:
            write("\n")
        if flush:
            sys.stdout.flush()
        fallbacks += result.fallback
        if result.fallback and fallbacks <= FALLBACKS_NAMED:
            places.append(f"{result._sentence.source}:{result._sentence.line}")
    if args.output == "html":
        write(PAGE_END)
    if not number:
        log.warning("the input has no sentences")
    if fallbacks:
        named = ", ".join(places) + ", ..." * (fallbacks > len(places))
        message = "%d of %d sentences had no parse%s and got a fallback tree (%s)"
        required = args.span or args.spans or args.root
        log.warning(message, fallbacks, number, " as required" if required else "", named)
