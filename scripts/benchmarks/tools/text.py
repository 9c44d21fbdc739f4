"""The tokeniser and the sentence splitter, on UD English EWT"""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Bench, print_table
from collins._core.base.text import read_lines
from collins._reading.splitter import split_text
from collins._reading.tokenizer import HYPHEN_TAG

Span = tuple[int, int]  # in characters, not counting white space


def run(bench: Bench) -> None:
    tokens, sentences = measure(bench.data / "ud-ewt" / "dev.conllu.xz")
    print_table(["Tokens, F1", "Sentences, F1"], [[f"{tokens:.2f}", f"{sentences:.2f}"]])


def measure(path: Path) -> tuple[float, float]:
    text, gold = "", []
    for line in read_lines(path):
        if line.startswith(("# newpar", "# newdoc")):
            text += "\n\n"
        elif line.startswith("# text = "):
            text += line.removeprefix("# text = ") + " "
            gold.append([])
        elif (columns := line.split("\t"))[0].isdigit():
            gold[-1].append(columns[1])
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
