"""A treebank in any layout, as the lines that EVALB reads."""

from itertools import pairwise

from collins._core.base.errors import CollinsError
from collins._core.base.files import PathLike, files_under, source_name
from collins._core.base.text import read_lines
from collins._core.treebank.reading.layout import read_each
from collins._core.treebank.reading.reader import parse_trees
from collins._core.treebank.scoring.pairs import marking_failure
from collins._core.treebank.writer import format_tree


def tree_lines(path: PathLike, encoding: str | None) -> list[str]:
    """A file with a tree a line stays as it is, with its blank and damaged lines."""
    if files_under(path) != [path]:
        return [*read_each(path, lambda file: _joined([*read_lines(file, encoding)], file))]
    lines = [*read_lines(path, encoding)]
    if not any(map(_is_open, lines)):
        return lines
    try:
        return _joined(lines, path)
    except CollinsError:
        if any(_is_open(line) and _indent(then) > _indent(line) for line, then in pairwise(lines)):
            raise  # its trees do run over several lines
        return lines


def _joined(lines: list[str], file: PathLike) -> list[str]:
    trees = parse_trees([*map(marking_failure, lines)], source_name(file))
    return [format_tree(each.tree) for each in trees]


def _is_open(line: str) -> bool:
    return line.lstrip().startswith("(") and line.count("(") > line.count(")")


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())
