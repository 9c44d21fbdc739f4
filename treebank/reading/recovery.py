"""Going on after a damaged tree. Its brackets cannot be trusted, so the layout finds the next."""

import re
from collections.abc import Callable, Iterable, Iterator

from collins._core.base.errors import CollinsError
from collins._core.treebank.reading.blocks import ROOT_OPENING, Block, find_blocks, is_rooted
from collins._core.treebank.reading.scanner import Scanned

MAX_JOINED_LINES = 10_000
BEFORE_ROOT = re.compile(rf"(?<=\))\s*(?={ROOT_OPENING.pattern})")


def salvage(
    blocks: Iterable[Block],
    source: str,
    scan: Callable[[Block], Iterable[Scanned]],
    on_bad: Callable[[CollinsError, Block], object],
) -> Iterator[Scanned]:
    """The sound trees, with no piece of a damaged one among them."""

    def scan_whole(lines: Block) -> list[Scanned]:
        parts = find_blocks(lines, source, on_prose=lambda number: None)
        return [tree for block in parts for tree in scan(block)]

    for joined in _join_overhangs(blocks):
        try:
            yield from scan_whole(joined)
        except CollinsError:
            for part in (each for run in _cut_at_roots(joined) for each in _cut_at_margin(run)):
                try:
                    yield from scan_whole(part)
                except CollinsError as error:
                    on_bad(error, part)


def _join_overhangs(blocks: Iterable[Block]) -> Iterator[Block]:
    """A ")" too many closes a tree early. The indented lines that follow still belong to it."""
    joined: Block = []
    for block in blocks:
        if joined and (len(joined) > MAX_JOINED_LINES or _is_flush(block[0][1], joined[0][1])):
            yield joined
            joined = []
        joined += block
    if joined:
        yield joined


def _is_flush(line: str, first_line: str) -> bool:
    """Whether a line stands where a tree would start. One stray space is not an indent."""
    return _indent(line) <= _indent(first_line) + 1 and bool(line.replace(")", "").strip())


def _indent(line: str) -> int:
    return len(line[: len(line) - len(line.lstrip())].expandtabs())


def _cut_at_roots(block: Block) -> Iterator[Block]:
    """Cut before each root that follows a ")", even within a line."""
    run: Block = []
    after_close = False
    for number, line in block:
        for piece in BEFORE_ROOT.split(line):
            if after_close and is_rooted(piece):
                yield run
                run = []
            run.append((number, piece))
            after_close = piece.rstrip().endswith(")") if piece.strip() else after_close
    yield run


def _cut_at_margin(run: Block) -> list[Block]:
    """Cut before each "(" at the margin, unless the run is one tree that is not indented."""
    parts: list[Block] = [[]]
    for number, line in run:
        if parts[-1] and line.lstrip().startswith("(") and _is_flush(line, run[0][1]):
            parts.append([])
        parts[-1].append((number, line))
    closes_earlier = any(
        sum(line.count(")") - line.count("(") for _, line in part) > 0 for part in parts[1:]
    )
    return [run] if closes_earlier and is_rooted(run[0][1]) else parts
