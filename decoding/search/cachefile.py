"""Saving a prefix cache and loading it again. `docs/formats.md` gives the layout.

Columns are stored as the chart holds them, so they are good only for the code and processor that
made them. Anywhere else they are derived again from the stored sentences.
"""

import hashlib
import json
from collections.abc import Iterable
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features

from collins._core.base.archive import Archive, Format, read_archive, write_archive
from collins._core.base.errors import CollinsError
from collins._core.base.files import PathLike, source_name
from collins._core.decoding.cache.store import SLOT
from collins._core.decoding.model1.chart import TOKEN
from collins._core.decoding.readers.reader import PackedSentence, Reader
from collins._core.decoding.search.decoder import Decoder, sentence_in

Arrays = dict[str, np.ndarray]

CACHE_FORMAT = Format("cache", 2, compression=1, is_private=True)  # it holds the user's text
SENTENCES_AT_ONCE = 100
ENGINE_PACKAGES = ("base", "treebank", "training", "decoding")


class ForeignCacheError(CollinsError):
    model: object = None  # the digest of the one that it is for


def save_cache(decoder: Decoder, path: PathLike, owner: dict[str, Any]) -> None:
    """Write the decoder's cache. `owner` names the model and settings that it is good for."""
    slots, ring = decoder.cache.entries()
    places = slots[["position", "size", "tokens"]].tolist()
    entries = [(ring[at : at + size].tobytes(), tokens) for at, size, tokens in places]
    sentences = [sentence_in(entry, tokens) for entry, tokens in reversed(entries) if tokens]
    arrays = {
        "lengths": np.array([each.length for each in sentences], "<i4"),
        "tokens": _joined(each.tokens for each in sentences),
        "clue_sizes": np.array([len(each.clues) for each in sentences], "<i4"),
        "clues": _joined(each.clues for each in sentences),
        "slots": slots.view(np.uint8),
        "columns": _joined(entry for entry, _ in entries),
    }
    write_archive(
        path, Archive({"owner": owner, "engine": engine_of(decoder)}, arrays), CACHE_FORMAT
    )


def load_cache(decoder: Decoder, path: PathLike, owner: dict[str, Any]) -> None:
    """Add a file's entries to the decoder's cache. If room is short, the newest stay."""
    header, arrays = read_archive(path, CACHE_FORMAT)
    if (found := header.get("owner")) != owner:
        error = ForeignCacheError(
            "the cache is for another model or other settings", source_name(path)
        )
        error.model = found.get("model") if isinstance(found, dict) else None
        raise error
    try:
        if header["engine"] == engine_of(decoder):
            _refill(decoder, arrays["slots"].view(SLOT), arrays["columns"])
        else:
            _parse_again(decoder, _oldest_first(decoder.reader, arrays))
    except (KeyError, IndexError, TypeError, ValueError) as fault:
        raise CollinsError(f"the cache is malformed: {fault}", source_name(path)) from None
    decoder.cache.reset_counts()


def engine_of(decoder: Decoder) -> str:
    source = hashlib.sha256()
    for package in ENGINE_PACKAGES:
        for file in sorted((Path(__file__).parents[2] / package).rglob("*.py")):
            source.update(file.read_bytes())
    machine = numba.__version__, get_host_cpu_features(), decoder.reader.library
    return repr((source.hexdigest(), machine, decoder.searches))


def _refill(decoder: Decoder, slots: np.ndarray, contents: np.ndarray) -> None:
    entries = slots["key"].tolist(), _parts(contents, slots["size"]), slots["tokens"].tolist()
    decoder.cache.keep([*zip(*entries, strict=True)])


def _parse_again(decoder: Decoder, sentences: list[PackedSentence]) -> None:
    for first in range(0, len(sentences), SENTENCES_AT_ONCE):
        decoder.decode(sentences[first : first + SENTENCES_AT_ONCE], is_fed=True)  # keeps columns


def _oldest_first(reader: Reader, arrays: Arrays) -> list[PackedSentence]:
    """Format 1 had no clues. For an encoder it had the words and tags, a sentence to a line."""
    if "sentences" in arrays:
        return [
            reader.pack(*json.loads(line)) for line in arrays["sentences"].tobytes().splitlines()
        ]
    tokens = _parts(arrays["tokens"], arrays["lengths"] * TOKEN.itemsize)
    clues = (
        _parts(arrays["clues"], arrays["clue_sizes"]) if "clues" in arrays else [b""] * len(tokens)
    )
    sentences = [PackedSentence(*each) for each in zip(tokens, clues, strict=True)]
    for sentence in sentences:
        reader.check(sentence)
    return sentences[::-1]


def _joined(parts: Iterable[bytes]) -> np.ndarray:
    return np.frombuffer(b"".join(parts), np.uint8)


def _parts(joined: np.ndarray, sizes: np.ndarray) -> list[bytes]:
    if (sizes < 0).any() or sizes.sum() != joined.nbytes:
        raise ValueError("its entries have the wrong sizes")
    contents = joined.tobytes()
    return [contents[start:end] for start, end in pairwise(accumulate(sizes.tolist(), initial=0))]
