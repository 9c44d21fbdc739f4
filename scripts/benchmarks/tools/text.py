"""The tokeniser and the sentence splitter, on UD English EWT"""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Bench, print_table
from collins._core.base.text import read_lines
from collins._reading.splitter import split_text
from collins._reading.tokenizer import HYPHEN_TAG

Span = tuple[int, int]  # in characters, not counting white space


def run(bench: Bench) -> None:
    figures = measure(bench.data / "ud-ewt" / "dev.conllu.xz")
    rows = ([name, *(f"{each:.2f}" for each in both)] for name, both in figures.items())
    print_table(["Layout", "Tokens, F1", "Sentences, F1"], rows)


def measure(path: Path) -> dict[str, tuple[float, float]]:
    paragraphs, gold = list[list[str]](), []
    for line in read_lines(path):
        if line.startswith(("# newpar", "# newdoc")):
            paragraphs.append([])
        elif line.startswith("# text = "):
            paragraphs[-1].append(line.removeprefix("# text = "))
            gold.append([])
        elif (columns := line.split("\t"))[0].isdigit():
            gold[-1].append(columns[1])
    layouts = _layouts([*filter(None, paragraphs)])
    return {name: _scores(gold, text) for name, text in layouts.items()}


def _layouts(paragraphs: list[list[str]]) -> dict[str, str]:
    def wrapped(some: list[list[str]]) -> str:
        options = {"break_long_words": False, "break_on_hyphens": False}
        return "\n\n".join(textwrap.fill(" ".join(each), 72, **options) for each in some)

    def listed(some: list[list[str]]) -> str:
        return "\n".join(map("\n".join, some))

    half = len(paragraphs) // 2
    return {
        "A paragraph a line": "\n".join(map(" ".join, paragraphs)),
        "Wrapped at 72 columns": wrapped(paragraphs),
        "A sentence a line": listed(paragraphs),
        "Half of each of those two": f"{listed(paragraphs[:half])}\n\n{wrapped(paragraphs[half:])}",
    }


def _scores(gold: list[list[str]], text: str) -> tuple[float, float]:
    found = [list(sentence.words) for sentence in split_text(text, frozenset({HYPHEN_TAG}))]
    words = ([word for sentence in side for word in sentence] for side in (gold, found))
    whole = (["".join(sentence) for sentence in side] for side in (gold, found))
    return _f1(*words), _f1(*whole)


def _f1(gold: list[str], found: list[str]) -> float:
    return 200 * len({*_spans(gold)} & {*_spans(found)}) / (len(gold) + len(found))


def _spans(pieces: list[str]) -> Iterator[Span]:
    start = 0
    for piece in pieces:
        end = start + sum(each.isprintable() and not each.isspace() for each in piece)
        yield start, end
        start = end
