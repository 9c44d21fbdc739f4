"""Parse a corpus into a directory of shards, here or on a Dask cluster. It can be resumed."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from collins._batch.job import DEFAULT_SHARD_SIZE, Options
from collins._cli.options import (
    add_input_options,
    add_output_options,
    add_parser_options,
    pipeline_for,
    positive,
)


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="files, directories or zips")
    parser.add_argument("-o", "--directory", required=True, metavar="DIR", help="where to write")
    add_input_options(parser)
    add_output_options(parser)
    parser.add_argument("--gzip", action="store_true", help="compress each shard")
    parser.add_argument(
        "--shard-size",
        type=int,
        default=DEFAULT_SHARD_SIZE,
        metavar="N",
        help="the characters of input in a shard (default: %(default)s)",
    )
    parser.add_argument(
        "--update", action="store_true", help="accept a changed input, model or setting"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("-j", "--jobs", type=positive, default=1, metavar="N", help="cores to use")
    where.add_argument("--scheduler", metavar="ADDRESS", help="parse on this Dask cluster")
    add_parser_options(parser)


def run(args: Namespace) -> None:
    from collins._batch.run import run_batch

    names = "input encoding retag output gzip shard_size column binary".split()
    options = Options(**{name: vars(args)[name] for name in names})
    out = Path(args.directory)
    run_batch(pipeline_for(args), args.inputs, out, options, args.update, args.jobs, args.scheduler)
