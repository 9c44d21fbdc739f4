"""Saving and loading a model. A file is outside input, so all that kernels index by is checked."""

import hashlib
import os
from typing import Any

import numpy as np

from collins._core.base.archive import (
    Archive,
    Format,
    malformed,
    read_archive,
    serialize,
    write_archive,
)
from collins._core.base.files import PathLike
from collins._core.training.eventfile import event_columns, events_in, strings
from collins._core.training.functions.tagger import FunctionTagger
from collins._core.training.model import Ancestor, Corpus, Model, Origin
from collins._core.training.model1.choices import BARE, USUAL, Choices
from collins._core.training.model1.symbols import Symbols
from collins._core.training.readers.encoder.network import EncoderNetwork
from collins._core.training.readers.guide import AnyNetwork, Guide
from collins._core.training.readers.incremental.network import Network
from collins._core.training.readers.lstm.lexicon import Lexicon
from collins._core.training.readers.lstm.network import LstmNetwork
from collins._core.training.tagger.tagger import Tagger
from collins._core.treebank.heads import HeadRules
from collins._core.treebank.transforms import PENN_LABELS
from collins._core.treebank.writer import LABEL

MODEL_FORMAT = Format("model", 4, max_bytes=512 << 20)
FIRST_FORMATS = {Network: 1, EncoderNetwork: 2, LstmNetwork: 3}
FIRST_WITH_CHOICES = 4

# Within these no sum in the guide overflows. A cost of NaN would defeat Dijkstra's order.
MAX_GUIDE_WIDTH, MAX_GUIDE_WEIGHT = 4096, 256


def save_model(model: Model, path: PathLike) -> None:
    """In the oldest format that can hold it, so that as many releases as can will read it."""
    version = FIRST_FORMATS[type(model.guide.network)] if model.guide else 1
    version = version if model.choices in (USUAL, BARE) else FIRST_WITH_CHOICES
    write_archive(path, to_archive(model), MODEL_FORMAT._replace(version=version))


def load_model(path: PathLike) -> Model:
    archive = read_archive(path, MODEL_FORMAT)
    try:
        return from_archive(archive)
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise malformed(error, MODEL_FORMAT, os.fspath(path)) from None


def model_digest(model: Model) -> bytes:
    digest = hashlib.sha256()
    for piece in serialize(to_archive(model)):
        digest.update(piece)
    return digest.digest()


def to_archive(model: Model) -> Archive:
    origin = model.origin._asdict()
    later = {name: origin.pop(name) for name in ("silver", "descent")}
    header = {
        "phrases": model.symbols.phrases,
        "tags": model.symbols.tags,
        "words": model.symbols.words,
        "head_rules": model.head_rules.lines,
        "distance": bool(model.choices.features),
        "guide": model.guide.settings() if model.guide else None,
        "tagger": model.tagger is not None,
        "origin": origin,
    }
    header |= {name: each for name, each in later.items() if each}  # so that old digests stay
    if model.choices not in (USUAL, BARE):
        header["choices"] = model.choices._asdict()
    columns = event_columns(model.events, model.times)
    arrays = {f"events.{name}": column for name, column in columns.items()}
    if model.all_words:
        arrays["all_words"] = np.frombuffer(model.all_words, np.uint8)
    if model.guide:
        header |= model.guide.network.header()
        arrays |= {f"guide.{name}": array for name, array in model.guide.arrays().items()}
    if model.tagger:
        arrays |= {f"tagger.{name}": array for name, array in model.tagger._asdict().items()}
    if model.functions:
        header["functions"] = model.functions.names
        arrays["functions.weights"] = model.functions.weights
    return Archive(header, arrays)


def from_archive(archive: Archive) -> Model:
    header, arrays = archive
    symbols = Symbols(*(strings(header[name]) for name in ("phrases", "tags", "words")))
    _check_labels(symbols)
    events, times = events_in(_group(arrays, "events."), symbols)
    rules = HeadRules(strings(header["head_rules"]))
    choices = USUAL if header["distance"] else BARE
    choices = Choices.checked(**header["choices"]) if "choices" in header else choices
    model = Model(symbols, rules, choices, events, times)
    if "all_words" in arrays:
        model.all_words = arrays["all_words"].tobytes()
    if header.get("guide") is not None:
        model.guide = _guide(header, _group(arrays, "guide."), symbols)
    if header.get("tagger"):
        model.tagger = Tagger.restore(_group(arrays, "tagger."), symbols)
    if "functions" in header:
        model.functions = FunctionTagger.restore(
            strings(header["functions"]), arrays["functions.weights"]
        )
    model.origin = _origin(
        header.get("silver", ()), header.get("descent", ()), **header.get("origin", {})
    )
    return model


def _guide(header: dict[str, Any], arrays: dict[str, np.ndarray], symbols: Symbols) -> Guide:
    floats = [array for array in arrays.values() if array.dtype != np.int8 or "lstm" not in header]
    if any(array.dtype != "<f2" for array in floats) or not all(map(np.size, arrays.values())):
        raise ValueError("the guide's arrays have the wrong types or shapes")
    # Without their signs, the bits of floats are in their order, and those of NaN come last.
    largest = max((array.view("<u2") & 0x7FFF).max() for array in floats).view("<f2")
    if not np.isfinite(largest):
        raise ValueError("the guide has an array that is not a matrix of numbers")
    guide = Guide.restore(header["guide"], network := _network(header, arrays, symbols))
    if max(guide.weight, float(largest)) > MAX_GUIDE_WEIGHT or network.widest() > MAX_GUIDE_WIDTH:
        raise ValueError("the guide's weights or widths are out of range")
    return guide


def _network(header: dict[str, Any], arrays: dict[str, np.ndarray], symbols: Symbols) -> AnyNetwork:
    if "encoder" in header:
        return EncoderNetwork.restore(header["encoder"], arrays, symbols)
    if "lstm" in header:
        lexicon = Lexicon(*(strings(header["lstm"][name]) for name in ("words", "firsts", "lasts")))
        return LstmNetwork.restore(lexicon, header["lstm"]["maps"], arrays, symbols)
    return Network.restore(arrays, symbols)


def _origin(
    silver: Any, descent: Any, corpora: Any = (), dev: Any = (), licence: Any = None
) -> Origin:
    ancestors = tuple(Ancestor(name, *map(_corpora, trees)) for name, *trees in descent)
    if not isinstance(licence, str | None) or any(type(each.name) is not str for each in ancestors):
        raise ValueError("its corpora or licence are of the wrong kind")
    return Origin(_corpora(corpora), _corpora(dev), licence, _corpora(silver), ancestors)


def _corpora(listed: Any) -> tuple[Corpus, ...]:
    corpora = tuple(map(Corpus._make, listed))
    if any(tuple(map(type, corpus)) != (str, int, int) for corpus in corpora):
        raise ValueError("its corpora or licence are of the wrong kind")
    return corpora


def _group(arrays: dict[str, np.ndarray], prefix: str) -> dict[str, np.ndarray]:
    return {name[len(prefix) :]: arrays[name] for name in arrays if name.startswith(prefix)}


def _check_labels(symbols: Symbols) -> None:
    written = [PENN_LABELS.get(label, label) for label in symbols.phrases] + symbols.tags
    if not all(map(LABEL.fullmatch, written)):
        raise ValueError("a label has a space, a bracket or a broken character")
    numbered = len(symbols.phrase_ids) + len(symbols.tag_ids) + len(symbols.word_ids)
    if numbered != len(written) + len(symbols.words):
        raise ValueError("a label or word is listed twice")
