"""Go on from the accurate English model, with the mended trees. Run it again after a stop."""

from argparse import ArgumentParser, Namespace

import collins
from collins._core.training.model import Model
from collins._training.fit import fit
from collins._training.material import Recipe
from english.command import run_build
from english.gold import CREDITS, english_gold

LICENCE = f"{CREDITS}. Its encoder is roberta-base (Meta; MIT), which is fetched apart."


def build(args: Namespace) -> Model:
    start = args.start or "accurate"
    gold = english_gold(args.data, args.work, lambda: collins.load(start, encoder=args.encoder))
    options = {"encoder": args.encoder, "epochs": args.epochs, "from_model": start}
    return fit(gold.train, Recipe(dev=gold.dev, licence=LICENCE, recounts=True, **options))


if __name__ == "__main__":
    parser = ArgumentParser(prog="scripts/build-accurate", description=__doc__)
    parser.add_argument("--epochs", type=int, default=1, help="default: %(default)s")
    parser.set_defaults(name="accurate")
    run_build(parser, build)
