"""From gold trees and text to silver trees, in stages that keep their results and resume."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from collins._training.material import clean_trees
from teacher.chart import ChartParser
from teacher.processes import report
from teacher.sifting import well_formed
from teacher.styles import restyled
from treebank.heads import HeadRules, english_head_rules
from treebank.reading.files import write_atomically
from treebank.reading.reader import parse_tree
from treebank.scoring import BracketScore
from treebank.scoring.spans import flatten
from treebank.tree import Tree
from treebank.writer import format_tree


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--work",
        type=Path,
        required=True,
        help="keep each stage's results here, and go on from them",
    )
    add("--encoder", type=Path, required=True, help="a directory in the Hugging Face layout")
    add("--layers", type=int, help="use only so many of the encoder's layers (default: all)")
    add("--frozen", type=int, default=0, help="leave so many layers untrained (default: 0)")
    add("--epochs", type=int, default=6, help="of the teacher's training (default: 6)")
    add("--percent", type=int, default=100, help="of the text to label (default: 100)")
    add("--jobs", type=int, default=os.cpu_count(), help="processes (default: one for each core)")


def make_silver(
    args: argparse.Namespace,
    gold: Sequence[Path],
    texts: Sequence[Path],
    dev: Path | None = None,
    rules: HeadRules | None = None,
    restyle: bool = False,
) -> Path:
    """Train the teacher, label the text, and sift the trees. Gives the file of those kept."""
    _check_options(args)
    from teacher import labelling, learning  # PyTorch takes seconds to import
    from teacher.network import Teacher

    course = learning.Course(args.encoder, args.layers, args.frozen, args.epochs)
    _claim(args.work, {"gold": [p.name for p in gold], "text": [p.name for p in texts]}, course)
    weights, labelled = args.work / "teacher.pt", args.work / "labelled"
    silver = args.work / f"{args.percent}-percent" / "teacher-labelled.mrg"
    if silver.exists():
        return silver
    gold_trees = list(clean_trees(gold, None))
    flat = [flatten(tree) for tree in gold_trees]
    if not weights.exists():
        learning.train(flat, course, weights, args.jobs)
    teacher, _ = Teacher.load(weights)
    teacher.stop_learning()
    chart = ChartParser(flat, teacher.design.chains[1:])
    if dev and not (figures := args.work / "teacher.txt").exists():
        _write(figures, [_measure(partial(teacher.parse, chart), dev)])
        report(figures.read_text().strip())
    labelling.label(teacher, chart, texts, labelled, args.percent, args.jobs)
    trees = clean_trees(labelling.shard_paths(labelled, args.percent), "utf-8")
    kept = well_formed(trees, gold_trees, rules or english_head_rules())
    _write(silver, map(format_tree, restyled(kept) if restyle else kept))
    return silver


def _check_options(args: argparse.Namespace) -> None:
    if not (args.encoder / "config.json").is_file():
        sys.exit(f"{args.encoder}: no config.json, so not an encoder in the Hugging Face layout")
    if not 1 <= args.percent <= 100 or min(args.epochs, args.jobs, args.layers or 1) < 1:
        sys.exit("--percent is from 1 to 100, and --epochs, --jobs and --layers are 1 or more")


def _claim(work: Path, inputs: dict[str, list[str]], course: tuple[object, ...]) -> None:
    """Refuse a directory whose teacher was made in another way."""
    record, recipe = work / "recipe.json", json.dumps([inputs, course], default=os.path.abspath)
    if not record.exists():
        _write(record, [recipe])
    elif record.read_text().strip() != recipe:
        sys.exit(f"{work} was begun with other data or settings, which {record.name} lists")


def _measure(parse: Callable[[list[Sequence[str]]], list[str]], dev: Path) -> str:
    golds, score, right = list(clean_trees(dev, None)), BracketScore(), []
    parses = parse([flatten(gold).words for gold in golds])
    for gold, found in zip(golds, map(parse_tree, parses), strict=True):
        score.add(gold, found)
        right += map(str.__eq__, _tags(gold), _tags(found))
    return f"the teacher on dev: F1 {score.f1:.2f}, tags {100 * sum(right) / len(right):.2f}"


def _tags(tree: Tree) -> list[str]:
    return [leaf.label for leaf in tree.leaves()]


def _write(path: Path, lines: Iterable[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with write_atomically(path) as file:
        file.writelines(f"{line}\n".encode() for line in lines)
