"""Go on from the default English model, and prune it. Run it again to go on after a stop."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

import collins
from collins._core.training.model import Model
from collins._training.fit import fit
from collins._training.material import Recipe
from english.command import run_build
from english.gold import CREDITS, english_gold
from english.silver import make_silver

EPOCHS, PARTS, BLOCKS = 3, 10, 0.5
LICENCE = (
    f"{CREDITS}, and openly licensed text that was model-labelled by an earlier default model "
    "and by the accurate one, which is built on roberta-base (MIT). "
    "docs/models.md credits each source."
)


def build(args: Namespace) -> Model:
    def teacher() -> collins.Parser:
        return collins.load(args.teacher, cache_size=0, encoder=args.encoder)

    start, gold = args.start or "default", english_gold(args.data, args.work, teacher)
    silver = make_silver(args.data, args.work, start, teacher, args.parts)
    recipe = Recipe(dev=gold.dev, licence=LICENCE, silver=silver)
    if args.name == "default":
        options = {"from_model": start, "epochs": args.epochs, "blocks": args.blocks}
        recipe = replace(recipe, recounts=True, **options)
    return fit(gold.train, recipe)


if __name__ == "__main__":
    parser = ArgumentParser(prog="scripts/build-model", description=__doc__)
    add = parser.add_argument
    add("--teacher", default="accurate", metavar="MODEL", help="default: %(default)s")
    add("--parts", type=int, default=PARTS, help="for the teacher to label (default: %(default)s)")
    add("--epochs", type=int, default=EPOCHS, help="default: %(default)s")
    add("--blocks", type=float, default=BLOCKS, help="the share to keep (default: %(default)s)")
    add("--incremental", dest="name", action="store_const", const="incremental", help="build that")
    parser.set_defaults(name="default")
    run_build(parser, build, "text")
