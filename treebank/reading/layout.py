"""Telling a treebank's tree files from the notes and other versions that are shipped with them."""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from collins._core.base.errors import NoTreesError, NotTextError, log
from collins._core.base.files import PathLike, files_under, source_name
from collins._core.treebank.reading.batches import is_batch, is_treeless_shard, without_bookkeeping

T = TypeVar("T")

NOTES = re.compile(
    r"(0*read_?me|licen[cs]e|copying|copyright|changelog|citation)(\.(txt|1st|all))?"
    r"|.*(\.(md|rst|html?|pdf)|~)",
    re.IGNORECASE,
)
# The Penn Treebank has each text four times. Only `combined`, or `.mrg`, has both trees and tags.
OTHER_VERSIONS = frozenset({"parsed", "raw", "tagged"})


def tree_files(path: PathLike) -> tuple[list[PathLike], list[PathLike]]:
    """The files to read, and those to pass over. A file that is given by name is always read."""
    files = files_under(path)
    if files == [path]:
        return files, []
    paths = [Path(file) for file in without_bookkeeping(files)]
    folders = {folder for file in paths for folder in file.parents}
    roots = {folder.parent for folder in folders if folder.name.lower() == "combined"}
    others = {f for f in folders if f.parent in roots and f.name.lower() in OTHER_VERSIONS}
    merged = {file.stem.lower() for file in paths if file.suffix.lower() == ".mrg"}
    wanted: list[PathLike] = []
    unwanted: list[PathLike] = []
    for file in paths:
        has_merged_twin = (
            file.suffix.lower() in ("", ".prd", ".pos") and file.stem.lower() in merged
        )
        is_other = has_merged_twin or is_treeless_shard(file) or not others.isdisjoint(file.parents)
        (unwanted if is_other or NOTES.fullmatch(file.name) else wanted).append(file)
    return wanted, unwanted


def read_each(path: PathLike, read: Callable[[PathLike], Iterable[T]]) -> Iterator[T]:
    """All that `read` finds in the tree files. Files that give nothing are counted and named."""
    files, passed_over = tree_files(path)
    files_read, reason = 0, ""
    for file in files:
        found = False
        try:
            for item in read(file):
                found = True
                yield item
        except NotTextError as error:
            if file == path:
                raise
            reason = reason or f" ({error})"
        if found:
            files_read += 1
        else:
            passed_over.append(file)
    if not files_read:
        if is_batch(path):
            reason = " (a batch job has them with --output ptb or json)"
        raise NoTreesError(f"no trees found{reason}", source_name(path))
    if passed_over:
        counts = files_read, len(passed_over), name_some(passed_over)
        log.warning("read %d files; passed over %d (%s)", *counts)


def name_some(files: list[PathLike]) -> str:
    """A few of the files, for a message."""
    return ", ".join(map(str, files[:3])) + (", ..." if len(files) > 3 else "")
