"""Score as EVALB does, with the same report."""

import sys
from argparse import ArgumentParser, Namespace

from collins._cli.options import add_encoding


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("gold", help="a file or directory of gold trees")
    parser.add_argument("test", help="a file or directory of parses")
    parser.add_argument(
        "-p",
        dest="parameters",
        action="append",
        default=[],
        metavar="FILE.prm",
        help="a parameter file; COLLINS.prm and new.prm come with collins",
    )
    parser.add_argument("-e", dest="max_error", type=int, metavar="N", help="sets MAX_ERROR")
    parser.add_argument("-c", dest="cutoff_len", type=int, metavar="N", help="sets CUTOFF_LEN")
    parser.add_argument(
        "-d",
        "-D",
        dest="debug",
        action="store_const",
        const=1,
        help="list unmatched brackets on stderr",
    )
    add_encoding(parser)


def run(args: Namespace) -> None:
    from collins._core.treebank.evalb.parameters import read_parameters
    from collins._core.treebank.evalb.report import Report

    parameters = read_parameters(*args.parameters)
    for name in ("max_error", "cutoff_len", "debug"):
        if getattr(args, name) is not None:
            setattr(parameters, name, getattr(args, name))
    Report(parameters, sys.stdout, sys.stderr).write(args.gold, args.test, args.encoding)
