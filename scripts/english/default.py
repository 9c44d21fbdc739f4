"""Rebuild the default English model. It takes over an hour; run it again to go on after a stop."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from collins._core.training.model import Model
from collins._training.fit import fit
from collins._training.material import LSTM, Recipe
from english.command import run_build
from english.gold import CREDITS, english_gold
from english.silver import make_silver

EPOCHS = 5
LICENCE = (
    f"{CREDITS}, and openly licensed text that was model-labelled by the accurate model, which is "
    "built on roberta-base (MIT). docs/models.md credits each source."
)


def build(args: Namespace) -> Model:
    gold = english_gold(args.data, args.work)
    silver = make_silver(args.data, args.work, args.teacher, args.parts)
    recipe = Recipe(dev=gold.dev, licence=LICENCE, silver=silver)
    if args.name == "default":
        recipe = replace(recipe, encoder=LSTM, epochs=args.epochs, pieces=args.pieces)
    return fit(gold.train, recipe)


if __name__ == "__main__":
    parser = ArgumentParser(prog="scripts/build-model", description=__doc__)
    add = parser.add_argument
    add("--work", type=Path, required=True, help="keep each stage's results here")
    add("--teacher", default="accurate", metavar="MODEL", help="default: %(default)s")
    add("--parts", type=int, metavar="N", help="label so many parts of the text (default: all)")
    add("--epochs", type=int, default=EPOCHS, help="default: %(default)s")
    add("--pieces", metavar="NAME|DIR", help="as for `collins train`")
    add("--incremental", dest="name", action="store_const", const="incremental", help="build that")
    parser.set_defaults(name="default")
    run_build(parser, build, "text")
