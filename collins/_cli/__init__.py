"""The `collins` command. Each subcommand is a module with `configure(parser)` and `run(args)`.

Only the command that is run is imported. It imports the rest of the package inside `run`, so that
`--help` is quick.
"""

import argparse
import atexit
import errno
import gc
import io
import logging
import os
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Any

from collins import __version__
from collins._core.base.errors import CollinsError, log
from collins._core.base.files import STDIN, is_standard_output, source_name

COMMANDS = {  # and the folder of each
    **dict.fromkeys(("parse", "batch", "serve", "compile"), "parsing"),
    **dict.fromkeys(("search", "complexity", "convert", "score", "evalb"), "trees"),
    **dict.fromkeys(("train", "info", "induce", "grammar"), "models"),
}
INPUT_ARGUMENTS = ("files", "sentences", "grammar", "gold", "test", "compare", "spans", "patterns")


def main(argv: Sequence[str] | None = None) -> int:
    _fill_closed_streams()
    _prepare_process()
    try:
        try:
            args = _arguments(argv)
        finally:
            sys.stdout.flush()  # --help and --version leave from here
        _refuse_to_write_into_input(args)
        status = args.run(args) or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader has all that it wants
        _discard_output()
        return 0
    except CollinsError as error:
        log.error("error: %s", error)
    except OSError as error:
        log.error("error: %s", "the output is closed" if error.errno == errno.EBADF else error)
        _discard_output()
    except MemoryError:
        log.error("error: out of memory")
    except KeyboardInterrupt:
        log.error("interrupted")
        return 130
    return 1


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    """A command's files and flags may come in any order."""
    first, *rest = (sys.argv[1:] if argv is None else argv) or [""]
    parser = argparse.ArgumentParser(prog="collins", description="A constituency parser.")
    parser.add_argument("--version", action="version", version=f"collins {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    if first in COMMANDS:
        own = _command_parser(first, commands)
        # In older Pythons, intermixed parsing loses a `--` that comes before all the files.
        args, strays = own.parse_known_args(rest)
        return own.parse_intermixed_args(rest) if strays else args
    for name in COMMANDS:
        _command_parser(name, commands)
    return parser.parse_args(argv)


def _command_parser(name: str, commands: Any) -> argparse.ArgumentParser:
    module = import_module(f"{__name__}.{COMMANDS[name]}.{name}")
    summary = module.__doc__
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    module.configure(parser)
    parser.set_defaults(run=module.run)
    return parser


def _refuse_to_write_into_input(args: argparse.Namespace) -> None:
    """As `cat` does, or `convert a >> a` would fill the disk."""
    given = [vars(args).get(name) or [] for name in INPUT_ARGUMENTS]
    if vars(args).get("patterns") and args.pattern:  # which is then the first file
        given.append(args.pattern)
    paths = [path for each in given for path in ([each] if isinstance(each, str) else each)]
    for path in filter(is_standard_output, [*paths, STDIN]):
        raise CollinsError("this input is also the output; name another file", source_name(path))


def _fill_closed_streams() -> None:
    """Python has None for them. Opened the wrong way round, they fail only if they are used."""
    for name, access, mode in (
        ("stdin", os.O_WRONLY, "r"),
        ("stdout", os.O_RDONLY, "w"),
        ("stderr", os.O_WRONLY, "w"),  # notices are dropped
    ):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, access), mode))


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
    handler.addFilter(partial(_is_news, set()))
    log.handlers = [handler]
    log.setLevel(logging.INFO)


def _is_news(topics: set[object], record: logging.LogRecord) -> bool:
    """Of the notices that have the same topic in `extra={"once": topic}`, only the first shows."""
    topic = getattr(record, "once", None)
    is_news = topic is None or topic not in topics
    topics.add(topic)
    return is_news


def _discard_output() -> None:
    """Keep Python from failing again as it flushes standard output on the way out."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
