"""Train a model from Penn trees."""

from argparse import ArgumentParser, Namespace

from collins._cli.options import add_encoding
from treebank.errors import log


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("treebank", nargs="+", help="files or directories of Penn bracketing")
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the file to write")
    parser.add_argument(
        "--no-distance", action="store_true", help="leave out distance and the base-NP model"
    )
    parser.add_argument("--head-rules", metavar="FILE", help="a head table in place of the English")
    add_encoding(parser)


def run(args: Namespace) -> None:
    from collins._train import fit
    from training.modelfile import save_model

    model = fit(args.treebank, not args.no_distance, args.head_rules, args.encoding)
    save_model(model, args.output)
    log.info("trained on %d trees; wrote %s", model.tree_count, args.output)
