"""Fine-tune an encoder on a treebank, and label text with it for `collins train --silver`."""

import argparse
import sys
from pathlib import Path

from teacher.stages import add_options, make_silver
from treebank.errors import CollinsError
from treebank.heads import HeadRules


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/teach", description=__doc__)
    parser.add_argument("gold", type=Path, nargs="+", help="files or directories of Penn trees")
    parser.add_argument("--text", type=Path, nargs="+", required=True, help="a sentence a line")
    parser.add_argument("--dev", type=Path, help="report the teacher's accuracy on these trees")
    parser.add_argument("--head-rules", type=Path, help="a head table in place of the English")
    add_options(parser)
    args = parser.parse_args()
    try:
        rules = HeadRules.read(args.head_rules) if args.head_rules else None
        print(make_silver(args, args.gold, args.text, args.dev, rules))
    except CollinsError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
