"""What the two builds' commands share."""

import logging
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from collins._core.base.errors import CollinsError, log
from collins._core.training.model import Model
from collins._core.training.modelfile import save_model
from collins._parsing.settings import BUNDLED_MODELS
from english.gold import NEEDED


def run_build(
    parser: ArgumentParser, build: Callable[[Namespace], Model], *also_needed: str
) -> None:
    """Unless an output is given, it replaces the package's model that has the arguments' `name`."""
    parser.add_argument("data", type=Path, help="the directory of corpora")
    parser.add_argument("output", type=Path, nargs="?")
    parser.add_argument("--work", type=Path, required=True, help="keep each stage's results here")
    parser.add_argument("--from", dest="start", metavar="MODEL", help="default: the package's")
    parser.add_argument("--encoder", metavar="DIR", help="a copy of the accurate model's encoder")
    args, needed = parser.parse_args(), (*NEEDED, *also_needed)
    if not all((args.data / name).is_dir() for name in needed):
        parser.error(f"{args.data} must hold {', '.join(needed)}")
    args.output = args.output or BUNDLED_MODELS[args.name]
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    try:
        save_model(build(args), args.output)
    except CollinsError as error:
        sys.exit(f"error: {error}")
    print(f"wrote {args.output}: {args.output.stat().st_size} bytes")
