"""The `collins` command. Each subcommand is a module with `configure(parser)` and `run(args)`.

Those modules import the rest of the package inside `run`, so a command loads only what it uses.
"""

import argparse
import atexit
import gc
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from collins import __version__
from treebank.errors import CollinsError, log

COMMANDS = (
    *("batch", "compile", "convert", "evalb", "grammar", "induce"),
    *("info", "parse", "score", "search", "train"),
)


def main(argv: Sequence[str] | None = None) -> int:
    args = _arguments(argv)
    _prepare_process()
    try:
        status = args.run(args) or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader has all that it wants
        _discard_output()
        return 0
    except CollinsError as error:
        log.error("error: %s", error)
    except OSError as error:
        log.error("error: %s", error)
        _discard_output()
    except MemoryError:
        log.error("error: out of memory")
    except KeyboardInterrupt:
        log.error("interrupted")
        return 130
    return 1


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    """Files may come after flags that come after other files, which `argparse` alone refuses."""
    parser = _argument_parser()
    args, others = parser.parse_known_args(argv)
    if others and ("files" not in args or any(each[:1] == "-" != each for each in others)):
        parser.parse_args(argv)  # which reports them
    if others:
        args.files += others
    return args


def _argument_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="collins", description="A constituency parser.")
    parser.add_argument("--version", action="version", version=f"collins {__version__}")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f"{__name__}.{name}")
        summary = module.__doc__
        subparser = subparsers.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        module.configure(subparser)
        subparser.set_defaults(run=module.run)
    return parser


def _prepare_process() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # we use one, and others take time to start
    # We make many small objects and few cycles. Looking for some would slow start-up and exit.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # The commands flush where someone may be waiting, so even PYTHONUNBUFFERED need not.
        sys.stdout.reconfigure(encoding="utf-8", newline="\n", write_through=False)
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("collins: %(message)s"))
    log.handlers = [handler]
    log.setLevel(logging.INFO)


def _discard_output() -> None:
    """Keep Python from failing again as it flushes standard output on the way out."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
