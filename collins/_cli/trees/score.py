"""Score parses against gold trees."""

from argparse import ArgumentParser, Namespace

from collins._cli.options import add_encoding


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("gold", help="a file or directory of gold trees")
    parser.add_argument("test", help="a file or directory of parses of the same sentences")
    parser.add_argument(
        "--compare", action="append", metavar="OTHER", help="test the gap to another set of parses"
    )
    parser.add_argument("--diff", action="store_true", help="list the sentences that differ")
    parser.add_argument("--json", action="store_true", help="print every figure as JSON")
    parser.add_argument(
        "--types", type=int, default=25, metavar="N", help="dependency types to list; 0 for all"
    )
    parser.add_argument("--seed", type=int, default=0, help="for the interval and the test")
    parser.add_argument("--head-rules", metavar="FILE", help="replaces the English head table")
    parser.add_argument("--function-tags", action="store_true", help="score those too, such as SBJ")
    parser.add_argument(
        "--punctuation", action="append", default=[], metavar="TAG", help="leave such words out too"
    )
    add_encoding(parser)
    parser.set_defaults(usage_error=parser.error)


def run(args: Namespace) -> None:
    import json

    from collins._scoring.score import score
    from collins._writing.score_report import format_report

    if args.compare and len(args.compare) > 1:
        args.usage_error("--compare takes one set of parses; run the command once for each")
    result = score(
        args.gold,
        args.test,
        compare=args.compare[0] if args.compare else None,
        seed=args.seed,
        diff=args.diff,
        head_rules=args.head_rules,
        encoding=args.encoding,
        function_tags=args.function_tags,
        punctuation=[tag for tags in args.punctuation for tag in tags.split()],
    )
    if args.json:
        print(json.dumps(result.to_dict(), indent=2))
    else:
        print(format_report(result, args.types))
