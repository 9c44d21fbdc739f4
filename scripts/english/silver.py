"""Silver trees for the default model. The teacher's batch job keeps what it has finished."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from collins._batch.job import Options
from collins._batch.run import run_batch
from collins._parsing.loading import load_pipeline
from collins._parsing.settings import Settings
from collins._running.parallel import available_cores
from collins._training.material import clean_trees
from english.gold import retag
from english.styles import restyled
from treebank.reading.files import read_lines, write_atomically
from treebank.tree import Tree
from treebank.writer import format_tree

MAX_WORDS = 80
SHARD_SIZE = 200_000  # characters


def make_silver(texts: Path, work: Path, teacher: str) -> Path:
    """`texts` holds a file for each kind of text, with a sentence on each line."""
    silver = work / "teacher-labelled.mrg"
    if not silver.exists():
        trees = _labelled(sorted(texts.iterdir()), work, teacher)
        wanted = (retag(tree) for tree in trees if len(tree.leaves()) <= MAX_WORDS)
        _write(silver, map(format_tree, restyled(wanted)))
    return silver


def _labelled(files: list[Path], work: Path, teacher: str) -> Iterator[Tree]:
    """Each file's lines are sorted, since an encoder is fastest on sentences of like length."""
    text, out = work / "text.txt", work / "batch"
    _write(text, (line for file in files for line in sorted(read_lines(file), key=len)))
    pipeline = load_pipeline(teacher, Settings(cache_size=0))
    options = Options(input="lines", shard_size=SHARD_SIZE)
    run_batch(pipeline, [str(text)], out, options, jobs=available_cores())
    return clean_trees(sorted(out.glob("*.mrg")), "utf-8")


def _write(path: Path, lines: Iterable[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with write_atomically(path) as file:
        file.writelines(f"{line}\n".encode() for line in lines)
