"""Fine-tune an encoder on a treebank, and label text with it for `collins train --silver`."""

import json
import logging
import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import collins
from collins._batch.job import Options
from collins._batch.run import run_batch
from collins._parsing.loading import load_pipeline
from collins._parsing.settings import Settings
from collins._running.parallel import available_cores
from collins._training.fit import fit
from collins._training.material import Recipe, clean_trees
from training.modelfile import save_model
from treebank.errors import CollinsError, log
from treebank.reading.files import files_under, read_lines, write_atomically

SLICES = 100  # each takes every hundredth line, so that the first few are a sample of all the text
TEACHER_SETTINGS = ("gold", "text", "head_rules", "encoder", "layers", "frozen", "epochs")


def arguments() -> Namespace:
    parser = ArgumentParser(prog="scripts/teach", description=__doc__)
    add = parser.add_argument
    add("gold", type=Path, nargs="+", help="files or directories of Penn trees")
    add("--text", type=Path, nargs="+", required=True, help="a sentence a line")
    add("--dev", type=Path, help="tune the teacher on these trees, and report its accuracy")
    add("--head-rules", type=Path, help="a head table in place of the English")
    add("--work", type=Path, required=True, help="keep each stage's results here, and go on")
    add("--encoder", required=True, help="a name on the Hugging Face hub, or a folder")
    add("--layers", type=int, help="use only the encoder's lowest so many (default: 8)")
    add("--frozen", type=int, default=0, help="leave so many layers untrained (default: 0)")
    add("--epochs", type=int, default=6, help="of the teacher's training (default: 6)")
    add("--percent", type=int, default=100, help="of the text to label (default: 100)")
    add("--jobs", type=int, default=available_cores(), help="cores to use (default: all)")
    args = parser.parse_args()
    if not 1 <= args.percent <= SLICES or args.jobs < 1 or args.frozen < 0:
        parser.error("--percent is from 1 to 100, --jobs from 1 up, and --frozen from 0 up")
    return args


def train(args: Namespace) -> Path:
    model, record = args.work / "teacher.model", args.work / "teacher.json"
    settings = json.dumps({name: vars(args)[name] for name in TEACHER_SETTINGS}, default=os.fspath)
    if model.exists() and record.read_text() != settings:
        sys.exit(f"{args.work} was begun with other data or settings, which {record.name} lists")
    if not model.exists():
        args.work.mkdir(parents=True, exist_ok=True)
        record.write_text(settings)
        names = "dev", "head_rules", "encoder", "epochs", "layers", "frozen"
        recipe = Recipe(**{name: vars(args)[name] for name in names}, cores=args.jobs)
        save_model(fit(args.gold, recipe), model)
        if args.dev:
            report(collins.load(model), args.dev)
    return model


def report(parser: collins.Parser, dev: Path) -> None:
    golds = list(clean_trees(dev, None))
    results = parser.parse_many([[leaf.word for leaf in gold.leaves()] for gold in golds])
    score = collins.score(golds, list(results))
    log.info("the teacher on dev: F1 %.2f, tags %.2f", score.f1, score.tag_accuracy)


def label(args: Namespace, model: Path) -> Path:
    """As `collins batch --update` does, so that a later run may raise the percentage."""
    files = (file for text in args.text for file in files_under(text))
    lines = [line for file in files for line in read_lines(file) if line.strip()]
    sample = (line for first in range(args.percent) for line in lines[first::SLICES])
    (text := args.work / "text.txt").write_text("".join(f"{line}\n" for line in sample), "utf-8")
    out, options = args.work / "batch", Options(input="lines", shard_size=100_000)
    run_batch(load_pipeline(model, Settings()), [str(text)], out, options, True, args.jobs)
    silver = args.work / f"{args.percent}-percent" / "teacher-labelled.mrg"
    silver.parent.mkdir(exist_ok=True)
    with write_atomically(silver) as file:
        file.writelines(shard.read_bytes() for shard in sorted(out.glob("*.mrg")))
    return silver


if __name__ == "__main__":
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    try:
        print(label(given := arguments(), train(given)))
    except CollinsError as error:
        sys.exit(f"error: {error}")
