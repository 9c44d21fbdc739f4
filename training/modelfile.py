"""Saving and loading a model. A file is outside input, so all that kernels index by is checked."""

import hashlib
import os
from typing import Any

import numpy as np

from training.archive import Archive, Format, read_archive, serialize, write_archive
from training.guide.guide import Guide
from training.model import Corpus, Model, Origin
from training.probabilities import EVENT, HEAD_EVENT, ROOT_EVENT, STOP
from training.symbols import Symbols
from training.tagger import Tagger
from treebank.errors import CollinsError
from treebank.files import PathLike
from treebank.heads import HeadRules

MODEL_FORMAT = Format("model", 1)
EVENT_FIELDS = tuple(EVENT.names or ())
MAX_EVENTS = (1 << 31) - 1  # so that no count in the table overflows


def save_model(model: Model, path: PathLike) -> None:
    write_archive(path, to_archive(model), MODEL_FORMAT)


def load_model(path: PathLike) -> Model:
    archive = read_archive(path, MODEL_FORMAT)
    try:
        return from_archive(archive)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise CollinsError(f"the model is malformed: {cause}", os.fspath(path)) from None


def model_digest(model: Model) -> bytes:
    digest = hashlib.sha256()
    for piece in serialize(to_archive(model)):
        digest.update(piece)
    return digest.digest()


def to_archive(model: Model) -> Archive:
    header = {
        "phrases": model.symbols.phrases,
        "tags": model.symbols.tags,
        "words": model.symbols.words,
        "head_rules": model.head_rules.lines,
        "distance": model.distance,
        "guide": model.guide.settings() if model.guide else None,
        "tagger": model.tagger is not None,
        "origin": model.origin._asdict(),
    }
    arrays = {f"events.{name}": model.events[name].astype("<i4") for name in EVENT_FIELDS}
    arrays["events.times"] = model.times.astype("<i4")
    if model.guide:
        arrays |= {f"guide.{name}": array for name, array in model.guide.arrays().items()}
    if model.tagger:
        arrays |= {f"tagger.{name}": array for name, array in model.tagger._asdict().items()}
    return Archive(header, arrays)


def from_archive(archive: Archive) -> Model:
    header, arrays = archive
    symbols = Symbols(*(strings(header[name]) for name in ("phrases", "tags", "words")))
    times = arrays["events.times"].astype(np.int64).ravel()
    events = np.zeros(len(times), EVENT)
    for name in EVENT_FIELDS:
        events[name] = arrays[f"events.{name}"]
    _check_events(events, times, symbols)
    rules = HeadRules(strings(header["head_rules"]))
    model = Model(symbols, rules, bool(header["distance"]), events, times)
    if header.get("guide") is not None:
        model.guide = Guide.restore(header["guide"], _group(arrays, "guide."), symbols)
    if header.get("tagger"):
        model.tagger = Tagger.restore(_group(arrays, "tagger."), symbols)
    model.origin = _origin(**header.get("origin", {}))
    return model


def _origin(corpora: Any = (), dev: Any = (), licence: Any = None) -> Origin:
    origin = Origin(tuple(map(Corpus._make, corpora)), tuple(map(Corpus._make, dev)), licence)
    kinds = {tuple(map(type, corpus)) for corpus in origin.corpora + origin.dev}
    if kinds - {(str, int, int)} or not isinstance(licence, str | None):
        raise ValueError("its corpora or licence are of the wrong kind")
    return origin


def _group(arrays: dict[str, np.ndarray], prefix: str) -> dict[str, np.ndarray]:
    return {name[len(prefix) :]: arrays[name] for name in arrays if name.startswith(prefix)}


def strings(value: Any) -> list[str]:
    if not isinstance(value, list) or not all(isinstance(item, str) and item for item in value):
        raise ValueError("a list of names holds something else")
    return value


def _check_events(events: np.ndarray, times: np.ndarray, symbols: Symbols) -> None:
    if not (symbols.tags and len(times)) or times.min() < 1 or times.sum() > MAX_EVENTS:
        raise ValueError("its counts are empty or out of range")
    words = len(symbols.words) + 1
    limits = {"kind": ROOT_EVENT + 1, "side": 2, "verb": 2, "word": words, "head_word": words}
    limits["parent"] = symbols.first_tag
    for name in EVENT_FIELDS:
        if events[name].min() < 0 or events[name].max() >= limits.get(name, len(symbols.labels)):
            raise ValueError(f"an event's {name} is out of range")
    heads = events["kind"] == HEAD_EVENT
    if (events["parent"][heads] == STOP).any() or (events["label"][heads] == STOP).any():
        raise ValueError("a head event has no label")
