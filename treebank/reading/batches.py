"""The folder that `collins batch` writes, and how to read it as a treebank. See `docs/batch.md`."""

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from collins._core.base.errors import log
from collins._core.base.files import PathLike, open_bytes
from collins._core.base.text import read_lines

FORMAT, VERSION = "collins batch", 1
JOB, DONE, RECEIPTS, LOCK = "job.json", "done.json", "receipts", ".lock"
SUFFIXES = {"ptb": "mrg", "pretty": "txt", "json": "jsonl", "conllu": "conllu", "html": "html"}
SUFFIXES |= {"ud": "conllu", "latex": "tex", "table": "tsv", "clauses": "tsv"}  # of shards
TREE_SUFFIXES = SUFFIXES["ptb"], SUFFIXES["json"]
PART = re.compile(
    rf"part-(\d{{6,}})\.(json|{'|'.join(SUFFIXES.values())})(\.gz)?"
)  # or its receipt

Record = dict[str, Any]


class Origin(NamedTuple):
    """Where a sentence was before it was parsed."""

    source: str
    line: int | None = None
    record: tuple[int, dict[str, Any]] | None = None  # a table's row, and its other columns


def part_name(number: int, suffix: str) -> str:
    return f"part-{number:06}.{suffix}"


def receipt_of(folder: Path, number: int) -> Path:
    return folder / RECEIPTS / part_name(number, "json")


def read_record(file: Path) -> Record:
    """Empty for a file that is missing or is no JSON object."""
    with suppress(ValueError, RecursionError), open_bytes(file) as content:
        if isinstance(record := json.load(content), dict):
            return record
    return {}


def is_batch(folder: PathLike) -> bool:
    return read_record(Path(folder, JOB)).get("format") == FORMAT


def batch_folders(files: list[PathLike]) -> set[Path]:
    jobs = (path.parent for path in map(Path, files) if path.name == JOB)
    return {*filter(is_batch, jobs)}


def without_bookkeeping(files: list[PathLike]) -> list[PathLike]:
    """Less the files in which batch jobs keep track of themselves."""
    if len(files) < 2 or not (folders := batch_folders(files)):
        return files
    for folder in folders - {path.parent for path in map(Path, files) if path.name == DONE}:
        log.warning("%s: this batch job is not finished", folder, extra={"once": folder})
    own = {folder / name for folder in folders for name in (JOB, DONE, RECEIPTS)}
    return [file for file in files if not {Path(file), Path(file).parent} & own]


def is_treeless_shard(file: Path) -> bool:
    shard = PART.fullmatch(file.name)
    return bool(shard) and shard[2] not in TREE_SUFFIXES and is_batch(file.parent)  # type: ignore[index]


def origins_in(file: Path) -> list[Origin]:
    """One for each line of a shard; none for any other file."""
    if not ((shard := PART.fullmatch(file.name)) and is_batch(file.parent)):
        return []
    with suppress(ValueError, TypeError, KeyError, RecursionError), open_bytes(file) as content:
        receipt = read_record(receipt_of(file.parent, int(shard[1])))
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
