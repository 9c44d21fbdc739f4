"""Rebuild the accurate English model. It takes an hour; run it again to go on after a stop."""

import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from collins._training.fit import fit
from collins._training.material import Recipe
from english.command import run_build
from english.gold import CREDITS, english_gold
from training.model import Model

ENCODER, EPOCHS = "FacebookAI/roberta-base", 6
LICENCE = f"{CREDITS}. Its encoder is roberta-base (Meta; MIT), which is fetched apart."


def build(args: Namespace) -> Model:
    with tempfile.TemporaryDirectory() as work:
        gold = english_gold(args.data, Path(work))
        if args.start:
            recipe = Recipe(dev=gold.dev, from_model=args.start, epochs=args.epochs or 1)
        else:
            encoder, epochs = args.encoder, args.epochs or EPOCHS
            recipe = Recipe(dev=gold.dev, licence=LICENCE, encoder=encoder, epochs=epochs)
        return fit(gold.train, recipe)


if __name__ == "__main__":
    parser = ArgumentParser(prog="scripts/build-accurate", description=__doc__)
    parser.add_argument("--encoder", default=ENCODER, help="default: %(default)s")
    parser.add_argument("--epochs", type=int, help=f"default: {EPOCHS}, or 1 with --from")
    parser.add_argument("--from", dest="start", metavar="MODEL", help="go on from this one")
    parser.set_defaults(name="accurate")
    run_build(parser, build)
