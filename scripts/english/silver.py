"""Silver trees for the default model, in stages that keep their results.

The teacher is slow, so it labels only the sentences of which the present default model, its pupil,
is least sure. The pupil's own trees serve for the rest.
"""

import json
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

import collins
from collins._batch.job import Options
from collins._batch.run import run_batch
from collins._parsing.loading import load_pipeline
from collins._parsing.settings import Settings
from collins._running.parallel import available_cores
from collins._training.material import clean_trees
from english.gold import retag
from english.styles import restyled
from treebank.errors import log
from treebank.reading.files import read_lines, write_atomically
from treebank.reading.reader import parse_tree
from treebank.tree import Tree
from treebank.writer import format_tree

MAX_WORDS = 80
LEAST_DOUBT = 0.25  # of any sentence, in phrases; so short ones, which cost little, rank higher
# The gold trees have little of these, so the pupil errs there more often than it knows.
RARE_KINDS, RARE_KIND_WEIGHT = ("forum", "law", "manuals", "news", "questions", "textbooks"), 1.5
SHARD_SIZE = 100_000  # characters


class Attempt(NamedTuple):
    text: str
    tree: str
    words: int
    doubt: float  # the wrong phrases that are expected for each word


def make_silver(texts: Path, work: Path, teacher: str, percent: int) -> Path:
    """`texts` holds a file for each kind of text, with a sentence on each line."""
    silver = work / f"{percent}-percent" / "teacher-labelled.mrg"
    if not silver.exists():
        attempts = [each for file in sorted(texts.iterdir()) for each in _attempts(file, work)]
        doubtful, sure = _divided(attempts, percent)
        taught = _taught(doubtful, teacher, silver.parent)
        trees = map(retag, chain(taught, (parse_tree(each.tree) for each in sure)))
        _write(silver, map(format_tree, restyled(trees)))
    return silver


def _attempts(text: Path, work: Path) -> Iterator[Attempt]:
    kind = text.name.partition(".")[0]
    if not (kept := work / "attempts" / f"{kind}.jsonl").exists():
        log.info("the pupil is parsing %s", kind)
        results = collins.load(confidence=True).parse_many([*read_lines(text)])
        weight = RARE_KIND_WEIGHT if kind in RARE_KINDS else 1
        wanted = (each for each in results if 0 < len(each.words) <= MAX_WORDS)
        _write(kept, (json.dumps(_attempt(each, weight)) for each in wanted))
    return (Attempt(*json.loads(line)) for line in read_lines(kept))


def _attempt(result: collins.Result, weight: float) -> Attempt:
    wrong, words = sum(1 - sure for sure in result._confidences), len(result.words)
    return Attempt(result.text, str(result), words, weight * (LEAST_DOUBT + wrong) / words)


def _divided(attempts: list[Attempt], percent: int) -> tuple[list[Attempt], list[Attempt]]:
    """The most doubtful, which have this share of the words, and the rest."""
    ranked = sorted(attempts, key=lambda each: -each.doubt)
    words = np.cumsum([each.words for each in ranked])
    count = int(np.searchsorted(words, words[-1] * percent / 100, side="right"))
    return ranked[:count], ranked[count:]


def _taught(attempts: list[Attempt], teacher: str, folder: Path) -> Iterator[Tree]:
    """An encoder is fastest on sentences of like length."""
    text, out = folder / "doubtful.txt", folder / "taught"
    _write(text, (each.text for each in sorted(attempts, key=lambda each: each.words)))
    pipeline = load_pipeline(teacher, Settings(cache_size=0))
    options = Options(input="lines", shard_size=SHARD_SIZE)
    run_batch(pipeline, [str(text)], out, options, jobs=available_cores())
    return clean_trees(sorted(out.glob("*.mrg")), "utf-8")


def _write(path: Path, lines: Iterable[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with write_atomically(path) as file:
        file.writelines(f"{line}\n".encode() for line in lines)
