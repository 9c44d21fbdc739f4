"""Silver trees: the text as a teacher parses it, in parts that are kept as they are finished."""

import random
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from collins._parsing.pipeline import load_pipeline
from collins._parsing.settings import Settings
from collins._running.parallel import available_cores
from collins._training.material import clean_trees
from english.gold import mended
from english.pairs import bracket_parents
from english.styles import restyled
from treebank.errors import log
from treebank.reading.files import read_lines, write_atomically
from treebank.tree import Tree
from treebank.writer import format_tree

MAX_WORDS = 80
SENTENCES_IN_A_PART = 20_000
# The sentences of these large kinds are spread over more parts, so that the first parts are varied.
SPREAD = {"examples": 3.0, "fiction": 1.3}


def make_silver(data: Path, work: Path, teacher: str, parts: int | None) -> Path:
    """The trees of `data/silver`, if there are any, and so many parts of the rest of the text."""
    silver = work / "teacher-labelled.mrg"
    if silver.exists():
        log.info("using %s; delete it to add parts, and `parts` too for another teacher", silver)
    else:
        given = [data / "silver"] if (data / "silver").is_dir() else []
        known = {_letters(_plain_words(tree)) for tree in clean_trees(given, "utf-8")}
        labelled = _labelled(_unlabelled(data / "text", known), work, teacher, parts)
        trees = map(mended, clean_trees([*given, *labelled], "utf-8"))
        _write(silver, map(format_tree, restyled(filter(_is_fit, trees))))
    return silver


def _is_fit(tree: Tree) -> bool:
    """Brackets that could not be mended show that the teacher went wrong."""
    return len(tree.leaves()) <= MAX_WORDS and all(bracket_parents(tree))


def _plain_words(tree: Tree) -> str:
    return re.sub("-[LR].B-", "", " ".join(leaf.word for leaf in tree.leaves()))


def _letters(text: str) -> str:
    return re.sub("[^a-z0-9]", "", text.lower())


def _unlabelled(texts: Path, known: set[str]) -> list[str]:
    """Shuffled. `texts` holds a file for each kind of text, with a sentence on each line."""
    chance, placed = random.Random(0), []
    for file in sorted(texts.iterdir()):
        spread = SPREAD.get(file.name.partition(".")[0], 1.0)
        lines = (line for line in read_lines(file) if _letters(line) not in known)
        placed += [(chance.random() * spread, line) for line in lines]
    return [line for _, line in sorted(placed)]


def _labelled(lines: list[str], work: Path, teacher: str, parts: int | None) -> Iterator[Path]:
    """Each part is sorted, since an encoder is fastest on sentences of like length."""
    pipeline = cache(lambda: load_pipeline(teacher, Settings(cache_size=0)))
    firsts = range(0, len(lines), SENTENCES_IN_A_PART)[:parts]
    for number, first in enumerate(firsts):
        if not (part := work / "parts" / f"{number:02}.mrg").exists():
            log.info("labelling part %d of %d", number + 1, len(firsts))
            sentences = sorted(lines[first : first + SENTENCES_IN_A_PART], key=len)
            _write(part, map(str, pipeline().parse_stream(sentences, available_cores())))
        yield part


def _write(path: Path, lines: Iterable[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with write_atomically(path) as file:
        file.writelines(f"{line}\n".encode() for line in lines)
