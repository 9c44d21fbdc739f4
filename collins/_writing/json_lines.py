"""A result as one line of JSON. Phrases and dependencies are many, so they skip the encoder."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from functools import lru_cache
from json.encoder import encode_basestring as quoted
from typing import Any

from collins._core.treebank.brackets import attachments
from collins._parsing.result.analysis import Analysis

JSON_VERSION = 1
# JSON allows these in a string, but some readers take them for line ends or for markup.
UNSAFE = re.compile("[\x85\u2028\u2029<\ud800-\udfff]")  # and a file's name may not be UTF-8
ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, check_circular=False)


def result_line(result: Analysis, more: dict[str, Any]) -> str:
    sentence, words = result.sentence, [*map(quoted, result.words)]
    record = {
        "version": JSON_VERSION,
        "source": sentence.source,
        "line": sentence.line,
        "text": result.text,
        "start": None if sentence.offsets is None else sentence.start,
        "words": result.words,
        "tags": result.tags,
        "offsets": sentence.offsets,
        "tree": result.bracketing(),
        "logprob": finite(result.logprob),
        "score": finite(result.score),
        "fallback": result.fallback,
    }
    parts = [
        ENCODER.encode(record)[1:-1],
        f'"phrases": [{", ".join(_phrases(result, words))}]',
        f'"dependencies": [{", ".join(_dependencies(result, words))}]',
        *([ENCODER.encode(more)[1:-1]] if more else ()),
    ]
    return _as_line(f"{{{', '.join(parts)}}}")


def _phrases(result: Analysis, words: list[str]) -> Iterator[str]:
    """The fields of each `Phrase`."""
    text, places, offsets = result.text, result.places, result.sentence.offsets
    extras = {"confidence": result.confidences, "functions": result.functions}
    asked = [(name, values) for name, values in extras.items() if values]
    for index, (label, start, end, head) in enumerate(result.brackets):
        if offsets and places:
            own = text[places[start][0] : places[end - 1][1]]
            rest = f"[{offsets[start][0]}, {offsets[end - 1][1]}]"
        else:
            own, rest = " ".join(result.words[start:end]), "null"
        for name, values in asked:
            rest += f', "{name}": {ENCODER.encode(values[index])}'
        yield (
            f'{{"label": {quoted(label)}, "text": {quoted(own)}, "head_word": {words[head]}, '
            f'"head": {head}, "span": [{start}, {end}], "offsets": {rest}}}'
        )


def _dependencies(result: Analysis, words: list[str]) -> Iterator[str]:
    """The fields of each `Dependency`."""
    for at, (head, kind) in enumerate(attachments(result.tags, result.plain.rooted_brackets)):
        above = 'null, "head": null' if head is None else f'{words[head]}, "head": {head}'
        yield (
            f'{{"word": {words[at]}, "position": {at}, "head_word": {above}, '
            f'"relation": {_spelt(kind)}}}'
        )


_spelt = lru_cache(maxsize=1 << 14)(ENCODER.encode)


def json_line(record: dict[str, Any]) -> str:
    return _as_line(ENCODER.encode(record))


def _as_line(text: str) -> str:
    is_safe = text.isascii() and "<" not in text
    return (text if is_safe else UNSAFE.sub(lambda each: f"\\u{ord(each[0]):04x}", text)) + "\n"


def finite(number: float | None) -> float | None:
    return number if number is not None and math.isfinite(number) else None
