"""Train a model from Penn trees."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace

from collins._cli.options import add_encoding, positive
from collins._core.base.errors import log
from collins._core.base.writing import check_writable
from collins._core.training.model1.choices import USUAL


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("treebank", nargs="+", help="files or directories of Penn bracketing")
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the file to write")
    parser.add_argument(
        "--silver",
        nargs="+",
        action="extend",
        metavar="TREES",
        help="another parser's trees, to learn from too",
    )
    parser.add_argument(
        "--retag",
        action=BooleanOptionalAction,
        help="teach the guide from the tagger's tags, for untagged text (default: with --silver)",
    )
    parser.add_argument("--head-rules", metavar="FILE", help="a head table in place of the English")
    parser.add_argument("--no-guide", action="store_true", help="train plain Model 1")
    parser.add_argument("--dev", metavar="TREEBANK", help="tune the guide on these trees")
    parser.add_argument(
        "--skip-bad", action="store_true", help="report and count damaged trees, and go on"
    )
    parser.add_argument("--cut-tags", metavar="MARKS", help="end each tag at the first of these")
    parser.add_argument("--licence", metavar="TEXT", help="the model's terms, for `collins info`")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    parser.add_argument("-j", "--jobs", type=positive, metavar="N", help="cores (default: all)")
    add_encoding(parser)
    add = parser.add_argument_group("Model 1's own settings").add_argument
    add("--features", metavar="LIST", help=f"with commas (default: {','.join(USUAL.features)})")
    add("--no-distance", action="store_true", help="no features at all")
    add("--smoothing", type=float, default=USUAL.smoothing, metavar="K", help="default: 5")
    add("--rare-below", type=positive, default=USUAL.rare_below, metavar="N", help="default: 3")
    add = parser.add_argument_group(
        "more accurate models, which need the teacher extra"
    ).add_argument
    add("--encoder", metavar="NAME|DIR", help="`lstm`, or a pretrained encoder")
    add("--from", dest="from_model", metavar="MODEL", help="go on from this one, such as `default`")
    add("--epochs", type=positive, metavar="N", help="passes over the trees (default: by size)")
    add("--layers", type=positive, metavar="N", help="default: 3 for an LSTM, 8 of an encoder")
    add("--pieces", metavar="NAME|DIR", help="the encoder whose pieces an LSTM borrows, or `none`")


def run(args: Namespace) -> None:
    from collins._core.training.modelfile import MODEL_FORMAT, save_model
    from collins._training.fit import choices_of, fit
    from collins._training.material import Recipe

    check_writable(args.output, MODEL_FORMAT.file_kind)
    recipe = Recipe(
        choices=choices_of(not args.no_distance, args.features, args.smoothing, args.rare_below),
        guide=not args.no_guide,
        dev=args.dev,
        head_rules=args.head_rules,
        encoding=args.encoding,
        skip_bad=args.skip_bad,
        licence=args.licence,
        silver=args.silver,
        retag=args.retag,
        encoder=args.encoder,
        epochs=args.epochs,
        layers=args.layers,
        cut_tags=args.cut_tags,
        pieces=args.pieces,
        from_model=args.from_model,
        seed=args.seed,
        jobs=args.jobs,
    )
    model = fit(args.treebank, recipe)
    save_model(model, args.output)
    gold, silver = (sum(c.trees for c in cs) for cs in (model.origin.corpora, model.origin.silver))
    also = f" and {silver} silver ones" if silver else ""
    log.info("trained on %d trees%s; wrote %s", gold, also, args.output)
