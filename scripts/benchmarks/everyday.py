"""Checking a model on plain sentences. The tests do too, so this needs no extra."""

from pathlib import Path

import collins


def everyday_errors(parser: collins.Parser, path: Path) -> tuple[list[str], int]:
    """The trees that lack their root label or one of the tags that decide it, and of how many."""
    wrong, lines = [], path.read_text("utf-8").splitlines()
    for root, text, tags in (line.split("\t") for line in lines):
        result = parser.parse(text)
        found = {f"{word}/{tag}" for word, tag in zip(result.words, result.tags, strict=True)}
        if result.tree[0].label() != root or not found.issuperset(tags.split()):
            wrong.append(str(result))
    return wrong, len(lines)


def convention_errors(parser: collins.Parser) -> tuple[list[str], int]:
    """Likewise for our own sentences, each with a model-labelled pattern for its tree."""
    lines = Path(__file__).with_name("conventions.tsv").read_text("utf-8").splitlines()
    results = ((parser.parse(text), pattern) for text, pattern in (e.split("\t") for e in lines))
    return [str(result) for result, pattern in results if not result.search(pattern)], len(lines)


def missed_readings(parser: collins.Parser, path: Path) -> tuple[list[str], int]:
    """The sentences that lack one of their two readings among the first five, and of how many."""
    rows = [line.split("\t") for line in path.read_text("utf-8").splitlines()]
    found = ((text, parser.readings(text, 5), wanted) for text, *wanted in rows)
    missed = [
        text
        for text, results, wanted in found
        if not all(any(_meets(each, one.split("|")) for each in results) for one in wanted)
    ]
    return missed, len(rows)


def _meets(result: collins.Result, conditions: list[str]) -> bool:
    """+words is a phrase, -words is none, and word/TAG has a tag that starts so."""
    phrases = {each.text for each in result.phrases()}
    tagged = [f"{word}/{tag}" for word, tag in zip(result.words, result.tags, strict=True)]
    return all(
        (each[1:] in phrases) == (each[0] == "+")
        if each[0] in "+-"
        else any(pair.startswith(each) for pair in tagged)
        for each in conditions
    )
