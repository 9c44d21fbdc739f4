"""Saving a prefix cache and loading it again. `docs/formats.md` gives the layout.

Columns are stored as the chart holds them, so they are good only for the code and processor that
made them. Anywhere else they are derived again from the stored tokens.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features

from decoding.cache.store import SLOT
from decoding.model1.chart import TOKEN
from decoding.search.decoder import Decoder
from decoding.search.tokens import PackedSentence, from_tokens
from training.archive import Archive, Format, read_archive, write_archive
from training.guide.inputs import table_size
from treebank.errors import CollinsError
from treebank.reading.files import PathLike, source_name

Arrays = dict[str, np.ndarray]

CACHE_FORMAT = Format("cache", 1, compression=1)
ENGINE_PACKAGES = ("treebank", "training", "decoding")


class ForeignCacheError(CollinsError):
    model: object = None  # the digest of the one that it is for


def save_cache(decoder: Decoder, path: PathLike, owner: dict[str, Any]) -> None:
    """Write the decoder's cache. `owner` names the model and settings that it is good for."""
    slots, ring = decoder.cache.entries()
    results = slots[slots["tokens"] > 0][::-1]  # each begins with its tokens

    def gathered(starts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        parts = zip(starts.tolist(), sizes.tolist(), strict=True)
        return np.frombuffer(b"".join(ring.data[at : at + size] for at, size in parts), np.uint8)

    arrays = {
        "lengths": results["tokens"].astype("<i4"),
        "tokens": gathered(results["position"], results["tokens"] * TOKEN.itemsize),
        "slots": slots.view(np.uint8),
        "columns": gathered(slots["position"], slots["size"]),
    }
    write_cache(path, owner, engine_of(decoder), arrays)


def load_cache(decoder: Decoder, path: PathLike, owner: dict[str, Any]) -> None:
    """Add a file's entries to the decoder's cache. If room is short, the newest stay."""
    with read_cache(path, owner) as (engine, arrays):
        if engine == engine_of(decoder):
            decoder.cache.refill(_slots(arrays), arrays["columns"])
        else:
            decoder.decode(_sentences(decoder, arrays)[::-1], is_fed=True)  # which keeps columns
    decoder.cache.reset_counts()


def write_cache(path: PathLike, owner: dict[str, Any], engine: str, arrays: Arrays) -> None:
    write_archive(path, Archive({"owner": owner, "engine": engine}, arrays), CACHE_FORMAT)


@contextmanager
def read_cache(path: PathLike, owner: dict[str, Any]) -> Iterator[tuple[str, Arrays]]:
    """The engine that wrote a file, and its arrays. Errors in using them are the file's."""
    header, arrays = read_archive(path, CACHE_FORMAT)
    if header.get("owner") != owner:
        error = ForeignCacheError(
            "the cache is for another model or other settings", source_name(path)
        )
        error.model = (
            header["owner"].get("model") if isinstance(header.get("owner"), dict) else None
        )
        raise error
    try:
        yield header["engine"], arrays
    except (KeyError, IndexError, TypeError, ValueError) as fault:
        raise CollinsError(f"the cache is malformed: {fault}", source_name(path)) from None


def engine_of(decoder: Decoder) -> str:
    source = hashlib.sha256()
    for package in ENGINE_PACKAGES:
        for file in sorted((Path(__file__).parents[2] / package).rglob("*.py")):
            source.update(file.read_bytes())
    return repr((source.hexdigest(), numba.__version__, get_host_cpu_features(), decoder.searches))


def _sentences(decoder: Decoder, arrays: Arrays) -> list[PackedSentence]:
    records, symbols = np.frombuffer(arrays["tokens"].tobytes(), TOKEN), decoder.model.symbols
    limits = {
        "word": len(symbols.words) + 1,
        "rows": table_size(symbols),
        "tags": len(symbols.labels),
    }
    if not all(((records[name] >= 0) & (records[name] < limits[name])).all() for name in limits):
        raise ValueError("a token is out of range")
    ends = np.cumsum(arrays["lengths"])
    return [from_tokens(tokens) for tokens in np.split(records, ends)[:-1]]


def _slots(arrays: Arrays) -> np.ndarray:
    slots = arrays["slots"].view(SLOT)
    if (slots["size"] < 0).any() or slots["size"].sum() != arrays["columns"].nbytes:
        raise ValueError("its entries have the wrong sizes")
    return slots
