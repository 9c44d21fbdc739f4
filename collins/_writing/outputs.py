"""Writing results, in each form that `--output` names. `docs/parsing.md` gives the layouts."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from collins._writing.universal import UPOS, functions_by_head, relation_name

if TYPE_CHECKING:
    from collins._parsing.explain import Decision
    from collins._parsing.result import Phrase, Result

JSON_VERSION = 1
# JSON allows these in a string, but some readers take them for line ends or for markup.
JSON_ESCAPES = {ord(each): f"\\u{ord(each):04x}" for each in "\x85\u2028\u2029<"}

PAGE_START = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Parse trees</title>
<style>
body { font: 16px/1.4 sans-serif; margin: 1.5rem; color: #111; background: white }
figure { margin: 1.5rem 0; padding-top: 1rem; border-top: 1px solid #ddd; break-inside: avoid }
figcaption { margin-bottom: .5rem; overflow-wrap: anywhere }
figure div, pre { overflow-x: auto }
small { color: #555 }
mark { padding: 0 .3em }
@media print { svg { max-width: 100%; height: auto } }
</style>
</head>
<body>
<h1>Parse trees</h1>
<p>A thick red line joins each phrase to its head child. Point at a label to see its head word.</p>
"""
PAGE_END = "</body>\n</html>\n"


class Notes(NamedTuple):
    """What is written with a result."""

    number: int | None = None  # the sentence's, from 1
    rank: int | None = None  # among the k best, from 1
    decisions: Sequence[Decision] | None = None
    width: int | None = None  # the terminal's


NO_NOTES = Notes()


def _table(notes: Notes) -> list[str]:
    if not notes.decisions:
        return []
    from collins._parsing.explain import format_decisions
    from treebank.drawing import printable

    return [printable(line) for line in format_decisions(notes.decisions)]


def _ptb(result: Result, notes: Notes) -> str:
    text = f"{result.score:.4f}\t{result}\n" if notes.rank and result.words else f"{result}\n"
    return text + "".join(f"# {line}\n" for line in _table(notes)) if notes.decisions else text


def _remarks(result: Result, notes: Notes) -> list[str]:
    return [f"rank {notes.rank}, score {result.score:.4f}"] if notes.rank else []


def _pretty(result: Result, notes: Notes) -> str:
    flag = ["no parse was found: this is a fallback tree"] * result.fallback
    drawing = result._drawn(notes.width, dim=notes.width is not None)
    lines = [*_remarks(result, notes), *flag, drawing, *_table(notes)]
    return "\n".join(lines) + "\n\n"


def _json(result: Result, notes: Notes) -> str:
    sentence = result._sentence
    record: dict[str, Any] = {
        "version": JSON_VERSION,
        "source": sentence.source,
        "line": sentence.line,
        "text": result.text,
        "start": None if result.offsets is None else sentence.start,
        "words": result.words,
        "tags": result.tags,
        "offsets": result.offsets,
        "tree": str(result),
        "logprob": _finite(result.logprob),
        "score": _finite(result.score),
        "fallback": result.fallback,
        "phrases": [_phrase_record(result, phrase) for phrase in result.phrases()],
        "dependencies": [dependency._asdict() for dependency in result.dependencies()],
    }
    if notes.rank:
        record |= {"sentence": notes.number, "rank": notes.rank}
    if notes.decisions is not None:
        record["decisions"] = [d._asdict() | {"cost": _finite(d.cost)} for d in notes.decisions]
    text = json.dumps(record, ensure_ascii=False, allow_nan=False).translate(JSON_ESCAPES)
    return text.encode(errors="backslashreplace").decode() + "\n"  # a file name may not be UTF-8


def _phrase_record(result: Result, phrase: Phrase) -> dict[str, Any]:
    record = phrase._asdict()
    if result._confidences:
        record["confidence"] = phrase.confidence
    if result._functions:
        record["functions"] = phrase.functions
    return record


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _conllu(result: Result, notes: Notes) -> str:
    if not result.words:
        return ""  # the format has no empty sentence
    lines = []
    if notes.number:
        lines.append(f"# sent_id = {notes.number}" + (f"-{notes.rank}" if notes.rank else ""))
    lines += [f"# text = {_one_line(result.text)}", f"# tree = {result}"]
    if notes.rank:
        lines.append(f"# score = {result.score:.4f}")
    if result.fallback:
        lines.append("# fallback = true")
    lines += [f"# {line}" for line in _table(notes)]
    offsets = result.offsets or ()
    functions = functions_by_head(result._brackets, result._functions) if result._functions else {}
    for (word, position, _, head, relation), tag in zip(
        result.dependencies(), result.tags, strict=True
    ):
        misc = "Relation=" + "/".join(relation).replace("|", "_")
        if position + 1 < len(offsets) and offsets[position][1] == offsets[position + 1][0]:
            misc += "|SpaceAfter=No"
        if offsets:
            misc += "|TokenRange={}:{}".format(*offsets[position])
        name = "root" if head is None else "dep"
        if head is not None and result._functions is not None:
            name = relation_name(
                relation[0], relation[2], functions.get(position, ()), position > head
            )
        link = "0" if head is None else str(head + 1), name
        columns = (str(position + 1), word, "_", UPOS.get(tag, "X"), tag, "_", *link, "_", misc)
        lines.append("\t".join(map(_one_line, columns)))
    return "\n".join(lines) + "\n\n"


def _one_line(text: str) -> str:
    return " ".join(text.replace("\t", " ").splitlines()).strip()


def _html(result: Result, notes: Notes) -> str:
    from treebank.drawing import as_markup

    caption = [f"<b>{notes.number}.</b>"] if notes.number else []
    caption.append(as_markup(result.text) if result.words else "<small>no words</small>")
    caption += [f"<small>{remark}</small>" for remark in _remarks(result, notes)]
    if result.fallback:
        caption.append("<mark>fallback: no parse was found</mark>")
    parts = [f"<figure>\n<figcaption>{' '.join(caption)}</figcaption>"]
    if result.words:
        parts.append(f"<div>{result.svg()}</div>")
    if table := _table(notes):
        parts.append("<pre>" + "\n".join(map(as_markup, table)) + "</pre>")
    return "\n".join(parts) + "\n</figure>\n"


_WRITERS: dict[str, Callable[[Result, Notes], str]] = {
    "ptb": _ptb,
    "pretty": _pretty,
    "json": _json,
    "conllu": _conllu,
    "html": _html,
}
OUTPUTS = tuple(_WRITERS)


def format_result(result: Result, output: str, notes: Notes = NO_NOTES) -> str:
    """One result with its final newline. For html, PAGE_START and PAGE_END go around them all."""
    return _WRITERS[output](result, notes)
