"""Silver trees for all the text, made in parts that are kept as they are finished.

A quick model parses every sentence. The slow teacher then parses those that the quick one was least
sure of, which is where most of their difference lies.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import collins
from collins._core.base.errors import log
from collins._core.base.text import read_lines
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.tree import Tree
from collins._running.parallel import available_cores
from collins._training.material import clean_trees
from english.gold import Loader, mended, write_lines, write_trees
from english.pairs import bracket_parents
from english.styles import restyled

MAX_WORDS = 80
SENTENCES_IN_A_PART = 20_000
# With no capital and no final mark. Earlier models went wrong on these, and did not know it.
TYPED = re.compile(r"[a-z].*\w")


class Guess(NamedTuple):
    doubt: float  # the number of wrong phrases that the quick model expects, for each word
    text: str
    tree: str


def make_silver(data: Path, work: Path, quick: str, teacher: Loader, parts: int) -> Path:
    """A folder with the trees of `data/silver`, if there are any, and new ones for the rest."""
    silver = work / "model-labelled"
    if (silver / "taught.mrg").exists():
        log.info("using %s; delete it to add parts, and `taught` too for another teacher", silver)
        return silver
    guesses = sorted(_guesses(_unlabelled(data), work, quick), reverse=True)
    cut = parts * SENTENCES_IN_A_PART
    if not (silver / "others.mrg").exists():
        rest = (parse_tree(each.tree) for each in guesses[cut:])
        _write_mended(silver / "others.mrg", chain(_given(data), rest))
    taught = [*_taught([each.text for each in guesses[:cut]], work, teacher)]
    _write_mended(silver / "taught.mrg", clean_trees(taught, "utf-8"))
    return silver


def _write_mended(path: Path, trees: Iterable[Tree]) -> None:
    fit = filter(_is_fit, map(mended, trees))
    write_trees(path, (copy or tree for tree, copy in restyled(fit)))


def _is_fit(tree: Tree) -> bool:
    """Brackets that could not be mended show that the teacher went wrong."""
    return len(tree.leaves()) <= MAX_WORDS and all(bracket_parents(tree))


def _given(data: Path) -> Iterator[Tree]:
    trees = clean_trees([data / "silver"] if (data / "silver").is_dir() else [], "utf-8")
    return (tree for tree in trees if not TYPED.fullmatch(_plain_words(tree)))


def _plain_words(tree: Tree) -> str:
    return re.sub("-[LR].B-", "", " ".join(leaf.word for leaf in tree.leaves()))


def _letters(text: str) -> str:
    return re.sub("[^a-z0-9]", "", text.lower())


def _unlabelled(data: Path) -> list[str]:
    """`text` holds a file for each kind of text, with a sentence on each line."""
    known = {_letters(_plain_words(tree)) for tree in _given(data)}
    lines = chain.from_iterable(map(read_lines, sorted((data / "text").iterdir())))
    return [" ".join(line.split()) for line in lines if _letters(line) not in known]


def _guesses(lines: list[str], work: Path, quick: str) -> Iterator[Guess]:
    parser = cache(lambda: collins.load(quick, cache_size=0, confidence=True))
    for part, sentences in _parts(lines, work / "guessed"):
        if not part.exists():
            results = parser().parse_many(sentences)
            write_lines(part, (f"{_doubt(each):.4f} {each}" for each in results))
        for text, line in zip(sentences, read_lines(part), strict=True):
            doubt, tree = line.split(" ", 1)
            yield Guess(float(doubt) + bool(TYPED.fullmatch(text)), text, tree)


def _doubt(result: collins.Result) -> float:
    return sum(1 - (each.confidence or 0) for each in result.phrases()) / len(result.words)


def _taught(lines: list[str], work: Path, teacher: Loader) -> Iterator[Path]:
    """Each part is sorted, since an encoder is fastest on sentences of like length."""
    parser = cache(teacher)
    for part, sentences in _parts(lines, work / "taught"):
        if not part.exists():
            results = parser().parse_many(sorted(sentences, key=len), jobs=available_cores())
            write_lines(part, map(str, results))
        yield part


def _parts(lines: list[str], folder: Path) -> Iterator[tuple[Path, list[str]]]:
    for number, first in enumerate(range(0, len(lines), SENTENCES_IN_A_PART)):
        log.info("%s: sentence %d of %d", folder.name, first + 1, len(lines))
        yield folder / f"{number:02}.mrg", lines[first : first + SENTENCES_IN_A_PART]
