"""Flags that several subcommands share."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collins._parser import Parser


def add_encoding(parser: ArgumentParser) -> None:
    parser.add_argument("--encoding", help="the input's text encoding (default: detect it)")


def add_parser_options(parser: ArgumentParser) -> None:
    """The model and how to search with it."""
    parser.add_argument("-m", "--model", required=True, help="a file from `collins train`")
    search = parser.add_mutually_exclusive_group()
    search.add_argument("--beam", type=float, metavar="NATS", help="wider is slower and surer")
    search.add_argument("--exact", action="store_true", help="no pruning; for short sentences")


def load_parser(args: Namespace) -> Parser:
    from collins._parser import load

    return load(args.model, beam=args.beam, exact=args.exact)
