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
