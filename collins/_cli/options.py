"""Flags that several subcommands share."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

from collins._core.base.errors import log
from collins._parsing.settings import DEFAULT_CACHE_SIZE, ENGINES, Settings
from collins._reading.inputs import FORMS, InputOptions
from collins._writing.outputs import OUTPUTS

if TYPE_CHECKING:
    from collins._parsing.pipeline import Pipeline

MODEL_HELP = "`default`, `incremental`, `accurate`, or a file from `collins train`"


def add_encoder(parser: ArgumentParser) -> None:
    parser.add_argument("--encoder", metavar="DIR", help="the model's encoder, in place of the hub")


def add_encoding(parser: ArgumentParser) -> None:
    parser.add_argument("--encoding", help="the input's text encoding (default: detect it)")


def add_output_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--output", choices=OUTPUTS, default="ptb", help="the output's form (default: ptb)")
    add("--binary", action="store_true", help="binarise each tree around its heads")


def add_input_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--input", choices=FORMS, default="auto", help="the input's form (default: detect it)")
    add("--column", metavar="NAME", help="of a table, the one with the text (default: text)")
    add("--retag", action="store_true", help="ignore the input's tags")
    add_encoding(parser)


def reading_for(args: Namespace, model_tags: frozenset[str]) -> InputOptions:
    return InputOptions(
        args.input,
        args.encoding,
        model_tags,
        args.column,
        retag=args.retag,
        by=vars(args).get("by"),
    )


def add_parser_options(parser: ArgumentParser) -> None:
    """The model and how to search with it."""
    parser.add_argument("-m", "--model", help=MODEL_HELP)
    add_encoder(parser)
    search = parser.add_mutually_exclusive_group()
    search.add_argument("--beam", type=float, metavar="NATS", help="wider is slower and surer")
    search.add_argument("--exact", action="store_true", help="no pruning; for short sentences")
    parser.add_argument("--no-guide", action="store_true", help="parse with plain Model 1")
    parser.add_argument(
        "--engine", choices=ENGINES, default=ENGINES[0], help="reference is exact, in plain Python"
    )
    add = parser.add_argument
    add("--confidence", action="store_true", help="give each phrase's probability")
    add("--consensus", action="store_true", help="the most accurate tree, at some cost in time")
    add("--function-tags", action="store_true", help="write labels such as NP-SBJ")
    add_cache_options(parser)


def add_cache_options(parser: ArgumentParser) -> None:
    cache = parser.add_mutually_exclusive_group()
    cache.add_argument(
        "--cache-size",
        type=_byte_count,
        default=DEFAULT_CACHE_SIZE,
        metavar="BYTES",
        help=f"the prefix cache's bound, such as 500K or 2G (default: {DEFAULT_CACHE_SIZE >> 20}M)",
    )
    cache.add_argument("--no-cache", action="store_true", help="turn the prefix cache off")


def positive(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def _byte_count(text: str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([KMG]?)(?:I?B)?", text.upper())
    if not match:
        raise ArgumentTypeError(f"{text!r} is not a size such as 4096, 500K, 64M or 2G")
    return int(float(match[1]) * 1024 ** " KMG".index(match[2] or " "))


def cache_size(args: Namespace) -> int:
    return 0 if args.no_cache else args.cache_size


def pipeline_for(args: Namespace) -> Pipeline:
    from collins._parsing.pipeline import load_pipeline

    if args.confidence and args.output not in ("json", "pretty", "html"):
        log.warning("--confidence shows in --output json, pretty or html, and not %s", args.output)
    search = args.beam, args.exact, not args.no_guide, args.engine, cache_size(args)
    extras = args.confidence, args.consensus, args.function_tags
    return load_pipeline(args.model, Settings(*search, *extras, args.encoder))
