"""Rebuild the bundled English model. It takes hours; run it again to go on after a stop."""

import argparse
import shutil
import sys
from pathlib import Path

from collins._parsing.settings import BUNDLED_MODEL
from collins._training.fit import fit
from collins._training.material import Recipe
from teacher.stages import add_options, make_silver
from training.modelfile import save_model
from treebank.errors import CollinsError

NEEDED = ("masc/train", "masc/dev", "gum/train", "craft/train", "text")
CRAFT_EVERY = 6  # articles; more of CRAFT helps on biomedical text alone, and costs on the rest
LICENCE = (
    "CC BY-SA 4.0. Derived from MASC (American National Corpus project; CC BY 3.0 US), GUM "
    "(Georgetown University; annotations CC BY 4.0, texts CC BY or CC BY-SA), CRAFT (University of "
    "Colorado; CC BY 3.0), and openly licensed text that was model-labelled by a teacher built on "
    "all-MiniLM-L6-v2 (Apache 2.0). docs/bundled-model.md credits each source."
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/build-model", description=__doc__)
    parser.add_argument("data", type=Path, help="the directory of corpora")
    parser.add_argument("output", type=Path, nargs="?", default=BUNDLED_MODEL)
    add_options(parser)
    args = parser.parse_args()
    if not all((args.data / name).is_dir() for name in NEEDED):
        parser.error(f"{args.data} must hold {', '.join(NEEDED)}")
    try:
        build(args)
    except CollinsError as error:
        sys.exit(f"error: {error}")
    print(f"wrote {args.output}: {args.output.stat().st_size} bytes")


def build(args: argparse.Namespace) -> None:
    gold = [args.data / "masc/train", args.data / "gum/train", _craft_sample(args.data, args.work)]
    dev = args.data / "masc/dev"
    silver = make_silver(args, gold, [args.data / "text"], dev, restyle=True)
    save_model(fit(gold, Recipe(dev=dev, licence=LICENCE, silver=silver)), args.output)


def _craft_sample(data: Path, work: Path) -> Path:
    sample = work / "craft-sample" / "train"
    sample.mkdir(parents=True, exist_ok=True)
    for article in sorted((data / "craft/train").iterdir())[::CRAFT_EVERY]:
        shutil.copyfile(article, sample / article.name)
    return sample


if __name__ == "__main__":
    main()
