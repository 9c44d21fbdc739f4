"""Rebuild the bundled English model."""

import argparse
import shutil
import tempfile
from pathlib import Path

from collins._parsing.settings import BUNDLED_MODEL
from collins._train import Recipe, fit
from training.modelfile import save_model

CRAFT_EVERY = 8  # articles; more of CRAFT helps on biomedical text alone, and costs on the rest
LICENCE = (
    "CC BY-SA 4.0. Derived from GUM (Georgetown University; annotations CC BY 4.0, texts CC BY or "
    "CC BY-SA) and from CRAFT (University of Colorado; CC BY 3.0)."
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/build-model", description=__doc__)
    parser.add_argument("data", type=Path, help="the directory of corpora")
    parser.add_argument("output", type=Path, nargs="?", default=BUNDLED_MODEL)
    args = parser.parse_args()
    gum, craft = args.data / "gum" / "train", args.data / "craft" / "train"
    if not (gum.is_dir() and craft.is_dir()):
        parser.error(f"{args.data} must hold gum/train and craft/train")
    with tempfile.TemporaryDirectory() as scratch:
        sample = Path(scratch, "craft-sample", "train")
        sample.mkdir(parents=True)
        for article in sorted(craft.iterdir())[::CRAFT_EVERY]:
            shutil.copyfile(article, sample / article.name)
        model = fit([gum, sample], Recipe(licence=LICENCE, guess_tags=True))
    save_model(model, args.output)
    print(f"wrote {args.output}: {model.tree_count} trees, {args.output.stat().st_size} bytes")


if __name__ == "__main__":
    main()
