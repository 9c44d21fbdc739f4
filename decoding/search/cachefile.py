"""Saving a prefix cache and loading it again. `docs/formats.md` gives the layout.

Columns are stored as the chart holds them, so they are good only for the code and processor that
made them. Anywhere else they are derived again from the stored tokens.
"""

import hashlib
import io
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features

from decoding.model1.chart import TOKEN
from decoding.search.cache import Node
from decoding.search.decoder import Decoder
from decoding.search.results import Decoding
from decoding.search.state import State
from decoding.search.tokens import END_MARKS, PackedTokens, as_records
from training.archive import Archive, Format, read_archive, write_archive
from training.guide.inputs import table_size
from treebank.errors import CollinsError
from treebank.reading.files import PathLike, source_name

CACHE_FORMAT = Format("cache", 1, compression=1)
ENGINE_PACKAGES = ("treebank", "training", "decoding")


def save_cache(decoder: Decoder, path: PathLike, owner: dict[str, Any]) -> None:
    """Write the decoder's cache. `owner` names the model and settings that it is good for."""
    nodes = decoder.cache.nodes()
    numbers = {node: number for number, node in enumerate(nodes)}
    entries = [
        {
            "parent": numbers[node.parent] if node.parent else None,
            "columns": [node.state.first, node.state.length],
            "starts": node.state.starts,
            "sizes": [len(part) for part in node.state.parts],
            "decoding": node.decoding,
            "work": node.work,
        }
        for node in nodes
    ]
    sentences = [node.state.tokens[: -len(END_MARKS)] for node in nodes]
    arrays = {
        "lengths": np.array([len(tokens) for tokens in sentences], "<i4"),
        "tokens": np.frombuffer(b"".join(itertools.chain(*sentences)), np.uint8),
        "columns": np.frombuffer(b"".join(p for node in nodes for p in node.state.parts), np.uint8),
    }
    header = {"owner": owner, "engine": _engine(decoder), "nodes": entries}
    write_archive(path, Archive(header, arrays), CACHE_FORMAT)


def load_cache(decoder: Decoder, path: PathLike, owner: dict[str, Any]) -> None:
    """Add a file's states to the decoder's cache, as far as there is room."""
    header, arrays = read_archive(path, CACHE_FORMAT)
    if header.get("owner") != owner:
        raise CollinsError("the cache is for another model or other settings", source_name(path))
    try:
        sentences = _sentences(decoder, arrays)
        same_engine = header["engine"] == _engine(decoder)
        nodes = list(_nodes(header["nodes"], sentences, arrays["columns"])) if same_engine else []
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise CollinsError(f"the cache is malformed: {error}", source_name(path)) from None
    if same_engine:
        decoder.cache.refill(nodes)
    else:
        for tokens in reversed(sentences):
            decoder.decode(tokens)
    decoder.cache.reset_counts()


def _engine(decoder: Decoder) -> str:
    source = hashlib.sha256()
    for package in ENGINE_PACKAGES:
        for file in sorted((Path(__file__).parents[2] / package).rglob("*.py")):
            source.update(file.read_bytes())
    return repr((source.hexdigest(), numba.__version__, get_host_cpu_features(), decoder.searches))


def _sentences(decoder: Decoder, arrays: dict[str, np.ndarray]) -> list[PackedTokens]:
    records, symbols = as_records([arrays["tokens"].tobytes()]), decoder.model.symbols
    limits = {
        "word": len(symbols.words) + 1,
        "rows": table_size(symbols),
        "tags": len(symbols.labels),
    }
    if not all(((records[name] >= 0) & (records[name] < limits[name])).all() for name in limits):
        raise ValueError("a token is out of range")
    tokens = iter(records.view(f"V{TOKEN.itemsize}").tolist())
    return [tuple(itertools.islice(tokens, length)) for length in arrays["lengths"].tolist()]


def _nodes(
    entries: list[dict[str, Any]], sentences: list[PackedTokens], columns: np.ndarray
) -> Iterator[Node]:
    nodes: list[Node] = []
    data = io.BytesIO(columns.data)
    for entry, tokens in zip(entries, sentences, strict=True):
        parent = None if entry["parent"] is None else nodes[entry["parent"]]
        first, length = entry["columns"]
        parts = tuple(data.read(size) for size in entry["sizes"])
        earlier = parent.state if parent and first else None
        state = State(earlier, tokens + END_MARKS, first, length, tuple(entry["starts"]), parts)
        brackets, *rest = entry["decoding"]
        decoding = Decoding([tuple(bracket) for bracket in brackets], *rest)
        nodes.append(Node(parent, state, decoding, entry["work"]))
        yield nodes[-1]
