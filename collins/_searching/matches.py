"""What `collins search` found, as text. `docs/search.md` gives the layouts."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from collins._core.treebank.search.indexed import IndexedTree
from collins._parsing.given import Given
from collins._parsing.result.analysis import Analysis
from collins._parsing.result.finding import phrase_at
from collins._writing.json_lines import json_line
from collins._writing.table import text_cell

CONCORDANCE_COLUMNS = "file row line sentence position left match right".split()


class Match(NamedTuple):
    file: str
    sentence: int  # in that file, from 1
    result: Analysis
    tree: IndexedTree
    node: int
    named: dict[str, int]


def subtrees(matches: Iterable[Match]) -> Iterator[str]:
    return (match.tree.text(match.node) + "\n" for match in matches)


def leaves(matches: Iterable[Match]) -> Iterator[str]:
    for *_, tree, node, _ in matches:
        yield " ".join(tree.label(at) for at in tree.leaves(node) if at not in tree.hollow) + "\n"


def json_lines(matches: Iterable[Match]) -> Iterator[str]:
    for file, number, result, tree, node, named in matches:
        sentence = result.sentence
        record = {"file": file, "sentence": number, "line": sentence.line}
        record |= sentence.record._asdict() if sentence.record else {}
        record |= _described(result, tree, node)
        record["named"] = {name: _described(result, tree, each) for name, each in named.items()}
        if isinstance(result, Given) and result.shard:
            record |= {"shard": result.shard, "shard_line": result.scanned.line}
        yield json_line(record)


def _described(result: Analysis, tree: IndexedTree, node: int) -> dict[str, Any]:
    start, end = span = tree.span(node)
    text = " ".join(result.words[start:end])
    record: dict[str, Any] = {
        "label": tree.label(node),
        "span": span,
        "text": text,
        "offsets": None,
    }
    if not isinstance(result, Given):
        phrase = phrase_at(result, tree, node)
        record |= {"text": phrase.text, "offsets": phrase.offsets}
        record |= {} if phrase.confidence is None else {"confidence": phrase.confidence}
    return record | {"tree": tree.text(node)}


def concordance(matches: Iterable[Match]) -> Iterator[str]:
    yield "\t".join(CONCORDANCE_COLUMNS) + "\n"
    for file, number, result, tree, node, _ in matches:
        (start, end), sentence = tree.span(node), result.sentence
        place = sentence.record.row if sentence.record else "", sentence.line or "", number
        parts = (0, start), (start, end), (end, len(result.words))
        texts = (text_cell(_text_between(result, *part)) for part in parts)
        yield "\t".join(map(str, [text_cell(file), *place, start + 1, *texts])) + "\n"


def _text_between(result: Analysis, start: int, end: int) -> str:
    """As it was written, if it came as text, but on one line."""
    if start < end and (places := result.sentence.in_text()):
        return " ".join(result.text[places[start][0] : places[end - 1][1]].split())
    return " ".join(result.words[start:end])


def tally(matches: Iterable[Match]) -> Iterator[str]:
    """The commonest first, and ties in the order of their characters."""
    counts = Counter(
        " ".join(each.result.words[slice(*each.tree.span(each.node))]) for each in matches
    )
    yield "words\tcount\n"
    for words, count in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        yield f"{text_cell(words)}\t{count}\n"


FORMS = {
    "subtrees": subtrees,
    "words": leaves,
    "json": json_lines,
    "kwic": concordance,
    "tally": tally,
}
