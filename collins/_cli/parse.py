"""Parse sentences, and write one tree a line."""

import select
import sys
from argparse import ArgumentParser, Namespace

from collins._cli.options import add_encoding, add_parser_options, load_parser
from collins._inputs import FORMS, read_sentences
from collins._progress import progress_bar
from treebank.errors import log
from treebank.files import STDIN


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="default: standard input")
    parser.add_argument("--input", choices=FORMS, default="auto", help="the input's form")
    parser.add_argument("-j", "--jobs", type=int, default=1, metavar="N", help="threads to use")
    add_parser_options(parser)
    add_encoding(parser)


def run(args: Namespace) -> None:
    parser = load_parser(args)
    files = args.files or [STDIN]
    sentences = (
        each
        for file in files
        for each in read_sentences(file, args.input, args.encoding, parser._tags)
    )
    results = parser._parse_stream(
        sentences, args.jobs, lambda: STDIN in files and _stdin_is_idle()
    )
    total = fallbacks = 0
    for result in results if sys.stdout.isatty() else progress_bar(results, "parsing", "sentences"):
        print(result, flush=STDIN in files)
        total += 1
        fallbacks += result.fallback
    if fallbacks:
        log.warning("%d of %d sentences had no parse and got a fallback tree", fallbacks, total)


def _stdin_is_idle() -> bool:
    try:
        return not select.select([sys.stdin], [], [], 0)[0]
    except (OSError, ValueError):  # Windows cannot tell
        return not sys.stdin.seekable()
