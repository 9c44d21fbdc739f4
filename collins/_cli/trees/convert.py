"""Write trees that you already have in another form, without parsing them again."""

import shutil
import sys
from argparse import ArgumentParser, Namespace

from collins._cli.options import add_encoding, add_output_options
from collins._core.base.files import STDIN
from collins._core.treebank.clean import clean
from collins._core.treebank.reading.reader import build, nodes_of
from collins._core.treebank.reading.scanner import Scanned
from collins._core.treebank.writer import format_tree
from collins._parsing.given import Given, read
from collins._parsing.result import Result, analysis_of
from collins._reading.inputs import is_live
from collins._writing.outputs import Notes, format_result, frame_of


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="files or directories (default: standard input)")
    add_output_options(parser)
    add("--clean", action="store_true", help="under TOP, with no empty elements or function tags")
    add("--head-rules", metavar="FILE", help="a head table in place of the English")
    add("--skip-bad", action="store_true", help="report and count damaged trees, and go on")
    add_encoding(parser)


def run(args: Namespace) -> None:
    files = args.files or [STDIN]
    options = {name: vars(args)[name] for name in ("encoding", "head_rules", "skip_bad")}
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    (start, end), live = frame_of(args.output), any(map(is_live, files))
    sys.stdout.write(start)
    for number, result in enumerate((each for file in files for each in read(file, **options)), 1):
        notes = Notes(number, width=width, binary=args.binary)
        result = _cleaned(result) if args.clean else result
        print(format_result(result, args.output, notes), end="", flush=live)
    sys.stdout.write(end)


def _cleaned(result: Result) -> Result:
    """A tree with no words becomes a blank line, as its parse does."""
    given = analysis_of(result)
    assert isinstance(given, Given)
    tree = clean(build(given.scanned.nodes))
    scanned = Scanned(nodes_of(tree), given.scanned.line, format_tree(tree) if given.words else "")
    return Result(Given(scanned, given.origin, given.head_rules))
