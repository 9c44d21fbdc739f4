"""Rebuild the accurate English model. It takes an hour; run it again to go on after a stop."""

import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from collins._core.training.model import Model
from collins._training.fit import fit
from collins._training.material import Recipe
from english.command import run_build
from english.gold import CREDITS, english_gold

ENCODER, EPOCHS = "FacebookAI/roberta-base", 6
LICENCE = f"{CREDITS}. Its encoder is roberta-base (Meta; MIT), which is fetched apart."


def build(args: Namespace) -> Model:
    with tempfile.TemporaryDirectory() as work:
        gold = english_gold(args.data, Path(work))
        recipe = Recipe(dev=gold.dev, licence=LICENCE, encoder=args.encoder, epochs=args.epochs)
        return fit(gold.train, recipe)


if __name__ == "__main__":
    parser = ArgumentParser(prog="scripts/build-accurate", description=__doc__)
    parser.add_argument("--encoder", default=ENCODER, help="default: %(default)s")
    parser.add_argument("--epochs", type=int, default=EPOCHS, help="default: %(default)s")
    parser.set_defaults(name="accurate")
    run_build(parser, build)
