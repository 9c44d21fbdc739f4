"""Read a PCFG off Penn trees, or an LCFRS off discontinuous ones."""

from argparse import ArgumentParser, Namespace

from collins._cli.options import add_encoding
from collins._core.base.errors import log
from collins._core.base.writing import check_writable


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("treebank", nargs="+", help="files or directories of trees")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="where to write")
    parser.add_argument(
        "--vertical",
        type=int,
        default=1,
        metavar="N",
        help="2 adds the parent's label (default: 1)",
    )
    parser.add_argument(
        "--horizontal", type=int, metavar="N", help="siblings to remember (default: whole rules)"
    )
    parser.add_argument("--splits", action="store_true", help="add Klein and Manning's annotations")
    parser.add_argument(
        "--latent", type=int, default=0, metavar="N", help="learn subsymbols, in N rounds"
    )
    parser.add_argument("--skip-bad", action="store_true", help="pass over damaged trees")
    add_encoding(parser)


def run(args: Namespace) -> None:
    from collins._grammars.files import GRAMMAR_FILE
    from collins.grammars import induce, save

    check_writable(args.output, GRAMMAR_FILE)
    grammar = induce(
        args.treebank,
        vertical=args.vertical,
        horizontal=args.horizontal,
        encoding=args.encoding,
        skip_bad=args.skip_bad,
        splits=args.splits,
        latent=args.latent,
    )
    save(grammar, args.output)
    log.info("wrote %d rules to %s", len(grammar.rules), args.output)
