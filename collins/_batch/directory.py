"""The output directory: a record of the job, the shards, and a receipt for each.

Every file is written atomically, and a receipt after its shard. A shard counts as done only while
its receipt's digests fit both its input and its file, so no order of crashes can pass off a wrong
one. `done.json` comes last.
"""

import hashlib
import json
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

import filelock

from collins._batch.job import Options, file_digest
from collins._batch.shards import Shard
from collins._batch.work import Parsed
from collins._core.base.errors import CollinsError, log
from collins._core.base.writing import write_atomically
from collins._core.treebank.reading.batches import (
    DONE,
    FORMAT,
    JOB,
    LOCK,
    PART,
    RECEIPTS,
    SUFFIXES,
    VERSION,
    Record,
    part_name,
    read_record,
    receipt_of,
)

UNFINISHED = re.compile(rf"\.({PART.pattern}|{JOB}|{DONE})\.[0-9a-f]+\.tmp")
SETTING_NAMES = {"model": "the model", "search": "the search"}


class Directory:
    def __init__(self, path: Path, options: Options) -> None:
        self._path = path
        self._job, self._done = path / JOB, path / DONE
        self._receipts = path / RECEIPTS
        self._foreign: set[str] = set()  # files with the names of shards, and no receipts
        self._suffix = SUFFIXES[options.output] + ".gz" * options.gzip

    @contextmanager
    def claim(
        self, settings: Callable[[Record], Record], inputs: list[dict[str, str]], update: bool
    ) -> Iterator[Record]:
        """Start the job or take it up again, and keep other runs out meanwhile.

        `settings` gives the job's settings from those that the directory holds. It yields them.
        """
        try:
            self._path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise CollinsError(f"cannot write: {error.strerror}", str(self._path)) from None
        self._earlier_job()  # so that no lock is left in a folder of the user's
        with _locked(self._path):
            earlier = self._earlier_job()
            job: Record = {"format": FORMAT, "version": VERSION}
            job |= {"settings": settings(earlier["settings"] if earlier else {}), "inputs": inputs}
            if earlier and (change := _change(earlier, job)):
                if not update:
                    cause = f"{change} since this job began; --update redoes what that affects"
                    raise CollinsError(cause, str(self._path))
                self._done.unlink(missing_ok=True)
                if earlier["settings"] != job["settings"]:
                    self._remove_shards_from(0)
                    job["settings"] = settings({})
            if earlier != job:
                _write(self._job, job)
            self._receipts.mkdir(exist_ok=True)
            for file in self._files():
                if UNFINISHED.fullmatch(file.name):
                    file.unlink()
            shards = filter(None, (PART.fullmatch(file.name) for file in self._path.iterdir()))
            self._foreign = {each[0] for each in shards if not self._receipt(int(each[1])).exists()}
            yield job["settings"]

    def holds(self, shard: Shard) -> bool:
        """Whether an earlier run left this shard's output, and it is still as that run wrote it."""
        file, receipt = self._shard(shard.number), read_record(self._receipt(shard.number))
        if not (receipt and receipt.pop("check", None) == _check(receipt)):
            return False
        if receipt["input_sha256"] != shard.digest():
            return False
        if file.is_file() and file_digest(str(file)) == receipt["sha256"]:
            return True
        log.warning("%s: changed or removed since it was written; parsing it again", file)
        return False

    def store(self, parsed: Parsed) -> None:
        shard, digest = self._shard(parsed.number), hashlib.sha256(parsed.content).hexdigest()
        # With no receipt it is ours only if a run was killed just after writing these same bytes.
        if shard.name in self._foreign and file_digest(str(shard)) != digest:
            raise CollinsError("not written by this job, and in its way; move it", str(shard))
        self._done.unlink(missing_ok=True)
        with write_atomically(shard) as file:
            file.write(parsed.content)
        receipt = {
            "sha256": digest,
            "input_sha256": parsed.input_digest,
            "sentences": sum(source["sentences"] for source in parsed.sources),
            "fallbacks": parsed.fallbacks,
            "sources": parsed.sources,
        }
        _write(self._receipt(parsed.number), receipt | {"check": _check(receipt)})

    def finish(self, shards: int) -> dict[str, int]:
        """Mark the job as done, and give its totals."""
        self._remove_shards_from(shards)  # the input may have been longer before an update
        totals = {"shards": shards, "sentences": 0, "fallbacks": 0}
        for path in map(self._receipt, range(shards)):
            if not (receipt := read_record(path)):
                raise CollinsError("lost during the run; run the command again", str(path))
            totals["sentences"] += receipt["sentences"]
            totals["fallbacks"] += receipt["fallbacks"]
        if read_record(self._done) != totals:
            _write(self._done, totals)
        return totals

    def _earlier_job(self) -> Record | None:
        if not self._job.exists():
            names = [file.name for file in self._path.iterdir()]
            if any(not name.startswith(".") and name != "lost+found" for name in names):
                raise CollinsError("not empty, and not a batch directory", str(self._path))
            return None
        job = read_record(self._job)
        if job.get("format") == FORMAT and job.get("version", VERSION) != VERSION:
            cause = f"batch format {job['version']}, but this collins reads format {VERSION}"
            raise CollinsError(cause, str(self._job))
        if not _is_job(job):
            raise CollinsError("damaged, or not the record of a batch job", str(self._job))
        return job

    def _shard(self, number: int) -> Path:
        return self._path / part_name(number, self._suffix)

    def _receipt(self, number: int) -> Path:
        return receipt_of(self._path, number)

    def _files(self) -> list[Path]:
        return [*self._receipts.glob("*"), *self._path.glob("*")]

    def _remove_shards_from(self, first: int) -> None:
        """Only those that a receipt vouches for. Any other file here is the user's."""
        for file in sorted(self._path.glob("part-*")):
            if (match := PART.fullmatch(file.name)) and int(match[1]) >= first:
                receipt = read_record(self._receipt(int(match[1])))
                if file.is_file() and file_digest(str(file)) == receipt.get("sha256"):
                    file.unlink()
                else:
                    log.warning("%s: not written by this job, and left as it is", file)
        for file in self._receipts.glob("part-*.json"):
            if (match := PART.fullmatch(file.name)) and int(match[1]) >= first:
                file.unlink()


def _is_job(job: Record) -> bool:
    try:
        names = [each["name"] + each["sha256"] for each in job["inputs"]]
        names += job["settings"].keys()
        return job["format"] == FORMAT and all(isinstance(name, str) for name in names)
    except (KeyError, TypeError, AttributeError):
        return False


def _change(earlier: Record, job: Record) -> str | None:
    """The first difference between two jobs, in words."""
    for key in {**job["settings"], **earlier["settings"]}:
        if key == "collins":
            continue  # any release may go on with a job
        old, new = earlier["settings"].get(key), job["settings"].get(key)
        if old != new and key in SETTING_NAMES:
            return f"{SETTING_NAMES[key]} has changed"
        if old != new:
            return f"--{key.replace('_', '-')} has changed from {old} to {new}"
    return changed_input(earlier["inputs"], job["inputs"])


def changed_input(earlier: list[dict[str, str]], inputs: list[dict[str, str]]) -> str | None:
    old, new = ({each["name"]: each["sha256"] for each in side} for side in (earlier, inputs))
    for name in old | new:
        if old.get(name) != new.get(name):
            verb = "been added" if name not in old else "changed" if name in new else "been dropped"
            return f"the input {name} has {verb}"
    return None if earlier == inputs else "the order of the inputs has changed"


def _check(receipt: Record) -> str:
    return hashlib.sha256(json.dumps(receipt, sort_keys=True).encode()).hexdigest()


def _write(path: Path, record: Record) -> None:
    with write_atomically(path) as file:
        file.write(json.dumps(record, indent=1).encode() + b"\n")


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system drops the lock when the process ends, however it ends."""
    try:
        held: AbstractContextManager[object] = filelock.FileLock(path / LOCK).acquire(
            blocking=False
        )
    except filelock.Timeout:
        raise CollinsError("another batch run is writing here", str(path)) from None
    except OSError:
        log.info("%s: cannot be locked; start only one run in it at a time", path)
        held = nullcontext()
    with held:
        yield
