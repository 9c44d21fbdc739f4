"""The folder that `collins batch` writes, as a treebank. `docs/batch.md` gives its layout."""

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from collins._core.base.errors import log
from collins._core.base.files import PathLike, open_bytes
from collins._core.base.text import read_lines

SHARD = re.compile(r"(part-\d{6,})\.(\w+)(?:\.gz)?")
TREE_SUFFIXES = ("mrg", "jsonl")


class Origin(NamedTuple):
    """Where a sentence was before it was parsed."""

    source: str
    line: int | None = None
    record: tuple[int, dict[str, Any]] | None = None  # a table's row, and its other columns


def is_batch(folder: PathLike) -> bool:
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        return _json_in(Path(folder, "job.json"))["format"] == "collins batch"
    return False


def batch_folders(files: list[PathLike]) -> set[Path]:
    jobs = (path.parent for path in map(Path, files) if path.name == "job.json")
    return {*filter(is_batch, jobs)}


def without_bookkeeping(files: list[PathLike]) -> list[PathLike]:
    """Less the files in which batch jobs keep track of themselves."""
    if len(files) < 2 or not (folders := batch_folders(files)):
        return files
    for folder in folders - {path.parent for path in map(Path, files) if path.name == "done.json"}:
        log.warning("%s: this batch job is not finished", folder, extra={"once": folder})
    own = {folder / name for folder in folders for name in ("job.json", "done.json", "receipts")}
    return [file for file in files if not {Path(file), Path(file).parent} & own]


def is_treeless_shard(file: Path) -> bool:
    shard = SHARD.fullmatch(file.name)
    return bool(shard) and shard[2] not in TREE_SUFFIXES and is_batch(file.parent)  # type: ignore[index]


def origins_in(file: Path) -> list[Origin]:
    """One for each line of a shard; none for any other file."""
    if not ((shard := SHARD.fullmatch(file.name)) and is_batch(file.parent)):
        return []
    with suppress(ValueError, TypeError, KeyError, RecursionError), open_bytes(file) as content:
        receipt = _json_in(file.parent / "receipts" / f"{shard[1]}.json")
        if receipt["sha256"] == hashlib.sha256(content.read()).hexdigest():
            if shard[2] == "jsonl":
                return [_origin_of(json.loads(line)) for line in read_lines(file)]
            sources = receipt["sources"]
            return [Origin(each["name"]) for each in sources for _ in range(each["sentences"])]
    log.warning("%s: not as its job wrote it, so its sentences' inputs are unknown", file)
    return []


def _origin_of(parse: dict[str, Any]) -> Origin:
    record = (parse["row"], parse["fields"]) if "row" in parse else None
    return Origin(parse["source"], parse["line"], record)


def _json_in(file: Path) -> Any:
    with open_bytes(file) as content:
        return json.load(content)
