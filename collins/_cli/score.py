"""Score parses against gold trees."""

from argparse import ArgumentParser, Namespace

from collins._cli.options import add_encoding


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("gold", help="a file or directory of gold trees")
    parser.add_argument("test", help="a file or directory of parses of the same sentences")
    add_encoding(parser)


def run(args: Namespace) -> None:
    from treebank.scoring import score_treebanks

    score = score_treebanks(args.gold, args.test, args.encoding)
    print(f"Sentences  {score.sentences:6d}")
    print(f"Recall     {score.recall:6.2f}")
    print(f"Precision  {score.precision:6.2f}")
    print(f"F1         {score.f1:6.2f}")
