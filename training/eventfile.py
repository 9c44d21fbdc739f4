"""Model 1's counts as a file holds them. All that kernels index by is checked."""

from typing import Any

import numpy as np

from collins._core.base.archive import Archive, Format, malformed, pack, unpack
from collins._core.training.model1.probabilities import EVENT, HEAD_EVENT, ROOT_EVENT
from collins._core.training.model1.symbols import CLASS_NAMES, UNSEEN_PHRASE, Symbols

ALL_WORDS_FORMAT = Format("model", 1, compression=9, max_bytes=512 << 20)
EVENT_FIELDS = tuple(EVENT.names or ())
MAX_EVENTS = (1 << 31) - 1  # so that no count in the table overflows


def pack_all_words(symbols: Symbols, events: np.ndarray, times: np.ndarray) -> bytes:
    """An archive of its own, so that opening a model need not unpack it."""
    return pack(Archive({"words": symbols.words}, event_columns(events, times)), ALL_WORDS_FORMAT)


def unpack_all_words(packed: bytes, abridged: Symbols) -> tuple[Symbols, np.ndarray, np.ndarray]:
    header, columns = unpack(packed, ALL_WORDS_FORMAT)
    try:
        symbols = Symbols(abridged.phrases, abridged.tags, strings(header["words"]))
        return symbols, *events_in(columns, symbols)
    except (LookupError, TypeError, ValueError) as error:
        raise malformed(error, ALL_WORDS_FORMAT) from None


def event_columns(events: np.ndarray, times: np.ndarray) -> dict[str, np.ndarray]:
    return {name: events[name].astype("<i4") for name in EVENT_FIELDS} | {
        "times": times.astype("<i4")
    }


def events_in(columns: dict[str, np.ndarray], symbols: Symbols) -> tuple[np.ndarray, np.ndarray]:
    times = columns["times"]
    if any(column.dtype != "<i4" or column.shape != (times.size,) for column in columns.values()):
        raise ValueError("its events have the wrong types or shapes")
    times = times.astype(np.int64)
    _check_events(columns, times, symbols)
    rows = np.array([columns[name] for name in EVENT_FIELDS], np.int32).T.copy()
    return rows.view(EVENT).ravel(), times


def strings(value: Any) -> list[str]:
    if not isinstance(value, list) or {*map(type, value)} - {str} or not all(value):
        raise ValueError("a list of names holds something else")
    return value


def _check_events(events: dict[str, np.ndarray], times: np.ndarray, symbols: Symbols) -> None:
    if not (symbols.tags and len(times)) or times.min() < 1 or times.sum() > MAX_EVENTS:
        raise ValueError("its counts are empty or out of range")
    words = len(symbols.words) + 1
    limits = {"kind": ROOT_EVENT + 1, "side": 2, "verb": 2, "word": words, "head_word": words}
    limits |= {"parent": symbols.first_tag, "previous_class": len(CLASS_NAMES)}
    for name in EVENT_FIELDS:
        if events[name].min() < 0 or events[name].max() >= limits.get(name, len(symbols.labels)):
            raise ValueError(f"an event's {name} is out of range")
    if ((events["tag"] > 0) & (events["tag"] < symbols.first_tag)).any():
        raise ValueError("an event's tag is out of range")
    heads = events["kind"] == HEAD_EVENT
    if (np.minimum(events["parent"], events["label"])[heads] <= UNSEEN_PHRASE).any():
        raise ValueError("a head event has no label")
