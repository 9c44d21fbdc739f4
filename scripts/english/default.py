"""Rebuild the default English model. It takes over an hour; run it again to go on after a stop."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from collins._parsing.settings import ACCURATE, BUNDLED_MODEL
from collins._training.fit import fit
from collins._training.material import Recipe
from english.command import run_build
from english.gold import CREDITS, english_gold
from english.silver import make_silver
from training.model import Model

LICENCE = (
    f"{CREDITS}, and openly licensed text that was model-labelled by the accurate model, which is "
    "built on roberta-base (MIT). docs/bundled-model.md credits each source."
)


def build(args: Namespace) -> Model:
    gold = english_gold(args.data, args.work)
    silver = make_silver(args.data / "text", args.work, args.teacher)
    return fit(gold.train, Recipe(dev=gold.dev, licence=LICENCE, silver=silver))


if __name__ == "__main__":
    parser = ArgumentParser(prog="scripts/build-model", description=__doc__)
    add = parser.add_argument
    add("--work", type=Path, required=True, help="keep each stage's results here")
    add("--teacher", default=ACCURATE, metavar="MODEL", help="default: %(default)s")
    run_build(parser, build, BUNDLED_MODEL, "text")
