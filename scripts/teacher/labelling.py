"""Labelling text with the teacher, a shard at a time, so that a stopped run loses little."""

from collections.abc import Sequence
from pathlib import Path

from collins._reading.tokenizer import punctuation_tags, tokenize
from teacher.chart import ChartParser
from teacher.learning import MAX_WORDS
from teacher.network import Teacher
from teacher.processes import FORK, in_processes, report, take_turns
from treebank.reading.files import files_under, read_lines, write_atomically

SHARDS = 100  # each takes every hundredth line, so that the first few are a sample of all the text


def shard_paths(folder: Path, percent: int) -> list[Path]:
    return [folder / f"part-{number:02}.mrg" for number in range(percent * SHARDS // 100)]


def label(
    teacher: Teacher,
    chart: ChartParser,
    texts: Sequence[Path],
    folder: Path,
    percent: int,
    jobs: int,
) -> None:
    """Write the shards that the folder lacks. The texts have a sentence on each line."""
    paths = shard_paths(folder, percent)
    lines = [line for text in texts for file in files_under(text) for line in read_lines(file)]
    folder.mkdir(parents=True, exist_ok=True)
    taken = FORK.Value("i", 0)

    def work(_: int) -> None:
        for number in take_turns(taken, len(paths)):
            if not paths[number].exists():
                trees = _trees(teacher, chart, lines[number::SHARDS])
                with write_atomically(paths[number]) as file:
                    file.write("".join(f"{tree}\n" for tree in trees).encode())
                report(f"shard {number + 1} of {len(paths)}: {len(trees)} trees")

    in_processes(work, jobs)


def _trees(teacher: Teacher, chart: ChartParser, lines: Sequence[str]) -> list[str]:
    """Tokenised as collins will tokenise, with the tags that the spacing settles."""
    tag_set = frozenset(teacher.design.tags)
    tokenised = (tokenize(line, tag_set) for line in lines)
    sentences = [segments for segments in tokenised if 0 < len(segments) <= MAX_WORDS]
    words = [[segment.word for segment in segments] for segments in sentences]
    return teacher.parse(
        chart, words, [punctuation_tags(segments, tag_set) for segments in sentences]
    )
